"""Sorted strings in a pack, looked up by bisection, and the merging of such lists."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from itertools import count, islice, pairwise

import numpy as np

from indexer.engine.arrays.pack import Array, Pack, PackWriter, narrow, offsets_of
from indexer.text.keys import preferred_label

_LABEL = b"\x01"
_STRIDE = 32


def write_strings(pack: PackWriter, name: str, values: Sequence[bytes]) -> None:
    pack.add(f"{name}.text", b"".join(values))
    pack.add(f"{name}.offsets", narrow(offsets_of(list(map(len, values)))))


class Strings:
    """Each string is a key, which `keys.LABEL` and a label may follow. Keys are distinct."""

    def __init__(self, pack: Pack, name: str) -> None:
        self._pack, self._name = pack, name
        self._at = pack.unchecked(f"{name}.offsets").data
        self._offsets_start = pack.start(f"{name}.offsets")
        self._buffer, self._start = pack.file.buffer, pack.start(f"{name}.text")
        self.size = len(self._at) - 1
        self._signposts: list[bytes] | None = None
        self._lookups = 0
        self._checked = False

    @property
    def offsets(self) -> Array:
        return self._pack[f"{self._name}.offsets"]

    def __len__(self) -> int:
        return self.size

    def __getitem__(self, ordinal: int) -> bytes:
        if self._checked:
            return self._buffer[self._start + self._at[ordinal] : self._start + self._at[ordinal + 1]]
        return self.between(ordinal, ordinal + 1)

    def between(self, first: int, end: int) -> bytes:
        file, offsets, width = self._pack.file, self._offsets_start, self._at.itemsize
        file.check(offsets + first * width, offsets + (end + 1) * width)
        return file.read(self._start + self._at[first], self._start + self._at[end])

    def all(self) -> list[bytes]:
        text = self.between(0, self.size)
        return [text[start:end] for start, end in pairwise(self._at.tolist())]

    def position(self, key: bytes) -> int:
        """The ordinal of the first string from `key` on."""
        if self._signposts is None:
            # A list that is used often keeps every 32nd string in memory, to do most of the bisection in C.
            self._lookups += 1
            if self._lookups * _STRIDE * 32 < self.size:
                return bisect_left(self, key)
            self._pack.file.check(self._start, self._start + int(self.offsets[-1]))
            self._checked = True
            self._signposts = [self[ordinal] for ordinal in range(0, self.size, _STRIDE)]
        end = bisect_left(self._signposts, key) * _STRIDE
        low, high = max(end - _STRIDE + 1, 0), min(end, self.size)
        buffer, start, at = self._buffer, self._start, self._at
        while low < high:
            middle = (low + high) >> 1
            if buffer[start + at[middle] : start + at[middle + 1]] < key:
                low = middle + 1
            else:
                high = middle
        return low

    def find(self, key: bytes) -> int | None:
        ordinal = self.position(key)
        return ordinal if ordinal < self.size and self[ordinal].partition(_LABEL)[0] == key else None

    def starting(self, prefix: bytes) -> range:
        first = self.position(prefix)
        for end in range(first, min(first + 4, self.size)):
            if not self[end].startswith(prefix):
                return range(first, end)
        return range(first, self.position(prefix + b"\xff"))


class NoStrings(Strings):
    def __init__(self) -> None:
        self.size = 0

    def position(self, key: bytes) -> int:
        return 0


def write_list(pack: PackWriter, name: str, values: Sequence[bytes]) -> None:
    """Strings that are only ever read all at once. No UTF-8 text holds the byte between them."""
    pack.add(name, b"\xff".join([*values, b""]))


def _keyed(part: Pack, name: str) -> tuple[list[bytes], list[bytes]]:
    text = part[name].tobytes()
    values = text.split(b"\xff")[:-1]
    return [value.partition(_LABEL)[0] for value in values] if _LABEL in text else values, values


def merge_strings(
    pack: PackWriter, name: str, base: Strings | None, parts: Sequence[Pack], used: Array | None = None
) -> tuple[int, Array, list[Array]]:
    """Write the union of the base and the parts' lists. Return its size, and the new ordinals of each one's strings.

    The base is only copied, never compared or sorted again. `used` says which of its labels still count.
    """
    numbers: dict[bytes, int] = defaultdict(count().__next__)
    best: list[bytes] = []
    numbered = []
    for part in parts:
        keys, values = _keyed(part, name)
        found = list(map(numbers.__getitem__, keys))
        if keys is values:
            best += islice(numbers, len(best), None)
        else:
            for number, value in zip(found, values, strict=True):
                if number == len(best):
                    best.append(value)
                elif best[number] != value:
                    best[number] = preferred_label((best[number], value))
        numbered.append(np.array(found, np.int32))
    del numbers
    order = sorted(range(len(best)), key=best.__getitem__)
    best = list(map(best.__getitem__, order))
    ordinals = np.empty(len(best), np.int32)
    if base is None:
        write_strings(pack, name, best)
        size, moved, ordinals[order] = len(best), np.empty(0, np.int32), np.arange(len(best))
    else:
        size, moved, ordinals[order] = _splice(pack, name, base, best, used)
    return size, moved, [ordinals[found] for found in numbered]


def _splice(
    pack: PackWriter, name: str, base: Strings, values: list[bytes], used: Array | None
) -> tuple[int, Array, list[int]]:
    lengths = np.diff(base.offsets)
    inserted: list[int] = []
    inserted_lengths, ordinals, copied = [], [], 0
    pack.add(f"{name}.text", b"")
    for value in values:
        at = base.position(key := value.partition(_LABEL)[0])
        ordinals.append(at + len(inserted))
        pack.extend(f"{name}.text", base.between(copied, at))
        copied = at
        if at < base.size and base[at].partition(_LABEL)[0] == key:
            if used is None or used[at]:
                value = preferred_label((value, base[at]))
            lengths[at] = len(value)
            copied += 1
        else:
            inserted.append(at)
            inserted_lengths.append(len(value))
        pack.extend(f"{name}.text", value)
    pack.extend(f"{name}.text", base.between(copied, base.size))
    places = np.array(inserted, np.int64)
    pack.add(f"{name}.offsets", narrow(offsets_of(np.insert(lengths, places, inserted_lengths))))
    old = np.arange(base.size)
    return base.size + len(inserted), (old + places.searchsorted(old, "right")).astype(np.int32), ordinals
