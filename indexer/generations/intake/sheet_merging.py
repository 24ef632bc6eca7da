"""Lays the rows of a partial update over the title that the catalogue has. No copy is ever removed."""

import re
from collections.abc import Callable, Collection

from indexer.generations.intake.sheet_matching import barcode_key
from indexer.marc.columns import key
from indexer.marc.people import name_words
from indexer.marc.record import DELIMITER, Packed, subfields
from indexer.marc.tabulated import COPY_TAG, PLACES, PRIVATE_TAG, Line

_BY_SUBFIELD = ("200", "210", "225")
"""The fields that several columns fill."""
_SHELVING = "bek"
"""The subfields of a copy that say where it is: branch, location and call number."""

Copy = dict[str, str]


class Merger:
    """The fields of one title after an update. What the sheet has no column for stays as it was."""

    def __init__(self, old: Packed, new: Packed, lines: list[Line], is_resent: bool, moved: Collection[str]) -> None:
        """`moved` holds the barcodes that the sheet gives to other titles."""
        self._old = [(tag, data) for tag, data in old if tag != COPY_TAG or _barcode(data) not in moved]
        self._new = new
        self._is_resent = is_resent
        self._headers = {header for line in lines for header in line.headers}
        self._places = {place for line in lines for role in line.columns for place in PLACES.get(role, ())}
        """The tags and subfields that the sheet has a column for."""
        self._private_cells = {_words(text) for line in lines for _name, text in line.private}
        self._cells = {_words(part) for line in lines for part in _cells_and_their_parts(line)}
        self._old_copies = [data for tag, data in self._old if tag == COPY_TAG]
        self._new_copies = [data for tag, data in new if tag == COPY_TAG]
        self._pairs = self._paired_copies()
        self.added = [data for at, data in enumerate(self._new_copies) if at not in self._pairs]
        """The copies that the title did not have."""

    def fields(self, keep_description: bool) -> Packed:
        """The merged fields. With `keep_description`, the rows only fill the gaps of the title's description."""
        old, new = (
            [field for field in one if field[0] not in (COPY_TAG, PRIVATE_TAG)] for one in (self._old, self._new)
        )
        if keep_description:
            old = [(tag, data) for tag, data in old if not self._is_now_private(tag, data)]
            present = {_group(tag) for tag, _data in old}
            description = old + [field for field in new if _group(field[0]) not in present]
        else:
            description = self._description(old, new)
        return sorted([*description, *self._private(), *self._copies()], key=lambda field: field[0])

    def _is_now_private(self, tag: str, data: str) -> bool:
        return tag >= "300" and _words(_text(data)) in self._private_cells

    def _description(self, old: Packed, new: Packed) -> Packed:
        restated = {_group(tag) for tag, _data in new}
        fields = [field for field in new if not self._says_less(field, old)]
        replaced = {_group(tag) for tag, _data in fields}
        for tag, data in old:
            if tag in _BY_SUBFIELD:
                fields = self._with_old_subfields(fields, tag, data)
            elif _group(tag) in replaced:
                continue
            elif _group(tag) in restated or not self._is_withdrawn(tag, _text(data)):
                fields.append((tag, data))
        return fields

    def _says_less(self, field: tuple[str, str], old: Packed) -> bool:
        """Whether the row of a further copy only shortens the authors, as "Zola" for "Zola, Émile"."""
        if not self.added or _group(field[0]) != "700":
            return False
        new_words, old_words = (
            name_words(" ".join(_text(data) for tag, data in one if _group(tag) == "700")) for one in (self._new, old)
        )
        return new_words < old_words

    def _with_old_subfields(self, fields: Packed, tag: str, old: str) -> Packed:
        new = next((data for found, data in fields if found == tag), old[:2])
        merged = self._merged(tag, old, new, emptied_counts=not self.added)
        return [field for field in fields if field[0] != tag] + ([(tag, merged)] if DELIMITER in merged else [])

    def _is_withdrawn(self, place: str, text: str, emptied_counts: bool | None = None) -> bool:
        """Whether a value that the rows do not restate must go: its cell was emptied, or now has another meaning.

        The row of a further copy often leaves the description blank, and that empties nothing.
        """
        if emptied_counts is None:
            emptied_counts = not self.added
        return (emptied_counts and place in self._places) or _words(text) in self._cells

    def _merged(self, tag: str, old: str, new: str, emptied_counts: bool) -> str:
        parts = subfields(new)
        restated = {code for code, _text in parts}
        for code, text in subfields(old):
            if code not in restated and not self._is_withdrawn(tag + code, text, emptied_counts):
                parts.append((code, text))
        order = "aehf" if tag == "200" else "abcdefkuo"
        parts.sort(key=lambda part: order.index(part[0]) if part[0] in order else len(order))
        return new[:2] + "".join(DELIMITER + code + text for code, text in parts)

    def _copies(self) -> Packed:
        copies = list(self._old_copies)
        for new_place, old_place in self._pairs.items():
            copies[old_place] = self._merged(COPY_TAG, copies[old_place], self._new_copies[new_place], True)
        return [(COPY_TAG, data) for data in copies + self.added]

    def _private(self) -> Packed:
        new = [field for field in self._new if field[0] == PRIVATE_TAG]
        barcodes = {_barcode(data) for data in self._new_copies}
        if not self.added or self._pairs:
            barcodes.add("")

        def is_restated(data: str) -> bool:
            cell = dict(subfields(data))
            is_in_sheet = key(cell.get("a", "")) in self._headers or _words(cell.get("b", "")) in self._cells
            return is_in_sheet and _barcode(data) in barcodes

        return [(tag, data) for tag, data in self._old if tag == PRIVATE_TAG and not is_restated(data)] + new

    def _paired_copies(self) -> dict[int, int]:
        """By the place of a row's copy, that of the stored copy which it restates."""
        private = {barcode_key(dict(subfields(data)).get("b", "")) for tag, data in self._old if tag == PRIVATE_TAG} - {
            ""
        }

        def may_be_one(new: Copy, old: Copy) -> bool:
            if "f" in new:
                return "f" not in old and (self._is_resent or barcode_key(new["f"]) in private)
            return True

        tests: list[Callable[[Copy, Copy], bool]] = [
            lambda new, old: may_be_one(new, old) and all(new.get(code) == old.get(code) for code in _SHELVING),
            lambda new, old: may_be_one(new, old) and _agree(new, old, _SHELVING),
            lambda new, old: may_be_one(new, old) and self._is_resent and _agree(new, old, "b"),
        ]
        pairs = self._paired_by_barcode()
        taken = set(pairs.values())
        free = {at: dict(subfields(data)) for at, data in enumerate(self._old_copies) if at not in taken}
        for test in tests:
            for at, data in enumerate(self._new_copies):
                new = dict(subfields(data))
                found = None if at in pairs else next((place for place, old in free.items() if test(new, old)), None)
                if found is not None:
                    pairs[at] = found
                    del free[found]
        return pairs

    def _paired_by_barcode(self) -> dict[int, int]:
        places: dict[str, list[int]] = {}
        for at, data in enumerate(self._old_copies):
            places.setdefault(_barcode(data), []).append(at)
        barcodes = enumerate(map(_barcode, self._new_copies))
        return {at: places[barcode].pop(0) for at, barcode in barcodes if barcode and places.get(barcode)}


def _cells_and_their_parts(line: Line) -> list[str]:
    """Every cell of a row but its title, whole and as the list that it may be."""
    cells = [text for _name, text in line.private]
    cells += [text for role, texts in line.values.items() if role != "title" for text in texts]
    return [part for cell in cells for part in (cell, *re.split(r"[;|,/\n]", cell))]


def _agree(one: Copy, other: Copy, codes: str) -> bool:
    return all(key(one[code]) == key(other[code]) for code in codes if code in one and code in other)


def _barcode(data: str) -> str:
    return barcode_key(dict(subfields(data)).get("f", ""))


def _group(tag: str) -> str:
    """The tag that stands for the fields which one column fills."""
    return "700" if tag == "701" else tag


def _text(data: str) -> str:
    return " ".join(text for code, text in subfields(data) if code.isalpha())


def _words(text: str) -> frozenset[str]:
    return frozenset(map(key, re.findall(r"\w+", text)))
