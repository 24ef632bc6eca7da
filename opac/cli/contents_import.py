"""The command that gives many books their tables of contents."""

import getpass
from contextlib import suppress
from pathlib import Path

import click

from indexer.enrichment.report import LABELS, ImportReport
from indexer.enrichment.run import Orders, import_tables
from indexer.settings.model import Settings
from indexer.support.i18n import _
from opac.cli.options import PATH, catalogue_options, json_option, print_json, say
from opac.cli.progress import progress_bar

SHOWN_LINES = 10


@click.command("import")
@click.argument("paths", nargs=-1, type=PATH, metavar="[PATH]...")
@click.option("--lookup", is_flag=True, help="Ask the SRU server of --config for the books that have no table.")
@click.option("--limit", type=click.IntRange(min=1), metavar="N", help="Look up at most this many books.")
@click.option("--replace", is_flag=True, help="Replace tables that a librarian entered or corrected.")
@click.option("--credit", default="", metavar="TEXT", help="The source and licence to show with what the files give.")
@catalogue_options
@json_option
def import_contents(
    paths: tuple[Path, ...],
    lookup: bool,
    limit: int | None,
    replace: bool,
    credit: str,
    folder: Path,
    settings: Settings,
    as_json: bool,
) -> None:
    """Take tables of contents from files named by ISBN or record id, MARC records, ONIX or an SRU server."""
    lookup = lookup or (not paths and bool(settings.lookup.url))
    if not paths and not lookup:
        raise click.UsageError(_("Give files or folders, or an SRU address as lookup.url in --config."))
    if limit and not lookup:
        raise click.UsageError(_("--limit goes with --lookup."))
    orders = Orders([str(path) for path in paths], lookup, limit, replace, credit, by=_user())
    with progress_bar() as progress:
        report = import_tables(folder, settings, orders, progress)
    if as_json:
        print_json(report)
    else:
        _print(report, lookup)
    if report.stopped or 0 < report.counts["unreadable"] == sum(report.counts.values()):
        say(report.stopped or _("Nothing could be read."), err=True)
        raise SystemExit(1)


def _user() -> str:
    with suppress(OSError, KeyError):
        return getpass.getuser()
    return ""


def _print(report: ImportReport, lookup: bool) -> None:
    for outcome, count in report.counts.items():
        if count or outcome == "added":
            say(f"{_(LABELS[outcome])} ({count})")
        for line in report.lines.get(outcome, [])[:SHOWN_LINES]:
            book = " ".join(filter(None, (line.id, line.title)))
            say("  " + " — ".join(filter(None, (line.source, book, line.detail))))
        if count > SHOWN_LINES:
            say("  " + _("… --json lists more."))
    if lookup:
        say(_("Books looked up: %(asked)s. Still to look up: %(left)s.", asked=report.asked, left=report.remaining))
    if report.waiting:
        say(_("The tables are saved, and will appear when the run under way has ended."))
