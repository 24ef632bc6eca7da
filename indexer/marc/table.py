"""A catalogue kept in a spreadsheet: a header, then a row for each title or each copy."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from io import BytesIO
from itertools import groupby, islice
from typing import BinaryIO

from indexer.files.limits import MAX_TABLE_BYTES
from indexer.files.sheets import DELIMITERS, Row, is_workbook, lenient_rows, text_lines, workbook_rows
from indexer.files.textfile import TextFile
from indexer.marc import columns, iso2709
from indexer.marc.containers import NotMarc, wide_encoding
from indexer.marc.lines import LineReader
from indexer.marc.reading import Place, Reading, ReadOptions, Rejection, Unreadable
from indexer.marc.subtables import ABOVE, Subtable, first_header, is_total, subtables
from indexer.marc.tabulated import Line, to_record
from indexer.support.errors import InputError
from indexer.support.i18n import _
from indexer.support.notices import Notice, notice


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
        rows = workbook_rows(data, name, notes.append)
    elif data.startswith(b"PK\x03\x04"):
        raise NotMarc(notice("office_not_marc"))
    else:
        text = _text(data, options.encoding, notes)
        rows = lenient_rows(text, _delimiter(text[:16384], options.columns) or ";", name)
    catalogue = _Catalogue(name, options.columns, not workbook)
    for _sheet, its_rows in groupby(rows, lambda row: row.sheet):
        yield from catalogue.take_sheet(list(its_rows))
    yield from catalogue.readings(notes)


@dataclass
class _Title:
    """The rows of one title, the place of the first, and the warnings about them."""

    place: Place
    lines: list[Line] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)


class _Catalogue:
    """Gathers the titles of a file, sheet by sheet, and notes what was left out."""

    def __init__(self, name: str, setting: Mapping[str, str], delimited: bool) -> None:
        self._name = name
        self._setting = setting
        self._delimited = delimited
        self._remarks: list[Notice] = []
        self._titles: dict[tuple[str, str], _Title] = {}
        self._columns: list[tuple[str, str]] = []
        self._first_roles: list[str] = []
        """Those of the first table that is a catalogue."""
        self._rank = 0
        self._widest = 0

    def take_sheet(self, rows: list[Row]) -> Iterator[Rejection]:
        """Take the rows of each table of a sheet that is a catalogue, and yield those that cannot be read."""
        self._widest = max(self._widest, *(len(row.cells) for row in rows))
        start = first_header(rows, self._setting)
        if start is None:
            self._remarks.append(notice("sheet_left_out", name=rows[0].sheet))
            return
        for table in subtables(rows[start:], self._setting):
            if self._is_catalogue(table):
                yield from self._take_table(table)
            elif table.rows:
                self._remarks.append(notice("table_left_out", place=self._line_of(table.header), count=len(table.rows)))

    def readings(self, notes: list[Notice]) -> Iterator[Reading]:
        """A record for each title. The first carries `notes`, and all else that concerns the whole file."""
        if not self._first_roles:
            raise NotMarc(notice("ids_not_records") if self._widest == 1 else notice("table_without_header"))
        columns_read, remarks = tuple(self._columns), tuple(self._remarks)
        for (record_id, _title), title in sorted(self._titles.items()):
            warnings = tuple(dict.fromkeys(notes + title.warnings))
            yield Reading(to_record(record_id, title.lines), title.place, warnings, columns_read, remarks, title.lines)
            notes, columns_read, remarks = [], (), ()

    def _is_catalogue(self, table: Subtable) -> bool:
        """Whether a table describes titles. Loans also have titles, but they come after the catalogue."""
        if not columns.is_catalogue(table.roles):
            return False
        self._first_roles = self._first_roles or table.roles
        return table.roles == self._first_roles or not table.lists_loans()

    def _take_table(self, table: Subtable) -> Iterator[Rejection]:
        header = table.header
        self._columns += _columns_read(header.cells, table.roles)
        self._note_what_is_hidden(table)
        reader = LineReader(table, self._delimited)
        for row in table.rows:
            if is_total(row):
                self._remarks.append(notice("total_left_out", place=self._line_of(row)))
                continue
            self._rank += 1
            place = Place(self._where(row), self._rank, line=row.line)
            try:
                line, warnings = reader.read(row.cells)
            except Unreadable as error:
                yield Rejection(place, error.cause, "\t".join(row.cells).encode(errors="replace") + b"\n")
                continue
            title = self._titles.setdefault((line.id(), columns.key(line.first("title"))), _Title(place))
            title.lines.append(line)
            title.warnings += warnings

    def _note_what_is_hidden(self, table: Subtable) -> None:
        header = table.header
        if names := [name for at, name in enumerate(header.cells) if name and at in header.hidden_columns]:
            self._remarks.append(notice("hidden_columns_private", columns=", ".join(names)))
        if count := sum(row.hidden for row in table.rows):
            self._remarks.append(notice("hidden_rows_kept", count=count))

    def _where(self, row: Row) -> str:
        return f"{self._name} ({row.sheet})" if row.sheet else self._name

    def _line_of(self, row: Row) -> Notice:
        if row.sheet:
            return notice("line_of_sheet", line=row.line, sheet=row.sheet)
        return notice("line_of_table", line=row.line)


def _text(data: bytes, encoding: str | None, notes: list[Notice]) -> str:
    if encoding:
        file = TextFile(BytesIO(data), encoding)
        data = file.decode(b"".join(file.chunks())).encode(errors="replace")
    return "\n".join(text_lines(data, warn=notes.append))


def _delimiter(text: str, setting: Mapping[str, str]) -> str:
    """The delimiter that gives the text a catalogue's header, or nothing."""
    for mark in DELIMITERS:
        if first_header(list(islice(lenient_rows(text, mark, ""), ABOVE)), setting) is not None:
            return mark
    return ""


def _columns_read(header: list[str], roles: list[str]) -> list[tuple[str, str]]:
    """The header and the role of each named column. Those kept for staff share the last entry, between commas."""
    names = (" ".join(name.replace(",", " ").split()).rstrip(" :") for name in header)
    named = [(name, role) for name, role in zip(names, roles, strict=True) if name]
    public = [(name, role) for name, role in named if role != columns.PRIVATE]
    private = ", ".join(name for name, role in named if role == columns.PRIVATE)
    return [*public, (private, columns.PRIVATE)] if private else public
