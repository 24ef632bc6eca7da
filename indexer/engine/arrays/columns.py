"""A column at search time: which documents hold a value, how often each value occurs, how documents sort."""

from collections.abc import Iterator, Sequence
from copy import copy
from functools import cached_property, partial

import numpy as np

from indexer.compiled import compiled_if_available
from indexer.engine.arrays.compressed import open_strings
from indexer.engine.arrays.pack import Array, Pack, run_starts, spans
from indexer.engine.arrays.scored import common, owners
from indexer.engine.arrays.strings import Strings
from indexer.engine.query import Bucket, Sort
from indexer.text.keys import LABEL
from indexer.text.words import Memo

_MANY = 1000
_FIRST_LOOK = 256
Layer = tuple[Array, Array | None, Array | None]
"""Of a run of documents: their ordinals, where each one's start unless each holds one, and what renumbers them."""


class Column:
    """One column of a generation: its sorted values, and the ordinals of those that each document holds."""

    def __init__(self, pack: Pack, name: str, values: Strings | None = None) -> None:
        """A column that the generation was built without is empty."""
        self._pack, self._name, self._size = pack, name, len(pack.unchecked("live"))
        self.values = open_strings(pack, name) if values is None else values
        self._named = Memo(partial(_key_and_label, self.values), 4000)

    def _read(self, part: str) -> Array:
        return self._pack[name] if (name := f"{self._name}.{part}") in self._pack else np.zeros(0, np.int32)

    # Each array is checked when first read, and most searches need few.
    @cached_property
    def ordinals(self) -> Array:
        """The ordinals that the documents hold, end to end."""
        return self._read("ordinals")

    @cached_property
    def starts(self) -> Array:
        """Where each document's ordinals begin, and where the last one's end."""
        if len(stored := self._read("starts")):
            return stored
        return np.arange(self._size + 1, dtype=np.int32) if len(self.ordinals) else np.zeros(self._size + 1, np.int32)

    @cached_property
    def counts(self) -> Array:
        """How many documents hold each value."""
        return self._read("counts")

    @cached_property
    def single(self) -> bool:
        """Whether each document holds exactly one value."""
        return len(self.ordinals) == self._size and bool(np.diff(self._read("starts")).all())

    @cached_property
    def layers(self) -> list[Layer]:
        """The documents' ordinals as `Layer`s. There is one, unless the column has recent changes."""
        return [(self.ordinals, None if self.single else self.starts, None)]

    @cached_property
    def _few_holders(self) -> Array | None:
        """The documents that hold anything, if they are few."""
        sparse = sum(len(layer[0]) for layer in self.layers) * 100 < self._size
        return self.holders(range(self.values.size), None) if sparse else None

    def counted_over(self, docs: Array) -> "Column":
        """The same column, with the counts of these documents alone."""
        part = copy(self)
        part.counts = np.bincount(self.held_by(docs)[0], minlength=self.values.size).astype(np.int32)
        return part

    def in_use(self, start: int, limit: int, backwards: bool) -> list[int]:
        """The first ordinals that some document holds, from `start` on, or backwards from just before it."""
        ahead = self.counts[:start][::-1] if backwards else self.counts[start:]
        steps = ahead[: limit * 2].nonzero()[0]
        if len(steps) < limit:
            steps = ahead.nonzero()[0]
        ordinals: list[int] = (start - 1 - steps[:limit] if backwards else start + steps[:limit]).tolist()
        return ordinals

    def find(self, keys: Sequence[str]) -> list[int]:
        """The ordinals of those keys that some document holds."""
        return [at for key in keys if (at := self.values.find(key.encode())) is not None and self.counts[at]]

    def between(self, low: str, high: str) -> range:
        """The ordinals of the keys from `low` to `high`, both included."""
        return range(self.values.position(low.encode()), self.values.position(high.encode() + b"\x02"))

    def held_by(self, docs: Array) -> tuple[Array, Array | None]:
        """The ordinals that the documents hold, end to end, and how many each holds unless that is one."""
        return _held(self.layers, docs)

    def holders(self, wanted: Sequence[int], within: Array | None) -> Array:
        """The documents that hold one of the ordinals, in order."""
        if not wanted:
            return np.empty(0, np.int64)
        if within is not None:
            held, sizes = self.held_by(within)
            docs = (within if sizes is None else within.repeat(sizes))[self._among(held, wanted)]
            return docs[run_starts(docs)]
        return self._every_holder(wanted)

    def _every_holder(self, wanted: Sequence[int]) -> Array:
        places = self._among(self.ordinals, wanted).nonzero()[0]
        return places if self.single else owners(places, self.starts)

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
        if isinstance(wanted, range) and len(wanted) > 1:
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
        if not self.values.size or not len(docs):
            return []
        if groups is not None:
            held, sizes = self.held_by(docs)
            pairs = np.sort((groups if sizes is None else groups.repeat(sizes)).astype(np.int64) << 32 | held)
            held = (pairs[run_starts(pairs)] & 0xFFFFFFFF).astype(np.int32)
            return self._buckets(commonest_held([(held, None, None)], np.arange(len(held)), self.values.size, limit))
        if len(docs) > _MANY and self._few_holders is not None:
            docs = docs.take(common(docs, self._few_holders)[0])
        return self._buckets(commonest_held(self.layers, docs, self.values.size, limit))

    def glance(self, docs: Array) -> list[Bucket]:
        """The commonest value among ever more of the documents, until two of them hold it."""
        size = _FIRST_LOOK
        while size < len(docs):
            found = self.facet(docs[:size], 1)
            if found and found[0].count > 1:
                return found
            size *= 16
        return self.facet(docs, 1)

    def top(self, span: range, limit: int) -> list[Bucket]:
        """The commonest of these values in the whole catalogue."""
        return self._buckets(_top(np.arange(span.start, span.stop), self.counts[span.start : span.stop], limit))

    def _buckets(self, counted: list[tuple[int, int]]) -> list[Bucket]:
        named = self._named
        return [Bucket(*named[ordinal], count) for ordinal, count in counted]

    def bucket(self, ordinal: int) -> Bucket:
        """A value's key and label, with its count in the whole catalogue."""
        return Bucket(*_key_and_label(self.values, ordinal), int(self.counts[ordinal]))

    def every_bucket(self) -> Iterator[Bucket]:
        """The bucket of each value in use, in order."""
        for value, count in zip(self.values, self.counts.tolist(), strict=True):
            if count:
                key, _, label = value.decode().partition(LABEL)
                yield Bucket(key, label or key, count)

    def ranks(self, docs: Array, sort: Sort) -> Array:
        """Numbers from 0 to the number of values that sort the documents."""
        held, sizes = self.held_by(docs)
        if sizes is None and not sort.prefix:
            return (self.values.size - 1 - held if sort.descending else held).astype(np.int64)
        owners = np.arange(len(docs)) if sizes is None else np.arange(len(docs)).repeat(sizes)
        if sort.prefix:
            inside = self._among(held, self.values.starting(sort.prefix.encode()))
            held, owners = held[inside], owners[inside]
        firsts = run_starts(owners)
        ranks = np.full(len(docs), self.values.size)
        ranks[owners[firsts]] = self.values.size - 1 - held[firsts] if sort.descending else held[firsts]
        return ranks


