"""Sorted strings in a pack, looked up by bisection."""

from bisect import bisect_left
from collections.abc import Sequence
from itertools import pairwise

from indexer.engine.arrays.pack import Array, Pack, PackWriter, narrow, offsets_of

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


def read_list(data: Array) -> list[bytes]:
    return data.tobytes().split(b"\xff")[:-1]
