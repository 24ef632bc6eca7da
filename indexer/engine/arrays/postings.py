"""Words and phrases as scored documents: true BM25F, which sums weighted frequencies before saturating."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache

import numpy as np

from indexer import schema
from indexer.engine.arrays import blocks
from indexer.engine.arrays.cache import ArrayCache
from indexer.engine.arrays.checked import MappedFile
from indexer.engine.arrays.lexicon import Form, Lexicon
from indexer.engine.arrays.pack import Array, Pack, spans
from indexer.engine.arrays.scored import NOTHING, Scored, restrict, summed
from indexer.engine.interface import K1, B
from indexer.engine.query import Phrase, Prefix, Weights, Word

# An occurrence is one number: document, field, position.
_FIELD_SHIFT, _DOC_SHIFT = 24, 29
_REMEMBERED = 50_000
COMMON = 100_000
"""The positions of a word in more records than this are read only where a phrase needs them, and not cached."""


@lru_cache(maxsize=256)
def _by_number(known: tuple[str, ...], fields: Weights) -> Array:
    weights = dict(fields)
    return np.array([weights.get(name, 0.0) for name in known])


class Postings:
    def __init__(
        self,
        pack: Pack,
        fields: tuple[str, ...],
        files: Sequence[MappedFile],
        bases: Array,
        english: Callable[[], Array],
        cache: int,
    ) -> None:
        self.lexicon, self._fields = Lexicon(pack), fields
        self._files, self._bases, self._english_docs = files, bases, english
        self._live, self._lengths = pack["live"], pack["lengths"]
        self._slopes = B / pack["averages"]
        self._size, self._alive = len(self._live), int(np.count_nonzero(self._live))
        self._cache = ArrayCache(cache)
        self._worded = tuple((name, 1.0) for name in schema.WORDED_FIELDS)
        self._frequencies: dict[str, int] = {}

    @cached_property
    def _barred(self) -> Array:
        """For each record, the `Form.language` that does not count in it."""
        barred = np.ones(self._size, np.int8)
        barred[self._english_docs()] = -1
        return barred

    def idf(self, matching: int) -> float:
        return math.log(1 + (self._alive - matching + 0.5) / (matching + 0.5))

    def frequency(self, term: str) -> int:
        """In how many fields of how many live records it occurs."""
        if (found := self._frequencies.get(term)) is None:
            forms = self.lexicon.forms(term)
            if self._alive < self._size:
                found = len(self._read(forms, self._worded, positions=False)[0])
            else:
                counted = _by_number(self._fields, self._worded).tolist()
                found = sum(row[2] for form in forms for row in form.rows if counted[row[0]])
            if len(self._frequencies) >= _REMEMBERED:
                self._frequencies.clear()
            self._frequencies[term] = found
        return found

    def word(self, query: Word | Prefix) -> Scored:
        if (cached := self._cache.get(query)) is not None:
            return Scored(*cached)
        docs, fields, frequencies, factors, _ = self._read(self._forms(query), query.fields, positions=False)
        scored = self._saturated(docs, fields, frequencies * factors, query.fields)
        scored.scores[:] *= self.idf(len(scored.docs))
        self._cache.put(query, scored)
        return scored

    def phrase(self, query: Phrase, within: Array | None) -> Scored:
        """Scored as one word whose idf is the sum of its terms'."""
        words = [Word(term, query.fields, query.variants) for term in query.terms]
        sets = [self.word(word) for word in words]
        by_rarity = sorted(range(len(words)), key=lambda place: len(sets[place].docs))
        for place in by_rarity:
            within = restrict(sets[place], within).docs
            if not len(within):
                return NOTHING
        assert within is not None
        anchor = 0 if query.window else by_rarity[0]
        needed = [within if len(s.docs) > max(COMMON, 2 * len(within)) else None for s in sets]
        found = self._occurrences(words[anchor], needed[anchor])
        starts = found.searchsorted(within << _DOC_SHIFT)
        found = found.take(spans(starts, found.searchsorted(within + 1 << _DOC_SHIFT) - starts))
        for place in by_rarity:
            if place != anchor and len(found):
                others = self._occurrences(words[place], needed[place])
                if query.window:
                    first = others.searchsorted(found - query.window)
                    found = found[others.searchsorted(found + query.window, "right") > first]
                else:
                    wanted = found + (place - anchor)
                    found = found[others.take(others.searchsorted(wanted), mode="clip") == wanted]
        fields = found >> _FIELD_SHIFT & (1 << _DOC_SHIFT - _FIELD_SHIFT) - 1
        scored = self._saturated(found >> _DOC_SHIFT, fields, np.ones(len(found)), query.fields)
        scored.scores[:] *= sum(self.idf(len(matching.docs)) for matching in sets)
        return scored

    def _forms(self, query: Word | Prefix) -> list[Form]:
        if isinstance(query, Prefix):
            return self.lexicon.starting(query.start)
        return self.lexicon.forms(query.term, query.variants, query.relatives)

    def _occurrences(self, word: Word, needed: Array | None) -> Array:
        """In order: all of them, or at least those in the `needed` documents."""
        if (cached := self._cache.get((word, "occurrences"))) is not None:
            return cached[0]
        docs, fields, frequencies, _, positions = self._read(self._forms(word), word.fields, True, needed)
        found: Array = (docs << _DOC_SHIFT | fields << _FIELD_SHIFT).repeat(frequencies) | positions
        found.sort()
        if needed is None:
            self._cache.put((word, "occurrences"), (found,))
        return found

    def _read(
        self, forms: Sequence[Form], weights: Weights, positions: bool, within: Array | None = None
    ) -> tuple[Array, ...]:
        """The live postings of the forms: documents, fields, frequencies, the forms' factors, positions."""
        searched = _by_number(self._fields, weights).tolist()
        data, lists = [], []
        for rows, factor, language in forms:
            for field, segment, count, start, size in rows:
                if searched[field]:
                    data.append(self._files[segment].read(start, start + size))
                    lists.append((field, segment, count, language, factor))
        if not lists:
            return NOTHING.docs, NOTHING.docs, NOTHING.docs, NOTHING.scores, NOTHING.docs
        table = np.array(lists)
        fields, segments, counts, languages = table[:, :4].T.astype(np.int64)
        docs, frequencies, spelt = blocks.decode(data, counts, self._bases.take(segments), positions)
        postings = docs, fields.repeat(counts), frequencies, table[:, 4].repeat(counts)
        keep = None
        if within is not None:  # They are all live.
            keep = np.isin(docs, within, kind="table")
        elif self._alive < self._size:
            keep = self._live.take(docs)
        if any(form.language for form in forms):
            allowed = self._barred.take(docs) != languages.astype(np.int8).repeat(counts)
            keep = allowed if keep is None else keep & allowed
        kept = None if keep is None or keep.all() else keep.nonzero()[0]
        places = blocks.decode_positions(spelt, frequencies, kept) if positions else NOTHING.docs
        return *(array if kept is None else array.take(kept) for array in postings), places

    def _saturated(self, docs: Array, fields: Array, frequencies: Array, weights: Weights) -> Scored:
        norms = self._slopes.take(fields) * self._lengths.take(fields * self._size + docs) + (1 - B)
        docs, totals = summed(docs, frequencies * _by_number(self._fields, weights).take(fields) / norms, self._size)
        return Scored(docs, totals * (K1 + 1) / (totals + K1))
