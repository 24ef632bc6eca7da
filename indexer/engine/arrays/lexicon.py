"""The words of a generation: where their postings are, which are forms of one another, which look alike."""

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from indexer.engine.arrays.pack import Pack
from indexer.engine.arrays.strings import Strings
from indexer.engine.interface import MAX_PREFIX_TERMS, TooManyTerms
from indexer.text.stems import base_form, english_stem, french_root

ROW = np.dtype([("field", "u1"), ("segment", "<u2"), ("count", "<u2"), ("start", "<u4"), ("size", "<u4")])
"""One word's postings in one field of one segment."""

STEMMERS = {"f": base_form, "e": english_stem, "r": french_root}


def stem_entries(word: str) -> list[bytes]:
    """A word's lines in the `stems` list: one for each stemmer that changes it."""
    stemmers = STEMMERS.items() if word.isascii() else [("f", base_form)]
    return [stem_entry(kind, stem, word) for kind, stemmer in stemmers if (stem := stemmer(word)) != word]


def stem_entry(kind: str, stem: str, word: str = "") -> bytes:
    """The line of the `stems` list that leads from a stem to a word spelt otherwise."""
    return f"{kind}{stem}\x02{word}".encode()


class Form(NamedTuple):
    """The rows of postings of one form of a word, and what an occurrence of that form counts for."""

    rows: list[tuple[int, int, int, int, int]]
    factor: float = 1.0
    language: int = 0
    """1 counts in English records only, -1 in the others only."""


class Lexicon:
    """The word directory of one layer."""

    def __init__(self, pack: Pack, first_segment: int = 0) -> None:
        self._first = first_segment
        self._file, self._rows_start = pack.file, pack.start("rows")
        self._words, self._stems = Strings(pack, "words"), Strings(pack, "stems")
        self._rows, self._starts = pack.unchecked("rows").view(ROW), pack["rows.starts"].data

    def _rows_of(self, first: int, end: int) -> list[tuple[int, int, int, int, int]]:
        first, end = self._starts[first], self._starts[end]
        self._file.check(self._rows_start + first * ROW.itemsize, self._rows_start + end * ROW.itemsize)
        rows: list[tuple[int, int, int, int, int]] = self._rows[first:end].tolist()
        return [(row[0], self._first + row[1], row[2], row[3], row[4]) for row in rows] if self._first else rows

    def forms(self, term: str, variants: float = 0.0, relatives: float = 0.0) -> list[Form]:
        """A term and, if they count for anything, its variants and the words of its family."""
        if not variants and not relatives:
            return [] if (at := self._words.find(term.encode())) is None else [Form(self._rows_of(at, at + 1))]
        wanted = {term.encode(): [(1.0, 0)]}
        if term.isalpha():
            for kind, factor, language in (("f", variants, 0), ("e", variants, 1), ("r", relatives, -1)):
                for word in self._sharing(kind, term) if factor else ():
                    uses = wanted.setdefault(word, [])
                    if not uses or uses[0][1]:
                        uses.append((factor, language))
        forms = []
        for word, uses in wanted.items():
            if (at := self._words.find(word)) is not None:
                rows = self._rows_of(at, at + 1)
                forms += [Form(rows, *use) for use in uses]
        return forms

    def _sharing(self, kind: str, term: str) -> list[bytes]:
        """The words that may have the term's stem."""
        stem = STEMMERS[kind](term)
        prefix = stem_entry(kind, stem)
        words = [self._stems[ordinal][len(prefix) :] for ordinal in self._stems.starting(prefix)]
        return [*words, stem.encode()] if STEMMERS[kind](stem) == stem else words

    def starting(self, prefix: str) -> list[Form]:
        """All the words with a prefix, as one form. Raises `TooManyTerms` past the limit."""
        ordinals = self._words.starting(prefix.encode())
        if len(ordinals) > MAX_PREFIX_TERMS:
            raise TooManyTerms(prefix)
        return [Form(self._rows_of(ordinals.start, ordinals.stop))]

    @cached_property
    def _by_length(self) -> dict[int, list[str]]:
        lists = defaultdict(list)
        for word in map(bytes.decode, self._words):
            if not word.isdigit():
                lists[len(word)].append(word)
        return dict(lists)

    def matching(self, pattern: str, lengths: range) -> Iterator[str]:
        """The words of these lengths that a regular expression matches whole. Some may be of deleted records only."""
        matches = re.compile(pattern).fullmatch
        for length in lengths:
            yield from filter(matches, self._by_length.get(length, ()))

    def similar(self, term: str, edits: int) -> Iterator[tuple[str, int]]:
        """Other words within so many edits, with their distances. Some may be of deleted records only."""
        from rapidfuzz import process
        from rapidfuzz.distance import OSA

        for length in range(len(term) - edits, len(term) + edits + 1):
            words = self._by_length.get(length, [])
            for word, distance, _ in process.extract(term, words, scorer=OSA.distance, score_cutoff=edits, limit=None):
                if distance:
                    yield word, int(distance)
