"""Sorts the cells of a table's rows into what is published and what is kept for staff."""

import re
from collections import Counter

from indexer.marc import columns, people
from indexer.marc.columns import PRIVATE, is_listed, key
from indexer.marc.reading import Unreadable
from indexer.marc.subtables import Subtable
from indexer.marc.tabulated import Line
from indexer.support.notices import Notice, notice

ROUNDED = re.compile(r"\d[.,]\d+[eE]\+\d+")
_CONTROLS = re.compile("[\x00-\x08\x0b-\x1f]")
_ABOUT_THE_COPY = ("status", "location", "branch", "call_number", "copy_note", "note")
_USUAL = 3
"""How many rows must share a width or a value for it to be the sheet's habit, and no accident."""


class LineReader:
    """Reads the rows of one table. A cell that may name a borrower is kept for staff, whatever its column."""

    def __init__(self, table: Subtable, delimited: bool) -> None:
        self._header = [_CONTROLS.sub(" ", name) for name in table.header.cells]
        self._roles = table.roles
        self._delimited = delimited
        self._named = max(at for at, name in enumerate(self._header) if name) + 1
        self._borrower_places = [at for at, name in enumerate(self._header) if is_listed("borrowers", name)]
        rows = [row.cells for row in table.rows]
        self._width = self._usual_width(rows)
        self._padded = delimited and any(len(cells) == self._width and not cells[-1] for cells in rows)
        self._strays = self._stray_borrowers(rows)
        self._has_margin = sum(any(cells[self._named :]) for cells in rows) >= max(_USUAL, len(rows) / 2)
        self._surname_first = columns.export_of(self._header).surname_first or people.surnames_come_first(
            (self._cell(cells, "author"), self._cell(cells, "call_number")) for cells in rows
        )
        self._columns = frozenset(self._roles)
        self._headers = frozenset(map(key, self._header))

    def read(self, cells: list[str]) -> tuple[Line, list[Notice]]:
        """A row's cells by meaning, and warnings about them. Raises `Unreadable` if it cannot be a title."""
        if self._delimited and (len(cells) > self._width or any(cells[len(self._header) :])):
            raise Unreadable(notice("too_many_cells"))
        line = Line(columns=self._columns, headers=self._headers, surname_first=self._surname_first)
        warnings = []
        slipped = self._slipped_places(cells)
        for at, cell in enumerate(cells):
            name, role = (self._header[at], self._roles[at]) if at < len(self._header) else ("", PRIVATE)
            text = _CONTROLS.sub(" ", cell).strip()
            if _says_nothing(text, role):
                continue
            if role == PRIVATE or (role in ("available", "lendable") and not columns.meaning("answers", text)):
                line.private.append((name, text))
            elif at in slipped or (at, text) in self._strays:
                line.private.append((name, text))
                warnings.append(notice("cell_may_have_slipped", column=name))
            elif _tells_of_a_loan(text, role):
                line.private.append((name, text))
                line.values["status"] = ["en prêt"]
                warnings.append(notice("cell_names_a_borrower", column=name))
            elif role in ("call_number", "dewey"):
                line.values.setdefault(role, []).append(re.sub(r"^(\d{3}),(\d+)$", r"\1.\2", text))
            else:
                line.values.setdefault(role, []).append(text)
        self._check(line, warnings)
        return line, warnings

    def _check(self, line: Line, warnings: list[Notice]) -> None:
        if not line.first("title"):
            raise Unreadable(warnings[0] if warnings else notice("no_title"))
        if ROUNDED.fullmatch(line.first("id")):
            raise Unreadable(notice("rounded_id"))
        if line.first("number") and not line.number():
            line.private.append((self._header[self._roles.index("number")], line.first("number")))
        if any(map(ROUNDED.fullmatch, line.values.get("isbn", ()))):
            warnings.append(notice("rounded_isbn"))

    def _cell(self, cells: list[str], role: str) -> str:
        at = self._roles.index(role) if role in self._roles else len(cells)
        return cells[at] if at < len(cells) else ""

    def _usual_width(self, rows: list[list[str]]) -> int:
        """The header's number of cells, unless some program ended every row with more delimiters."""
        narrowest = min(map(len, rows), default=0)
        is_habit = len(rows) >= _USUAL or not self._after_a_private_column()
        return max(len(self._header), narrowest if is_habit else 0)

    def _after_a_private_column(self) -> set[int]:
        """The public columns under which a private cell could land, were the row pushed to the right."""
        places = range(self._named)
        first = next((at for at in places if self._roles[at] == PRIVATE), self._named)
        return {at for at in places[first:] if self._roles[at] != PRIVATE}

    def _slipped_places(self, cells: list[str]) -> set[int]:
        """Where a private cell may lie, in a row that runs past the header or has lost a delimiter."""
        if any(cells[self._named : self._named + 1]) and not self._has_margin:
            return {at for at in self._after_a_private_column() if self._roles[at - 1] == PRIVATE}
        if self._padded and len(cells) == self._width - 1:
            return {at - 1 for at in self._borrower_places}
        return set()

    def _stray_borrowers(self, rows: list[list[str]]) -> set[tuple[int, str]]:
        """The place and text of the odd cells that repeat, in another column, a name from the borrowers' column."""
        cells = {cells[at] for cells in rows for at in self._borrower_places if at < len(cells)}
        names = {cell for cell in cells if _may_be_a_name(cell)}
        found = Counter((at, cell) for cells in rows for at, cell in enumerate(cells) if cell in names)
        return {place for place, count in found.items() if count < _USUAL and not self._is_expected(place[0])}

    def _is_expected(self, at: int) -> bool:
        """Whether a borrower's name stands far from the borrowers' column as a title or an author, as Martine may."""
        is_beside = at - 1 in self._borrower_places or at + 1 in self._borrower_places
        return self._roles[at : at + 1] in (["title"], ["author"]) and not is_beside


def _may_be_a_name(text: str) -> bool:
    is_a_code = columns.meaning("answers", text) or columns.meaning("statuses", text) or key(text) == "disponible"
    return any(map(str.isalpha, text)) and not is_a_code


def _says_nothing(text: str, role: str) -> bool:
    """Whether a cell is empty, or holds a dash or the like for want of a value. A title may be anything else."""
    if not text.strip("-‐‑–—_ "):
        return True
    return role not in ("title", PRIVATE) and (not text.strip("?./") or is_listed("nothing", text[:40]))


def _tells_of_a_loan(text: str, role: str) -> bool:
    """Whether a cell reads "lent to" someone: anywhere in what concerns the copy, or as the whole of a short cell."""
    if role == "title" or len(text) > 200:
        return False
    if role == "status" and columns.phrase("lent").match(text) and not columns.meaning("statuses", text):
        return True
    lent_to = columns.phrase("lent_to")
    return bool(lent_to.search(text) if role in _ABOUT_THE_COPY else lent_to.match(text))
