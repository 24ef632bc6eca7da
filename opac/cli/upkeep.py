"""Commands that look after a catalogue."""

import sys
from pathlib import Path

import click

from indexer.engine import open_store
from indexer.generations.changes.giving_back import whole_records
from indexer.generations.runs.acts import in_brief
from indexer.generations.state.damage import advising
from indexer.generations.state.unindexed import every_source
from indexer.generations.upkeep import backup as backups
from indexer.generations.upkeep import care
from indexer.marc.export import WRITERS
from indexer.settings.model import Settings
from indexer.support.i18n import _
from opac.cli.options import CONFIG_FILE, PATH, catalogue_options, json_option, print_json, say, write_whole
from opac.cli.progress import print_report, progress_bar


@click.command()
@catalogue_options
@json_option
def status(folder: Path, settings: Settings, as_json: bool) -> None:
    """Show the generations, and whether a reindex is needed."""
    found = care.status(folder, settings)
    if as_json:
        print_json(found)
        return
    say(_("Records: %(records)s. Concepts: %(concepts)s.", records=found.records, concepts=found.concepts))
    for name in found.vocabularies:
        say(f"{_('Vocabulary')}: {name}")
    for one in found.generations:
        say(f"{'*' if one.live else ' '} {one.name}  {one.problem or f'{one.created}  {one.records}'}")
        if one.made_by:
            say(f"    {_('Made by: %(run)s', run=in_brief(one.made_by.act, one.made_by.files))}")
        if one.replaced_by:
            say(f"    {_('The state before: %(run)s', run=in_brief(one.replaced_by.act, one.replaced_by.files))}")
    for reason in found.reindex:
        say(reason)
    if found.meaning.state != "off":
        for line in filter(None, (found.meaning.message, found.meaning.problem)):
            say(line)


@click.command()
@catalogue_options
@json_option
def verify(folder: Path, settings: Settings, as_json: bool) -> None:
    """Check the live generation's checksums and counts."""
    problems = care.verify(folder, settings)
    if as_json:
        print_json({"ok": not problems, "problems": problems})
    elif not problems:
        say(_("The catalogue is sound."))
    for problem in problems:
        say(problem, err=True)
    sys.exit(bool(problems))


@click.command()
@click.option("--to", metavar="GENERATION", help="A generation that `opac status` lists.  [default: the previous one]")
@catalogue_options
@json_option
def rollback(to: str | None, folder: Path, settings: Settings, as_json: bool) -> None:
    """Go back to an earlier generation."""
    name = care.rollback(folder, settings, to)
    if as_json:
        print_json({"generation": name})
    else:
        say(_("Generation %(generation)s is live.", generation=name))


@click.command()
@click.argument("file", type=PATH, default="-")
@click.option(
    "--format", "container", type=click.Choice(list(WRITERS)), help="[default: marcxml for .xml, else iso2709]"
)
@click.option("--without-additions", is_flag=True, help="Leave out the tables of contents that were added here.")
@catalogue_options
def export(file: Path, container: str | None, without_additions: bool, folder: Path, settings: Settings) -> None:
    """Write every record whole, suppressed ones and staff fields included, to FILE or standard output."""
    store = open_store(folder, settings)
    with advising(store):
        stored = store.open_sources()
        stored.check()
    write = WRITERS[container or ("marcxml" if file.suffix.lower() == ".xml" else "iso2709")]
    sources = every_source(stored)
    write_whole(file, write(record for source in sources for record in whole_records(source, not without_additions)))


@click.command()
@click.argument("file", type=PATH)
@catalogue_options
@json_option
def backup(file: Path, folder: Path, settings: Settings, as_json: bool) -> None:
    """Save the records, vocabularies, judgments, accounts and settings in a zip FILE."""
    records = backups.backup(folder, settings, file, click.get_current_context().meta[CONFIG_FILE])
    if as_json:
        print_json({"file": str(file), "records": records})
    else:
        say(_("Saved in %(file)s. Records: %(records)s.", file=file, records=records))


@click.command()
@click.argument("file", type=PATH)
@click.option("--force", is_flag=True, help="Restore over an existing catalogue.")
@catalogue_options
@json_option
def restore(file: Path, force: bool, folder: Path, settings: Settings, as_json: bool) -> None:
    """Make a catalogue again from a backup FILE."""
    with progress_bar() as progress:
        report = backups.restore(folder, settings, file, force=force, progress=progress)
    restored = folder / backups.SETTINGS_FILE
    if restored.exists():
        say(_("The settings are in %(file)s: give it to --config.", file=restored), err=True)
    print_report(report, as_json)
