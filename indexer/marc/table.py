"""A catalogue kept in a spreadsheet: a header, then a row for each title or each copy."""

import re
from collections.abc import Iterator, Mapping
from io import BytesIO
from itertools import groupby, islice
from typing import BinaryIO

from indexer.files.limits import MAX_TABLE_BYTES
from indexer.files.sheets import DELIMITERS, Row, is_workbook, text_lines, workbook_rows
from indexer.files.textfile import TextFile
from indexer.marc import columns, iso2709
from indexer.marc.containers import NotMarc, wide_encoding
from indexer.marc.reading import Place, Reading, ReadOptions, Rejection, Unreadable
from indexer.marc.tabulated import Line, to_record
from indexer.support.errors import InputError
from indexer.support.i18n import _
from indexer.support.notices import Notice, notice

_ABOVE = 10
"""How many rows the header is looked for in."""
_CONTROLS = re.compile("[\x00-\x08\x0b-\x1f]")
_ROUNDED = re.compile(r"\d[.,]\d+[eE]\+\d+")


def sniff(head: bytes, options: ReadOptions) -> bool:
    """Whether a file that starts with these bytes is a workbook, or CSV with a catalogue's header."""
    if head.startswith(b"PK\x03\x04"):
        return True
    if iso2709.sniff(head) and not wide_encoding(head):
        return False
    text = _text(head[:16384], options.encoding, [])
    return not text.lstrip().startswith(("<", "{", "[")) and bool(_delimiter(text, options.columns))


def read(stream: BinaryIO, name: str, options: ReadOptions) -> Iterator[Reading | Rejection]:
    """A record for each title of a spreadsheet, or why a row is rejected. The first tells how the columns were read."""
    data = stream.read(MAX_TABLE_BYTES + 1)
    if len(data) > MAX_TABLE_BYTES:
        raise InputError(f"{name}: " + _("the file is over the limit of %(size)s MB", size=MAX_TABLE_BYTES >> 20))
    notes: list[Notice] = []
    workbook = is_workbook(data)
    if workbook:
        rows = workbook_rows(data, name)
    elif data.startswith(b"PK\x03\x04"):
        raise NotMarc(notice("office_not_marc"))
    else:
        text = _text(data, options.encoding, notes)
        rows = _rows(text, _delimiter(text[:16384], options.columns) or ";")
    titles: dict[tuple[str, str], tuple[Place, list[Line]]] = {}
    columns_read: list[tuple[str, str]] = []
    rank = 0
    widest = 0
    recognised = False
    for sheet, grouped in groupby(rows, lambda row: row.sheet):
        listed = list(grouped)
        where = f"{name} ({sheet})" if sheet else name
        widest = max(widest, *(len(row.cells) for row in listed))
        start = _header(listed, options.columns)
        if start is None:
            notes.append(notice("sheet_left_out", name=sheet))
            continue
        recognised = True
        header = listed[start].cells
        roles = columns.roles(header, options.columns)
        accounted = _columns_read(header, roles)
        columns_read += accounted
        notes += _account(accounted)
        for row in listed[start + 1 :]:
            if row.cells == header:
                continue
            rank += 1
            place = Place(where, rank, line=row.line)
            try:
                line = _line(row.cells, header, roles, shifts=not workbook)
            except Unreadable as error:
                yield Rejection(place, error.cause, "\t".join(row.cells).encode(errors="replace") + b"\n")
            else:
                titles.setdefault((line.id(), columns.key(line.first("title"))), (place, []))[1].append(line)
    if not recognised:
        raise NotMarc(notice("ids_not_records") if widest == 1 else notice("table_without_header"))
    for (record_id, _title), (place, lines) in sorted(titles.items()):
        if any(_ROUNDED.fullmatch(text) for line in lines for text in line.values.get("isbn", ())):
            notes.append(notice("rounded_isbn"))
        yield Reading(to_record(record_id, lines), place, tuple(dict.fromkeys(notes)), tuple(columns_read))
        notes = []
        columns_read = []


def _text(data: bytes, encoding: str | None, notes: list[Notice]) -> str:
    if encoding:
        file = TextFile(BytesIO(data), encoding)
        data = file.decode(b"".join(file.chunks())).encode(errors="replace")
    return "\n".join(text_lines(data, warn=notes.append))


def _delimiter(text: str, setting: Mapping[str, str]) -> str:
    """The delimiter that gives the text a catalogue's header, or nothing."""
    found = (mark for mark in DELIMITERS if _header(list(islice(_rows(text, mark), _ABOVE)), setting) is not None)
    return next(found, "")


def _rows(text: str, delimiter: str) -> Iterator[Row]:
    """CSV, but quotation marks that do not enclose a whole cell are text, so that a stray one swallows no row."""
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


def _header(rows: list[Row], setting: Mapping[str, str]) -> int | None:
    headers = (at for at, row in enumerate(rows[:_ABOVE]) if columns.is_catalogue(columns.roles(row.cells, setting)))
    return next(headers, None)


def _columns_read(header: list[str], roles: list[str]) -> list[tuple[str, str]]:
    """The header and the role of each named column. Those kept for staff share one entry, the last."""
    named = [(" ".join(name.split()).rstrip(" :"), role) for name, role in zip(header, roles, strict=True) if name]
    public = [(name, role) for name, role in named if role != columns.PRIVATE]
    private = ", ".join(name for name, role in named if role == columns.PRIVATE)
    return [*public, (private, columns.PRIVATE)] if private else public


def _account(columns_read: list[tuple[str, str]]) -> Iterator[Notice]:
    """The warnings that tell how a sheet's columns were read."""
    public = ", ".join(f"{name} → {role}" for name, role in columns_read if role != columns.PRIVATE)
    yield notice("columns_read", columns=public)
    for names, role in columns_read:
        if role == columns.PRIVATE:
            yield notice("private_columns", columns=names)


def _line(cells: list[str], header: list[str], roles: list[str], shifts: bool) -> Line:
    if shifts and any(cells[len(header) :]):  # A private cell could have slid under a public header.
        raise Unreadable(notice("too_many_cells"))
    line = Line()
    for at, cell in enumerate(cells):
        name, role = (header[at], roles[at]) if at < len(header) else ("", columns.PRIVATE)
        text = _CONTROLS.sub(" ", cell).strip()
        if not text:
            continue
        if role == columns.PRIVATE or (role in ("available", "lendable") and not columns.meaning("answers", text)):
            line.private.append((_CONTROLS.sub(" ", name), text))
        else:
            line.values.setdefault(role, []).append(text)
    if not line.first("title"):
        raise Unreadable(notice("no_title"))
    if _ROUNDED.fullmatch(line.first("id")):
        raise Unreadable(notice("rounded_id"))
    if line.first("number") and not line.number():
        line.private.append((header[roles.index("number")], line.first("number")))
    return line
