"""Merges the sorted strings of a base generation and of new segments."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from itertools import count
from typing import NamedTuple

import numpy as np

from indexer.compiled import compiled_if_available
from indexer.engine.arrays.pack import Array, PackWriter, narrow, offsets_of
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
    pack: PackWriter, name: str, base: Strings | None, lists: Iterable[Array], used: Array | None = None
) -> Merged:
    """Write the union of the base and the lists.

    The base is only copied, never compared or sorted again. `used` says which of its labels still count.
    """
    best, numbered, disputed = distinct_keys(list(lists), preferred_label)
    ordinals = np.arange(len(best), dtype=np.int32)
    clashes: list[int] = []
    if base is None:
        write_strings(pack, name, best)
        size, moved = len(best), np.empty(0, np.int32)
    else:
        size, moved, ordinals[:], clashes = _splice(pack, name, base, best, used)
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


def _splice(
    pack: PackWriter, name: str, base: Strings, values: list[bytes], used: Array | None
) -> tuple[int, Array, list[int], list[int]]:
    lengths = np.diff(base.offsets)
    inserted: list[int] = []
    inserted_lengths, ordinals, clashes, copied = [], [], [], 0
    pack.add(f"{name}.text", b"")
    for value in values:
        at = base.position(key := key_of(value))
        ordinals.append(at + len(inserted))
        pack.extend(f"{name}.text", base.between(copied, at))
        copied = at
        if at < base.size and key_of(old := base[at]) == key:
            if old != value and (used is None or used[at]):
                value = preferred_label((value, old))
                clashes.append(ordinals[-1])
            lengths[at] = len(value)
            copied += 1
        else:
            inserted.append(at)
            inserted_lengths.append(len(value))
        pack.extend(f"{name}.text", value)
    pack.extend(f"{name}.text", base.between(copied, base.size))
    places = np.array(inserted, np.int64)
    pack.add(f"{name}.offsets", narrow(offsets_of(np.insert(lengths, places, inserted_lengths))))
    before = np.arange(base.size)
    moved = (before + places.searchsorted(before, "right")).astype(np.int32)
    return base.size + len(inserted), moved, ordinals, clashes
