"""The command that harvests another system."""

from functools import partial
from pathlib import Path

import click

from indexer.generations.intake.records import IntakeOptions
from indexer.harvest import run
from indexer.harvest.authorities import harvest_authorities
from indexer.settings.model import Settings
from indexer.support.i18n import _
from opac.cli.intake import profile_option, strict_option, system_option
from opac.cli.options import catalogue_options, json_option
from opac.cli.progress import print_report, progress_bar


@click.command()
@click.argument("url")
@click.option("--authorities", is_flag=True, help="Take a vocabulary. URL may be the name of a known one: rameau.")
@click.option("--address", default="", metavar="URL", help="With --authorities, ask there for a known vocabulary.")
@click.option("--credit", default="", metavar="TEXT", help="With --authorities, the source and licence to show.")
@click.option("--prefix", default="", metavar="NAME", help="The metadata format. By default, one that is MARC.")
@click.option("--set", "set_spec", default="", metavar="SET", help="Only this set.")
@click.option("--full", is_flag=True, help="Ask for every record, and delete those that are no longer listed.")
@click.option("--force", is_flag=True, help="Publish even if many records are no longer listed.")
@profile_option
@system_option
@strict_option
@catalogue_options
@json_option
def harvest(
    url: str,
    authorities: bool,
    address: str,
    credit: str,
    prefix: str,
    set_spec: str,
    full: bool,
    force: bool,
    profile: str | None,
    system: str | None,
    strict: bool,
    folder: Path,
    settings: Settings,
    as_json: bool,
) -> None:
    """Take in what changed in an OAI-PMH repository, all or nothing."""
    if (profile or system) if authorities else (address or credit):
        raise click.UsageError(_("--address and --credit go with --authorities, and --profile and --system do not."))
    with progress_bar() as progress:
        if authorities:
            take = partial(harvest_authorities, address=address, credit=credit, strict=strict)
        else:
            take = partial(run.harvest, options=IntakeOptions(profile=profile, strict=strict, system=system))
        report = take(
            folder, url, settings, prefix=prefix, set_spec=set_spec, full=full, force=force, progress=progress
        )
    print_report(report, as_json)
