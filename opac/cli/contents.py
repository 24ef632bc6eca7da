"""`opac contents`: the tables of contents that the library adds to its records."""

import getpass
import importlib
from datetime import datetime
from pathlib import Path

import click

from indexer.contents.additions import Addition
from indexer.contents.model import Table
from indexer.generations.changes import contents as additions
from indexer.generations.changes.giving_back import give_back
from indexer.marc.export import WRITERS
from indexer.settings.model import Settings
from indexer.support.i18n import N_, _
from opac.cli.options import PATH, catalogue_options, json_option, print_json, say, write_whole
from opac.cli.translation import translate_help

_ELSEWHERE = {"read": ("opac.cli.contents_read", "read"), "import": ("opac.cli.contents_import", "import_contents")}
"""The subcommands that have a module of their own, with that module and their name in it."""
_STATES = {
    "shown": N_("shown"),
    "outranked": N_("the export’s table is shown"),
    "waiting": N_("not published yet"),
    "orphan": N_("its book is not found"),
}


class _Subcommands(click.Group):
    """Imports `read` and `import` only when they are asked for."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        """The names of the subcommands, in alphabetical order."""
        return sorted({*self.commands, *_ELSEWHERE})

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        """The subcommand of this name, or None if there is none."""
        if cmd_name not in _ELSEWHERE:
            return self.commands.get(cmd_name)
        module, name = _ELSEWHERE[cmd_name]
        command: click.Command = getattr(importlib.import_module(module), name)
        translate_help(command)
        return command


@click.group(cls=_Subcommands)
def contents() -> None:
    """Add tables of contents to records, and give them to the library system."""


_wait_option = click.option(
    "--wait",
    type=click.FloatRange(0),
    default=additions.WAIT,
    metavar="N",
    help="Seconds to wait for a busy catalogue.  [default: 30]",
)


@contents.command()
@click.argument("record_id", metavar="ID")
@click.argument("files", nargs=-1, required=True, type=PATH, metavar="FILE...")
@click.option("--volume", metavar="TEXT", help="The volume that this table is of. The other volumes’ tables stay.")
@click.option("--override", is_flag=True, help="Show it even if the export has a table for this record.")
@_wait_option
@catalogue_options
@json_option
def add(
    record_id: str,
    files: tuple[Path, ...],
    volume: str | None,
    override: bool,
    wait: float,
    folder: Path,
    settings: Settings,
    as_json: bool,
) -> None:
    """Give a record the table of contents that is printed in FILE."""
    from indexer.contents.reading import read_table

    earlier = additions.addition_of(folder, settings, record_id) or Addition([])
    table = Table(read_table(files), volume)
    tables = _with_volume(earlier.tables, table) if volume else [table]
    keeps_earlier_text = bool(earlier.summary) or len(tables) > 1
    addition = Addition(
        tables,
        summary=earlier.summary,
        by=_user(),
        origin=", ".join(path.name.encode(errors="replace").decode() for path in files),
        credit=earlier.credit if keeps_earlier_text else "",
        overrides=override or earlier.overrides,
    )
    _tell(additions.add(folder, settings, {record_id: addition}, wait=wait), as_json)


def _with_volume(tables: list[Table], new: Table) -> list[Table]:
    """The tables with `new` in place of the one of its volume, or else after them."""
    if any(table.volume == new.volume for table in tables):
        return [new if table.volume == new.volume else table for table in tables]
    return [*tables, new]


def _user() -> str:
    """The name of the system account that runs the command, if it has one."""
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        return ""


@contents.command()
@click.argument("record_id", metavar="ID")
@click.option("--orphan", is_flag=True, help="ID is an orphan’s key, as “opac contents list” shows it.")
@_wait_option
@catalogue_options
@json_option
def remove(record_id: str, orphan: bool, wait: float, folder: Path, settings: Settings, as_json: bool) -> None:
    """Take back the table of contents that was added to a record."""
    if orphan:
        _tell(additions.discard(folder, settings, record_id, wait=wait), as_json)
    else:
        _tell(additions.remove(folder, settings, [record_id], wait=wait), as_json)


@contents.command()
@click.argument("key")
@click.argument("record_id", metavar="ID")
@_wait_option
@catalogue_options
@json_option
def attach(key: str, record_id: str, wait: float, folder: Path, settings: Settings, as_json: bool) -> None:
    """Give an orphan table of contents to a record."""
    _tell(additions.reattach(folder, settings, key, record_id, wait=wait), as_json)


def _tell(outcome: additions.Outcome, as_json: bool) -> None:
    """Print what became of a change."""
    for record_id in outcome.outranked:
        message = _("Record %(id)s shows the export’s table. Add yours with --override to show it.", id=record_id)
        say(message, err=True)
    if not outcome.published:
        say(_("The change is saved. The catalogue is busy: it will be published when that run ends."), err=True)
    if as_json:
        print_json(outcome)
    elif outcome.published:
        say(_("Generation %(generation)s is live.", generation=outcome.generation))


@contents.command("list")
@click.option("--orphans", is_flag=True, help="Only those whose book is no longer found.")
@catalogue_options
@json_option
def list_additions(orphans: bool, folder: Path, settings: Settings, as_json: bool) -> None:
    """List the tables of contents that were added, the newest first."""
    found = [one for one in additions.listed(folder, settings) if one.state == "orphan" or not orphans]
    if as_json:
        print_json({"additions": found})
        return
    for one in found:
        say(f"{one.key}  {one.record_id}  {one.title}  [{_(_STATES[one.state])}]")
        details = (f"{datetime.fromtimestamp(one.made):%Y-%m-%d}", one.by, one.origin, *one.isbns)
        say("    " + "  ".join(filter(None, details)))
    say(_("Added tables: %(count)s.", count=len(found)))


@contents.command()
@click.argument("file", type=PATH)
@click.option(
    "--format", "container", type=click.Choice(list(WRITERS)), help="[default: marcxml for .xml, else iso2709]"
)
@click.option("--327", "as_327", is_flag=True, help="Put UNIMARC tables in 327, and not in 359.")
@catalogue_options
@json_option
def export(file: Path, container: str | None, as_327: bool, folder: Path, settings: Settings, as_json: bool) -> None:
    """Write the enriched records whole, staff fields included, for the library system."""
    container = container or ("marcxml" if file.suffix.lower() == ".xml" else "iso2709")
    given = give_back(folder, settings, container, as_327)
    is_piped = str(file) == "-"
    if is_piped and (given.too_long or as_json):
        raise click.UsageError(
            _("With --json, or records too long for ISO 2709, give a FILE instead of standard output.")
        )
    paths = {name: file if name == container else file.with_name(f"{file.name}.xml") for name in given.files}
    for name, path in paths.items():
        write_whole(path, [given.files[name]])
    if given.too_long:
        ids = ", ".join(given.too_long)
        say(_("Too long for ISO 2709, and written to %(file)s: %(ids)s.", file=paths["marcxml"], ids=ids), err=True)
    files = [str(path) for path in paths.values()]
    if as_json:
        print_json({"file": str(file), "files": files, "records": given.records, "too_long": given.too_long})
    elif not is_piped:
        say(
            _(
                "Saved in %(file)s. Records: %(records)s.",
                file=", ".join(map(str, paths.values())),
                records=given.records,
            )
        )
