"""Numbered lines of a text file, and numbered rows of a spreadsheet: CSV, TSV, xlsx or ods."""

import csv
import re
import zipfile
from collections.abc import Callable, Iterator, Sequence
from io import BytesIO
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from indexer.files import limits
from indexer.files.cells import cleaned
from indexer.files.textfile import whole_text
from indexer.files.workbook import Package, Sheet, allowance_of_cells, allowance_of_rows, too_long, too_wide
from indexer.files.zips import open_member
from indexer.support.errors import InputError
from indexer.support.i18n import _
from indexer.support.notices import Notice, notice

DELIMITERS = "\t;,|"
_MAX_LINES = 5_000_000
_DEBRIS = re.compile(r'\x1b\[[\d;]{0,20}m|(?<!\0)\0++(?=[\t;,|"\n]|\Z)|^```\w*$', re.MULTILINE)
"""A terminal's colours, the padding of a fixed-width export, and the fence around pasted text."""
_UNQUOTED_LINE = re.compile(r'[^"\n]*+(?:\n|\Z)')

Warn = Callable[[Notice], None]


class Row(NamedTuple):
    """A row of a spreadsheet that has at least one value."""

    line: int
    cells: list[str]
    """Trimmed, without the empty cells at the end."""
    sheet: str = ""
    """Named only in a workbook that has several."""
    hidden: bool = False
    """The sheet does not show this row: it is filtered out, hidden, folded in a group, or has no height."""
    hidden_columns: frozenset[int] = frozenset()
    """The places in `cells`, from 0, of the columns that the sheet does not show. The same in all its rows."""


def at_line(name: str, line: int) -> str:
    """A file's name and a line number, worded as the place of an error."""
    return _("%(file)s, line %(line)s", file=name, line=line)


def text_lines(data: bytes, name: str = "", warn: Warn | None = None) -> list[str]:
    """The lines of a text file, whatever its character set and line ends. `warn` hears of an uncertain set."""
    text, doubts = whole_text(data)
    if text.count("\n") > _MAX_LINES:
        cause = _("the file is over the limit of %(count)s lines", count=_MAX_LINES)
        raise InputError(f"{name}: {cause}" if name else cause)
    if doubts and warn:
        warn(doubts[0])
    if any(mark in text for mark in "\x1b\0`"):
        text = _DEBRIS.sub("", text)
    return text.split("\n")


