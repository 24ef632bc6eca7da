"""Merges the sorted strings of a base generation and of new segments."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import count, islice
from typing import NamedTuple

import numpy as np

from indexer.engine.arrays.pack import Array, PackWriter, narrow, offsets_of
from indexer.engine.arrays.strings import Strings, read_list, write_strings
from indexer.text.keys import LABEL, preferred_label

_LABEL = LABEL.encode()


class Merged(NamedTuple):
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
    numbers: dict[bytes, int] = defaultdict(count().__next__)
    best: list[bytes] = []
    numbered, disputed = [], []
    for data in lists:
        values = read_list(data)
        labelled = _LABEL[0] in data
        found = list(map(numbers.__getitem__, [value.partition(_LABEL)[0] for value in values] if labelled else values))
        if labelled:
            for number, value in zip(found, values, strict=True):
                if number == len(best):
                    best.append(value)
                elif best[number] != value:
                    best[number] = preferred_label((best[number], value))
                    disputed.append(number)
        else:
            best += islice(numbers, len(best), None)
        numbered.append(np.array(found, np.int32))
    del numbers
    order = sorted(range(len(best)), key=best.__getitem__)
    best = list(map(best.__getitem__, order))
    ordinals = np.empty(len(best), np.int32)
    clashes: list[int] = []
    if base is None:
        write_strings(pack, name, best)
        size, moved, ordinals[order] = len(best), np.empty(0, np.int32), np.arange(len(best))
    else:
        size, moved, ordinals[order], clashes = _splice(pack, name, base, best, used)
    contested = np.zeros(size, bool)
    contested[clashes] = contested[ordinals[disputed]] = True
    return Merged(size, moved, [ordinals[found] for found in numbered], contested)


def _splice(
    pack: PackWriter, name: str, base: Strings, values: list[bytes], used: Array | None
) -> tuple[int, Array, list[int], list[int]]:
    lengths = np.diff(base.offsets)
    inserted: list[int] = []
    inserted_lengths, ordinals, clashes, copied = [], [], [], 0
    pack.add(f"{name}.text", b"")
    for value in values:
        at = base.position(key := value.partition(_LABEL)[0])
        ordinals.append(at + len(inserted))
        pack.extend(f"{name}.text", base.between(copied, at))
        copied = at
        if at < base.size and (old := base[at]).partition(_LABEL)[0] == key:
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
