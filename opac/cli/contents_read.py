"""`opac contents read`: shows what is read from a printed table of contents, with no catalogue."""

from pathlib import Path

import click

from indexer.contents.model import Table, TableEntry
from indexer.contents.outline import doubtful_lines, to_outline
from indexer.contents.reading import read_table
from indexer.settings.model import Settings
from indexer.support.notices import notice
from opac.cli.options import PATH, config_option, index_option, json_option, print_json, say


@click.command()
@click.argument("files", nargs=-1, required=True, type=PATH, metavar="FILE...")
@index_option
@config_option
@json_option
def read(files: tuple[Path, ...], folder: Path, settings: Settings, as_json: bool) -> None:
    """Read a printed table of contents from a text, a PDF, an EPUB or pictures of its pages. No catalogue changes."""
    entries = read_table(files)
    if as_json:
        print_json({"entries": [_as_json(entry) for entry in entries]})
        return
    tables = [Table(entries)]
    for line in to_outline(tables).splitlines():
        say(line)
    if numbers := doubtful_lines(tables):
        say(str(notice("printed_doubtful_lines", lines=", ".join(map(str, numbers)))), err=True)


def _as_json(entry: TableEntry) -> dict[str, object]:
    """An entry with the keys that it has in a record's `toc`, and `doubtful`."""
    return {
        "title": entry.title,
        "page": entry.page,
        "info": entry.info,
        "url": None,
        "children": [_as_json(child) for child in entry.children],
        "doubtful": entry.doubtful,
    }
