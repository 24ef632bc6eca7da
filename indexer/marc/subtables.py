"""Finds the catalogue among a sheet's rows: its header, and where another table or a total begins."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from indexer.files.sheets import Row
from indexer.marc import columns
from indexer.marc.columns import is_listed

ABOVE = 10
"""How many rows the first header is looked for in."""


@dataclass
class Subtable:
    """A header, or a caption such as "Loans", and the rows under it."""

    header: Row
    roles: list[str]
    rows: list[Row] = field(default_factory=list)
    under_loans_caption: bool = False

    def lists_loans(self) -> bool:
        """Whether it is captioned as loans, or names a borrower in every row."""
        places = [at for at, name in enumerate(self.header.cells) if is_listed("borrowers", name)]
        lent = (any(any(row.cells[at : at + 1]) for at in places) for row in self.rows)
        return self.under_loans_caption or (bool(places) and all(lent))


def first_header(rows: Sequence[Row], setting: Mapping[str, str]) -> int | None:
    """The place of the first row that is a catalogue's header."""
    headers = (at for at, row in enumerate(rows[:ABOVE]) if columns.is_catalogue(columns.roles(row.cells, setting)))
    return next(headers, None)


def subtables(rows: Sequence[Row], setting: Mapping[str, str]) -> Iterator[Subtable]:
    """The tables of a sheet whose first row is a header. A header that is only repeated starts none."""
    table = _headed_by(rows[0], setting)
    for at, row in enumerate(rows[1:], 1):
        if _keys(row) == _keys(table.header):
            continue
        follows_a_gap = _follows_a_gap(rows[at - 1], row)
        if not (_is_header(row, table, setting) or (follows_a_gap and _announces_loans(row))):
            table.rows.append(row)
            continue
        if table.rows and _is_caption(table.rows[-1], rows[at - 2], row):
            table.rows.pop()
        yield table
        under_caption = not table.rows and _is_loans_caption(table.header)
        table = _headed_by(row, setting)
        table.under_loans_caption = under_caption
    yield table


def is_total(row: Row) -> bool:
    """Whether a row sums up the others: "Total" and nothing else but figures."""
    words = [cell for cell in row.cells if sum(map(str.isalpha, cell)) > 1]
    if not words or not is_listed("totals", "".join(char for char in words[0] if not char.isdigit())):
        return False
    return all(cell[0].isdigit() for cell in words[1:])


def _headed_by(row: Row, setting: Mapping[str, str]) -> Subtable:
    roles = columns.roles(row.cells, setting)
    shown = [columns.PRIVATE if at in row.hidden_columns else role for at, role in enumerate(roles)]
    return Subtable(row, shown)


def _filled(row: Row) -> list[str]:
    return [cell for cell in row.cells if cell]


def _keys(row: Row) -> list[str]:
    return [columns.key(cell[:80]) for cell in _filled(row)[:8]]


def _follows_a_gap(previous: Row, row: Row) -> bool:
    return row.line > previous.line + 1


def _is_header(row: Row, above: Subtable, setting: Mapping[str, str]) -> bool:
    """Whether a row names a borrower's column, or is mostly headers with a title's or a person's among them."""
    short = [(at, cell) for at, cell in enumerate(row.cells) if 0 < len(cell) < 40]
    if len(short) < 2 or any(cell.isdigit() for _at, cell in short):
        return False
    public = [cell for at, cell in short if above.roles[at : at + 1] not in (["status"], [columns.PRIVATE])]
    if any(is_listed("borrowers", cell) for cell in public):
        return True
    roles = columns.roles([cell for _at, cell in short], setting)
    personal = sum(is_listed("personal", cell) or is_listed("borrowers", cell) for _at, cell in short)
    known = personal + sum(role != columns.PRIVATE for role in roles)
    return known >= max(2, len(_filled(row)) / 2) and ("title" in roles or personal > 0)


def _is_loans_caption(row: Row) -> bool:
    return len(_filled(row)) == 1 and is_listed("loans", _filled(row)[0].rstrip("0123456789-/ "))


def _announces_loans(row: Row) -> bool:
    return _is_loans_caption(row) or sum(is_listed("personal", cell) for cell in _filled(row)) > 1


def _is_caption(row: Row, previous: Row, header: Row) -> bool:
    """Whether a row is one cell that stands apart from the table above, and just over the next header."""
    alone = len(_filled(row)) == 1
    return alone and not _follows_a_gap(row, header) and (_follows_a_gap(previous, row) or _is_loans_caption(row))
