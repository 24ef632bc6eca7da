"""Merges the sorted strings of a base generation and of new segments."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, count, islice
from typing import NamedTuple

import numpy as np

from indexer.compiled import compiled_if_available
from indexer.engine.arrays.compressed import write_compressed
from indexer.engine.arrays.pack import Array, PackWriter
from indexer.engine.arrays.strings import Strings, key_of, read_list, write_strings
from indexer.text.keys import preferred_label


class Merged(NamedTuple):
    """The size of a merged list, and where the strings of its sources went."""

    size: int
    moved: Array
    """The new ordinals of the base's strings."""
    maps: list[Array]
    """Those of each list's strings."""
    contested: Array
    """By ordinal, whether the key came with several labels."""


def merge_strings(
    pack: PackWriter,
    name: str,
    base: Strings | None,
    lists: Iterable[Array],
    used: Array | None = None,
    compressed: bool = False,
) -> Merged:
    """Write the union of the base and the lists.

    The base is only copied, never compared or sorted again. `used` says which of its labels still count.
    """
    best, numbered, disputed = distinct_keys(list(lists), preferred_label)
    ordinals = np.arange(len(best), dtype=np.int32)
    clashes: list[int] = []
    values: Iterable[bytes] = best
    size, moved = len(best), np.empty(0, np.int32)
    if base is not None:
        values = splice = _Splice(base, best, used)
        size, moved = splice.size, splice.moved
        ordinals[:] = splice.ordinals
        clashes = splice.clashes
    if compressed:
        write_compressed(pack, name, values, base if base and base.size > len(best) else best)
    else:
        write_strings(pack, name, values)
    contested = np.zeros(size, bool)
    contested[clashes] = contested[ordinals[disputed]] = True
    return Merged(size, moved, [ordinals[found] for found in numbered], contested)


@compiled_if_available
def distinct_keys(
    lists: list[Array], prefer: Callable[[Iterable[bytes]], bytes]
) -> tuple[list[bytes], list[Array], list[int]]:
    """A value for each key, in order; the places there of each list's values; those of keys with several values."""
    numbers: dict[bytes, int] = defaultdict(count().__next__)
    best: list[bytes] = []
    numbered, disputed = [], []
    for data in lists:
        values = read_list(data)
        found = list(map(numbers.__getitem__, map(key_of, values)))
        for number, value in zip(found, values, strict=True):
            if number == len(best):
                best.append(value)
            elif best[number] != value:
                best[number] = prefer((best[number], value))
                disputed.append(number)
        numbered.append(np.array(found, np.int32))
    del numbers
    order = sorted(range(len(best)), key=best.__getitem__)
    places = np.empty(len(best), np.int32)
    places[order] = np.arange(len(best))
    return [best[at] for at in order], [places[found] for found in numbered], np.unique(places[disputed]).tolist()


class _Splice:
    """Sorted values, fitted among those of a base. Iterating gives the strings of both, in order."""

    def __init__(self, base: Strings, values: list[bytes], used: Array | None) -> None:
        self._base = base
        self._edits: list[tuple[int, bytes, bool]] = []
        """An ordinal of the base, the value that goes there, and whether it replaces the base's."""
        self.ordinals: list[int] = []
        """The new ordinal of each value."""
        self.clashes: list[int] = []
        """Those of the keys that the base labels otherwise."""
        inserted: list[int] = []
        for value in values:
            at = base.position(key := key_of(value))
            self.ordinals.append(at + len(inserted))
            if at == base.size or key_of(old := base[at]) != key:
                inserted.append(at)
                self._edits.append((at, value, False))
            elif old != value:
                if used is None or used[at]:
                    value = preferred_label((value, old))
                    self.clashes.append(self.ordinals[-1])
                self._edits.append((at, value, True))
        self.size = base.size + len(inserted)
        before = np.arange(base.size)
        self.moved = (before + np.array(inserted, np.int64).searchsorted(before, "right")).astype(np.int32)

    def __iter__(self) -> Iterator[bytes]:
        return chain.from_iterable(self._runs())

    def _runs(self) -> Iterator[Iterable[bytes]]:
        old, passed = iter(self._base), 0
        for at, value, replaces in self._edits:
            yield islice(old, at - passed)
            yield (value,)
            passed = at
            if replaces:
                next(old)
                passed += 1
        yield old