def _key_and_label(values: Strings, ordinal: int) -> tuple[str, str]:
    key, _, label = values[ordinal].decode().partition(LABEL)
    return key, label or key


def _held(layers: list[Layer], docs: Array) -> tuple[Array, Array | None]:
    (ordinals, starts, places), *later = layers
    if later:
        late = docs >= (size := len(ordinals) if starts is None else len(starts) - 1)
        if late.any():
            return _interleaved(late, _held(layers[:1], docs[~late]), _held(later, docs[late] - size))
    sizes = None
    if starts is not None:
        firsts = starts.take(docs)
        docs = spans(firsts, sizes := starts[1:].take(docs) - firsts)
    return ordinals.take(docs) if places is None else places.take(ordinals.take(docs)), sizes


def _interleaved(late: Array, *parts: tuple[Array, Array | None]) -> tuple[Array, Array | None]:
    """What some documents hold and what the `late` ones do, back in the documents' order."""
    (early_held, early_sizes), (late_held, late_sizes), sizes = *parts, None
    if early_sizes is not None or late_sizes is not None:
        sizes = np.empty(len(late), np.int32)
        sizes[~late], sizes[late] = (1 if some is None else some for some in (early_sizes, late_sizes))
        late = late.repeat(sizes)
    held = np.empty(len(late), np.int32)
    held[~late], held[late] = early_held, late_held
    return held, sizes


@compiled_if_available
def commonest_held(layers: list[Layer], docs: Array, bound: int, limit: int) -> list[tuple[int, int]]:
    """Ordinals, all below `bound`, with their counts. The documents are in order."""
    held = _held(layers, docs)[0]
    if len(held) * 8 > bound:
        counts = np.bincount(held)
        distinct = counts.astype(bool).nonzero()[0]
        return _top(distinct, counts[distinct], limit)
    held.sort()
    firsts = run_starts(held)
    return _top(held[firsts], np.diff(firsts, append=len(held)), limit)


def _top(ordinals: Array, counts: Array, limit: int) -> list[tuple[int, int]]:
    keys = ordinals - (counts.astype(np.int64) << 32)
    if len(keys) > limit:
        keys = np.partition(keys, limit)[:limit]
    return [(key & 0xFFFFFFFF, -(key >> 32)) for key in sorted(keys.tolist()) if key < 0]
