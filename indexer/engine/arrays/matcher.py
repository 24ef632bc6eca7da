"""Evaluates the query model over a generation's postings and columns."""

from collections.abc import Mapping
from typing import assert_never

import numpy as np

from indexer.engine.arrays.columns import Column
from indexer.engine.arrays.pack import Array, ArrayCache
from indexer.engine.arrays.postings import Postings
from indexer.engine.arrays.scored import NOTHING, Scored, common, intersection, raised, restrict, union
from indexer.engine.query import All, Boost, Either, Everything, Keys, Phrase, Prefix, Query, Range, Weighted, Word

_CACHED_KEYS = 16


class Matcher:
    """Finds and scores the documents that match a query."""

    def __init__(self, postings: Postings, columns: Mapping[str, Column], live: Array, cache: ArrayCache) -> None:
        self._postings, self._columns, self._live, self._cache = postings, columns, live, cache

    def match(self, query: Query, within: Array | None = None) -> Scored:
        """The live documents that match, among `within` if given. The arrays must not be changed."""
        if within is not None and not len(within):
            return NOTHING
        if isinstance(query, Word | Prefix):
            return restrict(self._postings.word(query), within)
        if isinstance(query, All):
            return self._all(query, within)
        if isinstance(query, Either):
            return union([self.match(part, within) for part in query.queries], len(self._live), query.best)
        if isinstance(query, Boost):
            docs, scores = self.match(query.query, within)
            return Scored(docs, np.full(len(docs), float(query.factor)) if query.constant else scores * query.factor)
        if isinstance(query, Phrase):
            return self._postings.phrase(query, within)
        if isinstance(query, Keys | Range):
            docs = self._holders(query, within)
            return Scored(docs, np.ones(len(docs)))
        if isinstance(query, Weighted):
            return Scored(*self._columns[query.column].best(query.scores, within))
        if isinstance(query, Everything):
            docs = self._live.nonzero()[0] if within is None else within
            return Scored(docs, np.zeros(len(docs)))
        assert_never(query)

    def _holders(self, query: Keys | Range, within: Array | None) -> Array:
        """Going through a whole column is dear, so its outcome is kept."""
        if (cached := self._cache.get(query)) is None:
            column = self._columns[query.column]
            wanted = column.find(query.keys) if isinstance(query, Keys) else column.between(query.low, query.high)
            if not wanted or (within is not None and len(within) * 16 < len(self._live)):
                return column.holders(wanted, within)
            cached = (column.holders(wanted, None),)
            if isinstance(query, Range) or len(query.keys) <= _CACHED_KEYS:
                self._cache.put(query, cached)
        return cached[0] if within is None else within.take(common(within, cached[0])[0])

    def _cost(self, query: Query) -> int:
        """Rare words go first, and what is dearer is only tried on what they leave."""
        if isinstance(query, Word | Prefix):
            return self._postings.matching(query)
        return len(self._live) + isinstance(query, Phrase)

    def _all(self, query: All, within: Array | None) -> Scored:
        if not query.required:
            within = self._live.nonzero()[0] if within is None else within
            found = Scored(within, np.zeros(len(within)))
        else:
            first, *others = sorted(query.required, key=self._cost)
            found = self.match(first, within)
            for other in others:
                if not len(found.docs):
                    return NOTHING
                found = Scored(*intersection(*found, *self._unrestricted(other, found.docs)))
        for excluded in query.excluded:
            keep = np.ones(len(found.docs), bool)
            keep[common(found.docs, self._unrestricted(excluded, found.docs).docs)[0]] = False
            found = Scored(found.docs[keep], found.scores[keep])
        for optional in query.optional if len(found.docs) else ():
            found = Scored(found.docs, raised(*found, *self._unrestricted(optional, found.docs)))
        return found

    def _unrestricted(self, query: Query, docs: Array) -> Scored:
        """A query's matches: at least those among `docs`, for a caller that intersects with them anyway."""
        if isinstance(query, Word | Prefix):
            return self._postings.word(query)
        # Keeping to most of the catalogue saves less than it costs.
        return self.match(query, docs if len(docs) * 2 < len(self._live) else None)
