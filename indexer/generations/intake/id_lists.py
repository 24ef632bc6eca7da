"""Reads a list of record ids: text, CSV, xlsx or ods, with or without a header."""

import re
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

from indexer.files.sheets import Row, Warn, at_line, file_bytes, is_workbook, text_lines, text_rows, workbook_rows
from indexer.support.errors import InputError
from indexer.support.i18n import _
from indexer.support.notices import notice
from indexer.text.words import words

_HEADERS = [
    re.compile(r"(?:zone|champ|field|tag)?001"),
    re.compile(r"(?:record|bib)?ids?|idnotice|identifiants?|identifiers?|ppn|biblionumber|controlnumber|mmsid"),
    re.compile(r"(?:n|no|num|numeros?|identifiants?|id)(?:de|dela|des)?notices?|recordnumber"),
    re.compile(r"notices?(?:asupprimer)?|records?|n|no|num|numeros?|numbers?"),
]
"""The surest first."""
_TAG = re.compile(r"^=?001\s+(?=\S)")
_AS_TEXT = re.compile(r"""="(.*)"|'(\d+)""")
_WHOLE_NUMBER = re.compile(r"(\d+|\d{1,3}(?:[ \xa0\u202f]\d{3})+)(?:[.,]00?)?")
_ROUNDED = re.compile(r"\d(?:[.,]\d+)?[Ee]\+\d+")
_RECORDS = re.compile(r"[\x00-\x08\x1d-\x1f]|^\s*[<{]|^=?\d{3}\s[\s\d#_\\]*[$‡ǂ][a-z0-9]")


def read_ids(path: Path, warn: Warn = lambda _notice: None) -> list[str]:
    """The ids that a file shows, each once, in order. `warn` hears of those that a workbook hides, which are left out.

    Since they are to be deleted, a file that leaves a doubt about its column is refused.
    """
    data = file_bytes(path)
    name = str(path)
    rows = workbook_rows(data, name, warn) if is_workbook(data) else _text_rows(text_lines(data, name), name)
    places = _filled_places(rows, name)
    if not places:
        raise InputError(_("%(file)s holds no record id", file=name))
    if any(column in row.hidden_columns for row, column in places):
        message = _("%(file)s: the column of record ids is hidden; show it, so that you see what is deleted", file=name)
        raise InputError(message)
    shown = {row.cells[column]: row.line for row, column in places if not row.hidden}
    if not shown:
        raise InputError(_("%(file)s shows no record id: all its rows are hidden or filtered out", file=name))
    ids = list(dict.fromkeys(_id(cell, name, line) for cell, line in shown.items()))
    if hidden := {row.cells[column] for row, column in places} - shown.keys():
        warn(notice("hidden_ids_kept", shown=len(ids), hidden=len(hidden)))
    return ids


def _filled_places(rows: Iterator[Row], name: str) -> list[tuple[Row, int]]:
    """The row and the column of each id, shown or not. If some sheets have a header, the others are passed over."""
    sheets = [list(listed) for _sheet, listed in groupby(rows, lambda row: row.sheet)]
    headed = [sheet for sheet in sheets if _header(sheet)]
    if len(sheets) > 1 and not headed:
        raise _no_column(name)
    return [(row, column) for sheet in headed or sheets for row, column in _places(sheet, name) if row.cells[column]]


def _text_rows(lines: list[str], name: str) -> Iterator[Row]:
    lines = ["" if line.startswith("#") else line.strip("\x1a") for line in lines]
    filled = [(number, line.strip()) for number, line in enumerate(lines, 1) if line.strip()]
    if any(_RECORDS.search(line) for _number, line in filled):
        raise InputError(_("%(file)s is not a list of ids; save the ids alone as text, CSV, xlsx or ods", file=name))
    # The comma of `43,0` and the tab after `001` separate no columns.
    if all(re.fullmatch(r'\d+,00?|\d,\d+E\+\d+|=?001\t[^\t]+|[^\t;,|"]+', line) for _number, line in filled):
        return (Row(number, [line]) for number, line in filled)
    return text_rows(lines, name)


def _header(rows: list[Row]) -> tuple[int, int] | None:
    """The row that names the ids, which a title may stand above, and their column."""
    for place, row in enumerate(rows[:10]):
        if any(re.search(r"\d", cell) and cell != "001" and len(words(cell)) == 1 for cell in row.cells):
            break
        names = ["".join(words(cell)) for cell in row.cells]
        if row.cells == ["001"] and all(len(below.cells[0]) == 3 for below in rows):
            break  # The first of 001, 002, 003.
        for header in _HEADERS:
            if columns := [at for at, name in enumerate(names) if header.fullmatch(name)]:
                return place, columns[0]
    return None


def _places(rows: list[Row], name: str) -> list[tuple[Row, int]]:
    """The row and the column of each cell of a sheet that should hold an id."""
    if header := _header(rows):
        return _places_below(rows, *header)
    if len(rows) == 1 and all(re.fullmatch(r"\S*\d\S*", cell) for cell in rows[0].cells):
        return _places_across(rows[0])
    if len(_filled_columns(rows)) > 1:
        raise _no_column(name)
    return [(row, len(row.cells) - 1) for row in rows]


def _places_below(rows: list[Row], header_row: int, column: int) -> list[tuple[Row, int]]:
    """The cells under a header, which may be repeated further down."""
    header = rows[header_row].cells
    return [(row, column) for row in rows[header_row + 1 :] if column < len(row.cells) and row.cells != header]


def _places_across(row: Row) -> list[tuple[Row, int]]:
    """The ids of a list written on one line. Beside others, `001` is the tag and not an id."""
    return [(row, column) for column, cell in enumerate(row.cells) if cell != "001" or len(row.cells) == 1]


def _filled_columns(rows: list[Row]) -> set[int]:
    """The columns that hold something, but for a first one that only repeats the tag `001`."""
    filled = {at for row in rows for at, cell in enumerate(row.cells) if cell}
    if all(row.cells[0] == "001" and len(row.cells) > 1 for row in rows):
        filled.discard(0)
    return filled


def _no_column(name: str) -> InputError:
    return InputError(_("%(file)s has several columns or sheets; put “id” above the record ids", file=name))


def _id(cell: str, name: str, line: int) -> str:
    cell = _TAG.sub("", cell)
    if text := _AS_TEXT.fullmatch(cell):
        return text[1] or text[2] or ""
    if _ROUNDED.fullmatch(cell):
        message = _("a spreadsheet has rounded this id to %(id)s; format the column as text", id=cell)
        raise InputError(f"{at_line(name, line)}: {message}")
    number = _WHOLE_NUMBER.fullmatch(cell)
    return "".join(number[1].split()) if number else cell
