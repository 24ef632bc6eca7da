"""Numbered lines of a text file, and numbered rows of a spreadsheet: CSV, TSV, xlsx or ods."""

import csv
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator, Sequence
from io import BytesIO
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from indexer.files.textfile import whole_text
from indexer.support.errors import InputError
from indexer.support.i18n import _
from indexer.support.notices import Notice

DELIMITERS = "\t;,|"
_MAX_LINES = 5_000_000
_MAX_ROWS = 1 << 20
"""As in Excel."""
_MAX_UNPACKED = 512 << 20
_MAX_COLUMNS = 256
_DEBRIS = re.compile(r'\x1b\[[\d;]{0,20}m|(?<!\0)\0++(?=[\t;,|"\n]|\Z)|^```\w*$', re.MULTILINE)
"""A terminal's colours, the padding of a fixed-width export, and the fence around pasted text."""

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
        raise _too_long(name, _MAX_LINES)
    if doubts and warn:
        warn(doubts[0])
    if any(mark in text for mark in "\x1b\0`"):
        text = _DEBRIS.sub("", text)
    return text.split("\n")


def _too_long(name: str, limit: int) -> InputError:
    cause = _("the file is over the limit of %(count)s lines", count=limit)
    return InputError(f"{name}: {cause}" if name else cause)


def text_rows(lines: Sequence[str], name: str) -> Iterator[Row]:
    """The rows of CSV or TSV lines. The delimiter is that of Excel's `sep=` line, else the one most lines have."""
    declared = re.fullmatch(r'"?sep=(.)"?', lines[0].strip(" "), re.IGNORECASE) if lines else None
    sample = re.sub(r'"[^"]*"', "", "\n".join(islice(filter(str.strip, lines), 200))).split("\n")
    delimiter = declared[1] if declared else max(DELIMITERS, key=lambda mark: sum(mark in line for line in sample))
    reader = csv.reader((f"{line}\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            cells = _trimmed(cells)
            if cells and not (declared and line == 1):
                yield Row(line, cells)
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{at_line(name, line)}: {error}") from error


def lenient_rows(text: str, delimiter: str, name: str = "") -> Iterator[Row]:
    """The rows of CSV text, with their empty cells at the end, by which a row that slipped is known.

    Quotation marks that do not enclose a whole cell are text, so that a stray one swallows no row.
    """
    cell = re.compile(rf'(?: *+=?"((?:[^"]|"")*+)" *|([^{delimiter}\n]*+))([{delimiter}\n]|\Z)')
    line, ends, cells = 1, 0, []
    for found in cell.finditer(text):
        quoted, bare, end = found.groups()
        cells.append((bare if quoted is None else quoted.replace('""', '"')).strip())
        ends += found[0].count("\n")
        if end != delimiter:
            if any(cells):
                yield Row(line, cells)
            line, ends, cells = line + ends, 0, []


def is_workbook(data: bytes) -> bool:
    """Whether the bytes are an xlsx or ods file."""
    return data.startswith(b"PK\x03\x04") and (b"xl/workbook.xml" in data or _is_ods(data))


def _is_ods(data: bytes) -> bool:
    try:
        with zipfile.ZipFile(BytesIO(data)).open("mimetype") as kind:
            return b"opendocument.spreadsheet" in kind.read(100)
    except Exception:  # A damaged zip file fails in many ways.
        return False


def workbook_rows(data: bytes, name: str, warn: Warn | None = None) -> Iterator[Row]:
    """The rows of every visible sheet of an xlsx or ods file. A formula gives the value that was last saved."""
    try:
        archive = zipfile.ZipFile(BytesIO(data))
        if sum(member.file_size for member in archive.infolist()) > _MAX_UNPACKED:
            raise ValueError(_("the file is over the limit of %(size)s MB", size=_MAX_UNPACKED >> 20))
        yield from _ods_rows(archive) if _is_ods(data) else _xlsx_rows(data)
    except Exception as error:  # openpyxl has no error of its own for a damaged file.
        raise InputError(_("%(file)s: the workbook cannot be read: %(cause)s", file=name, cause=error)) from error


def _ods_rows(archive: zipfile.ZipFile) -> list[Row]:
    from indexer.files import ods

    rows: list[Row] = []
    for sheet, line, times, cells in ods.rows(archive.open("content.xml"), _MAX_COLUMNS):
        if len(rows) + times > _MAX_ROWS:
            raise _too_long("", _MAX_ROWS)
        cells = _trimmed(cells)
        rows += (Row(line + more, cells, sheet) for more in range(times))
    return rows if len({row.sheet for row in rows}) > 1 else [row._replace(sheet="") for row in rows]


def _xlsx_rows(data: bytes) -> Iterator[Row]:
    import openpyxl

    with warnings.catch_warnings(action="ignore"):
        book = openpyxl.load_workbook(BytesIO(data), read_only=True, data_only=True)
    sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    for sheet in sheets:
        sheet.reset_dimensions()
        for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
            if line > _MAX_ROWS:
                raise _too_long("", _MAX_ROWS)
            cells = _trimmed(["" if value is None else str(value) for value in values[:_MAX_COLUMNS]])
            if cells:
                yield Row(line, cells, sheet.title if len(sheets) > 1 else "")


def _trimmed(cells: list[str]) -> list[str]:
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def file_bytes(path: Path) -> bytes:
    """The whole content of a file, or an error that names it."""
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or error}") from error
