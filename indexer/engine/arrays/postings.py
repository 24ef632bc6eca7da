"""Words and phrases as scored documents: true BM25F, which sums weighted frequencies before saturating."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, lru_cache

import numpy as np

from indexer import schema
from indexer.engine.arrays.blocks import inflated
from indexer.engine.arrays.checked import MappedFile
from indexer.engine.arrays.decoding import (
    DOC_MASK,
    DOC_SHIFT,
    FIELD_SHIFT,
    Posted,
    count_postings,
    occurrences,
    weighted_frequencies,
    weighted_occurrences,
)
from indexer.engine.arrays.layers import Layers
from indexer.engine.arrays.lexicon import Form
from indexer.engine.arrays.pack import Array, ArrayCache
from indexer.engine.arrays.scored import NOTHING, Scored, near
from indexer.engine.interface import K1, B
from indexer.engine.query import Phrase, Prefix, Weights, Word

COMMON = 3000
"""The positions of a word in more records than this are read a field at a time, where a phrase needs them."""
_REMEMBERED = 50_000


@lru_cache(maxsize=256)
def _by_number(known: tuple[str, ...], fields: Weights) -> Array:
    weights = dict(fields)
    return np.array([weights.get(name, 0.0) for name in known], float)


def _saturated(totals: Array, idf: float) -> Array:
    """BM25's scores for these weighted frequencies, computed in place."""
    divisors = totals + K1
    totals *= K1 + 1
    totals /= divisors
    totals *= idf
    return totals


class Postings:
    """Scores words and phrases from a generation's posting blocks."""

    def __init__(
        self,
        layers: Layers,
        fields: tuple[str, ...],
        files: Sequence[MappedFile],
        bases: list[int],
        english: Callable[[], Array],
        cache: ArrayCache,
    ) -> None:
        self._layers, self._fields = layers, fields
        self._files, self._bases, self._english_docs = files, bases, english
        self._live, self._slopes = layers.live, B / layers.averages
        self._size, self._alive = len(self._live), int(np.count_nonzero(self._live))
        self._worded = [name in schema.WORDED_FIELDS for name in fields]
        self._cache = cache
        self._counts: dict[str | Word | Prefix, int] = {}

    @cached_property
    def _barred(self) -> Array:
        """For each record, the `Form.language` that does not count in it."""
        barred = np.ones(self._size, np.int8)
        barred[self._english_docs()] = -1
        return barred

    def idf(self, matching: int) -> float:
        """BM25's inverse document frequency, for a word that so many records have."""
        return math.log(1 + (self._alive - matching + 0.5) / (matching + 0.5))

    def _remember(self, key: str | Word | Prefix, count: int) -> int:
        if len(self._counts) >= _REMEMBERED:
            self._counts.clear()
        self._counts[key] = count
        return count

    def frequency(self, term: str) -> int:
        """In how many fields of how many live records it occurs."""
        if (found := self._counts.get(term)) is not None:
            return found
        forms = self._forms(Word(term, ()))
        if self._alive == self._size:
            return self._remember(term, sum(row[2] for form in forms for row in form.rows if self._worded[row[0]]))
        posted = self._read(forms, self._worded)
        return self._remember(term, count_postings(posted, self._live, self._barred) if posted else 0)

    def matching(self, query: Word | Prefix) -> int:
        """How many records it finds, which is remembered for longer than they are."""
        found = self._counts.get(query)
        return self._remember(query, len(self.word(query).docs)) if found is None else found

    def word(self, query: Word | Prefix) -> Scored:
        """The documents that have a word or a prefix, with their scores."""
        if (cached := self._cache.get(query)) is not None:
            return Scored(*cached)
        weights, scored = _by_number(self._fields, query.fields), NOTHING
        if posted := self._read(self._forms(query), weights.tolist()):
            docs, totals = weighted_frequencies(
                posted, self._live, self._barred, weights, self._layers.lengths, self._slopes, 1 - B
            )
            scored = Scored(docs, _saturated(totals, self.idf(len(docs))))
        self._cache.put(query, scored)
        return scored

    def phrase(self, query: Phrase, within: Array | None) -> Scored:
        """Scored as one word whose idf is the sum of its terms'."""
        words = [Word(term, query.fields, query.variants) for term in query.terms]
        counts, weights = list(map(self.matching, words)), _by_number(self._fields, query.fields)
        if not all(counts):
            return NOTHING
        by_rarity = sorted(range(len(words)), key=counts.__getitem__)
        anchor = 0 if query.window else by_rarity[0]
        found = np.concatenate(list(self._occurrences(words[anchor], weights.nonzero()[0].tolist())))
        if within is not None:
            wanted = np.zeros(self._size, bool)
            wanted[within] = True
            found = found[wanted.take(found >> DOC_SHIFT & DOC_MASK)]
        for place in by_rarity:
            if place != anchor and len(found):
                low, high = (-query.window, query.window) if query.window else (place - anchor,) * 2
                fields = np.diff(found.searchsorted(np.arange(len(weights) + 1) << FIELD_SHIFT)).nonzero()[0]
                pieces = self._occurrences(words[place], fields.tolist())
                found = np.concatenate([near(found, others, low, high) for others in pieces])
        docs, totals = weighted_occurrences(found, self._size, weights, self._layers.lengths, self._slopes, 1 - B)
        return Scored(docs, _saturated(totals, sum(map(self.idf, counts))))

    def _forms(self, query: Word | Prefix) -> list[Form]:
        forms = []
        for lexicon in self._layers.lexicons:
            if isinstance(query, Prefix):
                forms += lexicon.starting(query.start)
            else:
                forms += lexicon.forms(query.term, query.variants, query.relatives)
        return forms

    def _occurrences(self, word: Word, fields: list[int]) -> Iterator[Array]:
        """In order, in one piece or more: at least those in the `fields`."""
        searched = _by_number(self._fields, word.fields).nonzero()[0].tolist()
        forms = None
        for piece in [(field,) for field in fields] if self.matching(word) > COMMON else [tuple(searched)]:
            if (cached := self._cache.get(key := (word.term, word.variants, piece))) is None:
                forms = forms or self._forms(word)
                posted = self._read(forms, [field in piece for field in range(len(self._fields))], positions=True)
                found = occurrences(posted, self._live, self._barred) if posted else NOTHING.docs
                if len(forms) > 1 or len(piece) > 1:
                    found.sort(kind="stable")  # It merges the runs that are in order already.
                self._cache.put(key, cached := (found,))
            yield cached[0]

    def _read(self, forms: Sequence[Form], searched: Sequence[float], positions: bool = False) -> list[Posted]:
        files, bases = self._files, self._bases
        return [
            (inflated(files[part].read(at, at + size), count, positions), count, bases[part], field, language, factor)
            for rows, factor, language in forms
            for field, part, count, at, size in rows
            if searched[field]
        ]
