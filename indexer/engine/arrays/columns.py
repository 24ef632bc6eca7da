"""A column at search time: which documents hold a value, how often each value occurs, how documents sort."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from indexer.engine.arrays.pack import Array, Pack, run_starts, spans
from indexer.engine.arrays.strings import NoStrings, Strings
from indexer.engine.query import Bucket, Sort
from indexer.text.keys import LABEL


class Column:
    def __init__(self, values: Strings, read: Callable[[str], Array]) -> None:
        self.values, self._read = values, read

    @classmethod
    def of(cls, pack: Pack, name: str) -> "Column":
        return cls(Strings(pack, name), lambda part: pack[f"{name}.{part}"])

    @classmethod
    def empty(cls, size: int) -> "Column":
        """Stands for a column that a generation was built without."""
        return cls(NoStrings(), lambda part: np.zeros(size + 1 if part == "starts" else 0, np.int32))

    # Each array is checked when first read, and most searches need few.
    @cached_property
    def ordinals(self) -> Array:
        return self._read("ordinals")

    @cached_property
    def starts(self) -> Array:
        return self._read("starts")

    @cached_property
    def counts(self) -> Array:
        return self._read("counts")

    @cached_property
    def _size(self) -> int:
        return len(self.starts) - 1

    @cached_property
    def _single(self) -> bool:
        """Whether each document holds exactly one value."""
        return len(self.ordinals) == self._size and bool((self.starts[1:] != self.starts[:-1]).all())

    def find(self, keys: Sequence[str]) -> list[int]:
        return [at for key in keys if (at := self.values.find(key.encode())) is not None and self.counts[at]]

    def between(self, low: str, high: str) -> range:
        return range(self.values.position(low.encode()), self.values.position(high.encode() + b"\x02"))

    def held_by(self, docs: Array) -> tuple[Array, Array | None]:
        """The ordinals that the documents hold, end to end, and how many each holds unless that is one."""
        if self._single:
            return self.ordinals.take(docs), None
        starts = self.starts.take(docs)
        sizes = self.starts[1:].take(docs) - starts
        return self.ordinals.take(spans(starts, sizes)), sizes

    def holders(self, wanted: Sequence[int], within: Array | None) -> Array:
        """The documents that hold one of the ordinals, in order."""
        if not wanted:
            return np.empty(0, np.int64)
        if within is not None and len(within) * 16 < self._size:
            held, sizes = self.held_by(within)
            docs = (within if sizes is None else within.repeat(sizes))[self._among(held, wanted)]
            return docs[run_starts(docs)]
        docs = self._among(self.ordinals, wanted).nonzero()[0]
        if not self._single:
            docs = self.starts.searchsorted(docs.astype(self.starts.dtype), "right") - 1
            docs = docs[run_starts(docs)]
        return docs if within is None else np.intersect1d(docs, within, assume_unique=True)

    def best(self, scores: Sequence[tuple[str, float]], within: Array | None) -> tuple[Array, Array]:
        """The documents that hold one of the keys, and the highest score among each one's."""
        worth = dict(sorted((ordinal, score) for key, score in scores for ordinal in self.find([key])))
        docs = self.holders(list(worth), within)
        if not len(docs):
            return docs, np.empty(0)
        held, sizes = self.held_by(docs)
        ordinals = np.array(list(worth))
        places = ordinals.searchsorted(held).clip(max=len(worth) - 1)
        each = np.where(ordinals[places] == held, np.array(list(worth.values()), float)[places], 0.0)
        return docs, each if sizes is None else np.maximum.reduceat(each, sizes.cumsum() - sizes)

    def _among(self, held: Array, wanted: Sequence[int]) -> Array:
        if isinstance(wanted, range):
            return (held >= wanted.start) & (held < wanted.stop)
        if len(wanted) > 8:
            chosen = np.zeros(self.values.size, bool)
            chosen[list(wanted)] = True
            return chosen.take(held)
        found: Array = held == wanted[0]
        for ordinal in wanted[1:]:
            found |= held == ordinal
        return found

    def facet(self, docs: Array, limit: int, groups: Array | None = None) -> list[Bucket]:
        """The commonest values among the documents, counting each of their groups once if given."""
        if not len(self.ordinals) or not len(docs):
            return []
        held, sizes = self.held_by(docs)
        if groups is not None:
            pairs = np.sort((groups if sizes is None else groups.repeat(sizes)).astype(np.int64) << 32 | held)
            held = pairs[run_starts(pairs)] & 0xFFFFFFFF
        return self.top(*tally(held, self.values.size), limit)

    def top(self, ordinals: Array, counts: Array, limit: int) -> list[Bucket]:
        keys = ordinals - (counts.astype(np.int64) << 32)
        if len(keys) > limit:
            keys = np.partition(keys, limit)[:limit]
        return [self.bucket(key & 0xFFFFFFFF, -(key >> 32)) for key in sorted(keys.tolist()) if key < 0]

    def bucket(self, ordinal: int, count: int | None = None) -> Bucket:
        key, _, label = self.values[ordinal].decode().partition(LABEL)
        return Bucket(key, label or key, int(self.counts[ordinal]) if count is None else count)

    def ranks(self, docs: Array, sort: Sort) -> Array:
        """Numbers from 0 to the number of values that sort the documents."""
        held, sizes = self.held_by(docs)
        owners = np.arange(len(docs)) if sizes is None else np.arange(len(docs)).repeat(sizes)
        if sort.prefix:
            inside = self._among(held, self.values.starting(sort.prefix.encode()))
            held, owners = held[inside], owners[inside]
        firsts = run_starts(owners)
        ranks = np.full(len(docs), self.values.size)
        ranks[owners[firsts]] = self.values.size - 1 - held[firsts] if sort.descending else held[firsts]
        return ranks


def tally(values: Array, bound: int) -> tuple[Array, Array]:
    """The distinct values, all below `bound`, and how often each occurs."""
    if len(values) * 8 > bound:
        counts = np.bincount(values)
        distinct = counts.astype(bool).nonzero()[0]
        return distinct, counts[distinct]
    values = np.sort(values)
    firsts = run_starts(values)
    return values[firsts], np.diff(firsts, append=len(values))