def text_rows(lines: Sequence[str], name: str) -> Iterator[Row]:
    """The rows of CSV or TSV lines. The delimiter is that of Excel's `sep=` line, else the one most lines have."""
    declared = re.fullmatch(r'"?sep=(.)"?', lines[0].strip(" "), re.IGNORECASE) if lines else None
    sample = re.sub(r'"[^"]*"', "", "\n".join(islice(filter(str.strip, lines), 200))).split("\n")
    delimiter = declared[1] if declared else max(DELIMITERS, key=lambda mark: sum(mark in line for line in sample))
    reader = csv.reader(_within_limits(lines, delimiter), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            cells = _without_empty_end([cleaned(cell) for cell in cells])
            if cells and not (declared and line == 1):
                yield Row(line, cells)
            line = reader.line_num + 1
    except (csv.Error, ValueError) as error:
        raise InputError(f"{at_line(name, line)}: {error}") from error


def _within_limits(lines: Sequence[str], delimiter: str) -> Iterator[str]:
    """The lines with their ends, once their cells are counted. One of delimiters alone is blank."""
    allowed = allowance_of_cells()
    for line in lines:
        count = line.count(delimiter)
        if count == len(line):
            yield "\n"
            continue
        if count >= limits.MAX_COLUMNS:
            raise too_wide()
        allowed.spend(count)
        yield f"{line}\n"


def lenient_rows(text: str, delimiter: str, name: str = "") -> Iterator[Row]:
    """The rows of CSV text, with their empty cells at the end, by which a row that slipped is known.

    Quotation marks that do not enclose a whole cell are text, so that a stray one swallows no row.
    """
    empty_rows = re.compile(rf"(?:[{delimiter} ]*+(?:\n|\Z))*+")
    allowed_rows = allowance_of_rows()
    allowed_cells = allowance_of_cells()
    line = 1
    start = end = 0
    try:
        while (skipped := empty_rows.match(text, end)) and skipped.end() < len(text):
            line += text.count("\n", start, skipped.end())
            start = skipped.end()
            cells, end = _row_at(text, start, delimiter)
            allowed_rows.spend(1)
            allowed_cells.spend(len(cells))
            cells = [cell and cleaned(cell) for cell in cells]
            if any(cells):
                yield Row(line, cells)
    except ValueError as error:
        raise InputError(f"{at_line(name, line)}: {error}") from error


def _row_at(text: str, start: int, delimiter: str) -> tuple[list[str], int]:
    """The cells of the row of CSV that starts here, and where the next row starts."""
    if unquoted := _UNQUOTED_LINE.match(text, start):
        cells = unquoted[0].split(delimiter, limits.MAX_COLUMNS)
        end = unquoted.end()
    else:
        cells = []
        cell = re.compile(rf'(?: *+=?"((?:[^"]++|"")*+)" *+|([^{delimiter}\n]*+))([{delimiter}\n]|\Z)')
        for found in islice(cell.finditer(text, start), limits.MAX_COLUMNS + 1):
            quoted, bare, mark = found.groups()
            cells.append(bare if quoted is None else quoted.replace('""', '"'))
            end = found.end()
            if mark != delimiter:
                break
    if len(cells) > limits.MAX_COLUMNS:
        raise too_wide()
    if end - start > limits.MAX_ROW_CHARACTERS:
        raise too_long()
    return cells, end


def is_workbook(data: bytes) -> bool:
    """Whether the bytes are an xlsx or ods file."""
    return data.startswith(b"PK\x03\x04") and (b"xl/workbook.xml" in data or _is_ods(data))


def _is_ods(data: bytes) -> bool:
    try:
        with open_member(zipfile.ZipFile(BytesIO(data)), "mimetype") as kind:
            return b"opendocument.spreadsheet" in kind.read(100)
    except Exception:  # A damaged zip file fails in many ways.
        return False


def workbook_rows(data: bytes, name: str, warn: Warn | None = None) -> Iterator[Row]:
    """The rows of every visible sheet of an xlsx or ods file, hidden rows included, each cell as it is shown.

    A formula gives the value that was last saved. `warn` hears of hidden sheets, and of formulas that have no value.
    """
    sheets = _sheets(data, name)
    several = sum(bool(sheet.rows) for sheet in sheets) > 1
    for sheet in sheets:
        if warn and sheet.hidden:
            warn(notice("hidden_sheet", name=sheet.name))
        if warn and sheet.uncomputed:
            warn(notice("uncomputed_formulas", name=sheet.name, count=sheet.uncomputed))
        hidden_columns = frozenset(sheet.hidden_columns)
        for line in sorted(sheet.rows):
            if cells := _without_empty_end(sheet.rows[line]):
                yield Row(line, cells, sheet.name if several else "", line in sheet.hidden_lines, hidden_columns)


def _sheets(data: bytes, name: str) -> list[Sheet]:
    from indexer.files import ods, xlsx

    try:
        sheets = list((ods if _is_ods(data) else xlsx).sheets(Package(data)))
        for sheet in sheets:
            sheet.spread_merges()
    except Exception as error:  # A damaged zip file, or damaged XML, fails in many ways.
        cause = str(error) or notice("archive_damaged")
        raise InputError(_("%(file)s: the workbook cannot be read: %(cause)s", file=name, cause=cause)) from error
    return sheets


def _without_empty_end(cells: list[str]) -> list[str]:
    while cells and not cells[-1]:
        cells.pop()
    return cells


def file_bytes(path: Path) -> bytes:
    """The whole content of a file, or an error that names it."""
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or error}") from error
