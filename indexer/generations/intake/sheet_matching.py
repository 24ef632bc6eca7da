"""Finds the title of the catalogue that each title of a spreadsheet stands for."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from difflib import SequenceMatcher
from enum import IntEnum
from typing import NamedTuple

from indexer.marc.columns import key
from indexer.marc.people import name_words
from indexer.marc.record import Packed, subfields
from indexer.marc.tabulated import PRIVATE_TAG, isbn_key, isbns_in

_MADE_ID = re.compile(r"t[0-9a-f]{12}(~\w+)?")
_EDITION = ("200e", "205a", "210c", "210d", "225v")
"""Subtitle, edition, publisher, year, and number in the series."""
_ALIKE = 0.85
_MOST_CANDIDATES = 200
"""For one clue. Past it, as with the author "Collectif", the clue tells nothing."""


def is_made_id(record_id: str) -> bool:
    """Whether an id was made for a row that had none."""
    return bool(_MADE_ID.fullmatch(record_id))


class Evidence(IntEnum):
    """Why two titles are taken for one, the surest first."""

    NUMBER = 1
    BARCODE = 2
    MADE_ID = 3
    ISBN = 4
    TITLE = 5
    CORRECTION = 6
    """Nearly the same. It counts only when the whole sheet is sent again, and no row fits better."""


class Facts(NamedTuple):
    """What tells a UNIMARC title from the others."""

    id: str
    number: str
    """The library's own number for it, if it has one."""
    title: str
    volume: str
    authors: frozenset[str]
    isbns: frozenset[str]
    barcodes: frozenset[str]
    edition: tuple[str, ...]
    """Its kind of document, then the values of `_EDITION`. Any may be empty."""
    private: frozenset[str]
    """Short cells kept for staff: they may come from a column that was not understood then."""

    @classmethod
    def of(cls, record_id: str, kind: str, fields: Packed) -> "Facts":
        """The facts of a record. `kind` is positions 6 and 7 of its leader, or nothing if unknown."""
        texts: defaultdict[str, list[str]] = defaultdict(list)
        for tag, data in fields:
            for code, text in subfields(data):
                texts[tag + code].append(text)

        def first(place: str) -> str:
            return key(texts[place][0]) if texts[place] else ""

        return cls(
            id=record_id,
            number="".join(texts["035a"][:1]) if is_made_id(record_id) else record_id,
            title=first("200a"),
            volume=first("200h"),
            authors=name_words(" ".join(texts["700a"] + texts["700b"] + texts["701a"] + texts["701b"])),
            isbns=frozenset(map(isbn_key, isbns_in(texts["010a"]))),
            barcodes=frozenset(map(barcode_key, texts["995f"])),
            edition=(kind, *map(first, _EDITION)),
            private=frozenset(barcode_key(text) for text in texts[PRIVATE_TAG + "b"] if len(text) < 30),
        )

    def clues(self) -> Iterator[tuple[str, object]]:
        """The values under which a title that may be the same is looked up."""
        yield from (("id", self.id), ("title", self.title))
        if self.number:
            yield "number", self.number
        if self.authors:
            yield "authors", self.authors
        yield from (("isbn", isbn) for isbn in self.isbns)
        yield from (("barcode", barcode) for barcode in self.barcodes)


def barcode_key(text: str) -> str:
    """A barcode without the zeros at its start, which a spreadsheet may drop."""
    return key(text).lstrip("0") or key(text)


class Matches(NamedTuple):
    """The outcome of `match`."""

    ids: dict[int, str]
    """By a new title's place, the id of the title that it stands for."""
    is_resent: bool
    """The sheet holds most of the catalogue, so that what differs in it is a correction rather than an addition."""


