"""Finds the title of the catalogue that each title of a spreadsheet stands for."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from difflib import SequenceMatcher
from enum import IntEnum
from typing import NamedTuple

from indexer.files.cells import cleaned
from indexer.marc.columns import key
from indexer.marc.people import name_words
from indexer.marc.record import Packed, subfields
from indexer.marc.tabulated import PRIVATE_TAG, isbn_key, isbns_in

_MADE_ID = re.compile(r"t[0-9a-f]{12}(~\w+)?")
_PADDING = re.compile(r"(?<!\d)0+(?=\d)")
_EDITION = ("200e", "205a", "210c", "210d", "225v")
"""Subtitle, edition, publisher, year, and number in the series."""
_ALIKE = 0.85
_TITLE_WEIGHT = 10
"""The same title counts for more than all the facts of an edition."""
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
                texts[tag + code].append(cleaned(text))  # An earlier release stored cells as they came.

        def first(place: str) -> str:
            return key(texts[place][0]) if texts[place] else ""

        def unpadded(place: str) -> str:
            return _PADDING.sub("", first(place))

        return cls(
            id=record_id,
            number="".join(texts["035a"][:1]) if is_made_id(record_id) else record_id.partition("~")[0],
            title=first("200a"),
            volume=unpadded("200h"),
            authors=name_words(" ".join(texts["700a"] + texts["700b"] + texts["701a"] + texts["701b"])),
            isbns=frozenset(map(isbn_key, isbns_in(texts["010a"]))),
            barcodes=frozenset(map(barcode_key, texts["995f"])),
            edition=(kind, *map(unpadded, _EDITION)),
            private=frozenset(barcode_key(text) for text in texts[PRIVATE_TAG + "b"] if len(text) < 30),
        )

    def clues(self) -> Iterator[tuple[str, object]]:
        """The values under which a title that may be the same is looked up."""
        yield from (("id", self.id), ("title", self.title))
        if self.number:
            yield "number", self.number.lstrip("0")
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
    pairs = sorted(_pairs(new, holders))
    is_resent = whole or len({pair.old_id for pair in pairs}) > max(1, size / 2)
    sure = [pair for pair in pairs if pair.evidence != Evidence.CORRECTION]
    ids: dict[int, str] = {}
    claimants: dict[str, Facts] = {}
    for pair in pairs if is_resent else sure:
        if pair.place not in ids and pair.old_id not in claimants:
            ids[pair.place] = pair.old_id
            claimants[pair.old_id] = new[pair.place]
    for pair in sure:  # Rows of one title that are written differently.
        if pair.place not in ids and _is_one_title(new[pair.place], claimants[pair.old_id]):
            ids[pair.place] = pair.old_id
    return Matches(ids, is_resent)


class _Pair(NamedTuple):
    """A new title and a stored one that may be the same. The surest pairs sort first."""

    evidence: Evidence
    disagreement: int
    old_id: str
    place: int


def _pairs(new: list[Facts], holders: dict[tuple[str, object], list[Facts]]) -> Iterator[_Pair]:
    repeated = Counter(clue for facts in new for clue in facts.clues())
    for place, facts in enumerate(new):
        clues = [clue for clue in facts.clues() if len(holders[clue]) <= _MOST_CANDIDATES]
        if facts in holders["id", facts.id]:  # Nothing has changed: the usual case, which needs no search.
            clues = [("id", facts.id)]
        unique = {clue[0] for clue in clues if len(holders[clue]) == 1 and repeated[clue] == 1}
        for old in {old.id: old for clue in clues for old in holders[clue]}.values():
            if evidence := _evidence(facts, old, unique):
                yield _Pair(evidence, -_agreement(facts, old), old.id, place)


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
        is_same = new.number == old.number or (_is_reformatted(new.number, old.number) and _titles_alike(new, old))
        return Evidence.NUMBER if is_same else None
    if new.barcodes & old.barcodes and _has_the_same_copy(new, old, unique):
        return Evidence.BARCODE
    if new.id == old.id:
        return Evidence.MADE_ID
    same_volume = new.volume == old.volume or (not old.volume and new.volume in old.private)
    return _evidence_of_description(new, old, unique) if same_volume else None


def _is_reformatted(one: str, other: str) -> bool:
    """Whether two numbers differ only by a cell's format, as `42` does from `000042` and from `INV-0042`."""
    if one.isdigit() or other.isdigit():
        one, other = re.sub(r"\D", "", one), re.sub(r"\D", "", other)
    return bool(one and other) and one.lstrip("0") == other.lstrip("0")


def _has_the_same_copy(new: Facts, old: Facts, unique: set[str]) -> bool:
    """Whether a shared barcode is one copy. Two sheets may each number theirs from 1, so alone it proves nothing."""
    if new.title == old.title or (_authors_agree(new, old) and _titles_alike(new, old)):
        return True
    return _same_author(new, old) and old.barcodes <= new.barcodes and "barcode" in unique


def _evidence_of_description(new: Facts, old: Facts, unique: set[str]) -> Evidence | None:
    same_author = _same_author(new, old)
    if new.isbns & old.isbns and (_titles_alike(new, old) or ("isbn" in unique and same_author)):
        return Evidence.ISBN
    if new.title == old.title and _authors_agree(new, old):
        return Evidence.TITLE if _editions_agree(new, old) else Evidence.CORRECTION
    if not _editions_agree(new, old):
        return None
    is_respelt = _titles_alike(new, old) if same_author else new.title == old.title and _authors_alike(new, old)
    return Evidence.CORRECTION if is_respelt else None


def _same_author(one: Facts, other: Facts) -> bool:
    return bool(one.authors and other.authors) and _authors_agree(one, other)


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
    if one == other:
        return True
    if re.findall(r"\d+", one) != re.findall(r"\d+", other):
        return False
    matcher = SequenceMatcher(None, one[:200], other[:200])
    return matcher.quick_ratio() >= _ALIKE and matcher.ratio() >= _ALIKE


def _titles_alike(one: Facts, other: Facts) -> bool:
    return _alike(one.title, other.title)


def _authors_alike(one: Facts, other: Facts) -> bool:
    return _alike("".join(sorted(one.authors)), "".join(sorted(other.authors)))


def _agreement(new: Facts, old: Facts) -> int:
    """How many facts are the same, to choose between titles that fit as well."""
    same = sum(a == b for a, b in zip(new.edition, old.edition, strict=True))
    same += _TITLE_WEIGHT * (new.title == old.title) + (new.authors == old.authors) + (new.id == old.id)
    return same + len(new.barcodes & (old.barcodes | old.private)) + len(new.authors & old.authors)