def match(new: list[Facts], stored: Iterable[Facts], whole: bool) -> Matches:
    """Pair the titles of a sheet with those of the catalogue, the surest pairs first."""
    holders, size = _by_clue(new, stored)
    repeated = Counter(clue for facts in new for clue in facts.clues())
    pairs = []
    for place, facts in enumerate(new):
        clues = [clue for clue in facts.clues() if len(holders[clue]) <= _MOST_CANDIDATES]
        unique = {clue[0] for clue in clues if len(holders[clue]) == 1 and repeated[clue] == 1}
        for old in {old.id: old for clue in clues for old in holders[clue]}.values():
            if evidence := _evidence(facts, old, unique):
                pairs.append((evidence, -_agreement(facts, old), old.id, place))
    found_again = len({old_id for _evidence, _agreement, old_id, _place in pairs})
    is_resent = whole or found_again > max(1, size / 2)
    pairs = sorted(pair for pair in pairs if is_resent or pair[0] != Evidence.CORRECTION)
    ids: dict[int, str] = {}
    claimants: dict[str, Facts] = {}
    for _evidence_found, _agreement_found, old_id, place in pairs:
        if place not in ids and old_id not in claimants:
            ids[place] = old_id
            claimants[old_id] = new[place]
    for evidence, _agreement_found, old_id, place in pairs:  # Rows of one title that are written differently.
        if place not in ids and evidence != Evidence.CORRECTION and _is_one_title(new[place], claimants[old_id]):
            ids[place] = old_id
    return Matches(ids, is_resent)


def _by_clue(new: list[Facts], stored: Iterable[Facts]) -> tuple[dict[tuple[str, object], list[Facts]], int]:
    """The stored titles that have each clue of the new ones, and how many are stored in all."""
    holders: dict[tuple[str, object], list[Facts]] = {clue: [] for facts in new for clue in facts.clues()}
    size = 0
    for old in stored:
        size += 1
        for clue in old.clues():
            if clue in holders:
                holders[clue].append(old)
    return holders, size


def _evidence(new: Facts, old: Facts, unique: set[str]) -> Evidence | None:
    """Why the two are one title, if they are. `unique` names the new one's clues that no third title has."""
    if new.number and old.number:
        return Evidence.NUMBER if new.number == old.number else None
    same_volume = new.volume == old.volume or (not old.volume and new.volume in old.private)
    same_author = bool(new.authors and old.authors) and _authors_agree(new, old)
    if new.barcodes & old.barcodes:
        # Two sheets may each number their copies from 1, so a barcode alone proves nothing.
        if _titles_alike(new, old) and (_authors_agree(new, old) or new.title == old.title):
            return Evidence.BARCODE
        if same_author and old.barcodes <= new.barcodes and "barcode" in unique:
            return Evidence.BARCODE
    if new.id == old.id:
        return Evidence.MADE_ID
    if not same_volume:
        return None
    if new.isbns & old.isbns and (_titles_alike(new, old) or ("isbn" in unique and same_author)):
        return Evidence.ISBN
    if new.title == old.title and _authors_agree(new, old):
        return Evidence.TITLE if _editions_agree(new, old) else Evidence.CORRECTION
    is_respelt = (same_author and _titles_alike(new, old)) or (new.title == old.title and _authors_alike(new, old))
    return Evidence.CORRECTION if is_respelt and _editions_agree(new, old) else None


def _is_one_title(one: Facts, other: Facts) -> bool:
    if (one.title, one.volume) != (other.title, other.volume) or (one.number and one.number != other.number):
        return False
    return bool(one.isbns & other.isbns) or (_authors_agree(one, other) and _editions_agree(one, other))


def _authors_agree(one: Facts, other: Facts) -> bool:
    """Whether one says no more than the other: nobody, "Zola" and "Émile Zola" all agree."""
    return one.authors <= other.authors or other.authors <= one.authors


def _editions_agree(one: Facts, other: Facts) -> bool:
    if one.isbns and other.isbns and not one.isbns & other.isbns:
        return False
    return all(a == b for a, b in zip(one.edition, other.edition, strict=True) if a and b)


def _alike(one: str, other: str) -> bool:
    """Whether two keys differ by a slip of the keyboard at most. Another figure is no slip."""
    if re.findall(r"\d+", one) != re.findall(r"\d+", other):
        return False
    return one == other or SequenceMatcher(None, one[:200], other[:200]).ratio() >= _ALIKE


def _titles_alike(one: Facts, other: Facts) -> bool:
    return _alike(one.title, other.title)


def _authors_alike(one: Facts, other: Facts) -> bool:
    return _alike("".join(sorted(one.authors)), "".join(sorted(other.authors)))


def _agreement(new: Facts, old: Facts) -> int:
    """How many facts are the same, to choose between titles that fit as well."""
    same = sum(a == b for a, b in zip(new.edition, old.edition, strict=True))
    same += (new.title == old.title) + (new.authors == old.authors)
    return same + len(new.barcodes & (old.barcodes | old.private)) + len(new.authors & old.authors)
