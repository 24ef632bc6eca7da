"""Sorted strings in a pack, looked up by bisection."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice, pairwise

from indexer.compiled import compiled_if_available
from indexer.engine.arrays.pack import Array, Pack, PackWriter, narrow, offsets_of

SEPARATOR = b"\xff"
"""Between strings that are read together. No UTF-8 text holds this byte."""
_LABEL = b"\x01"
_BATCH = 4096
_BYTES_A_LOOKUP = 1 << 14
"""About how many can be checked in the time that reading one string takes, if it checks as it goes."""


def key_of(value: bytes) -> bytes:
    """A value without its label."""
    return value.partition(_LABEL)[0]


def batches(values: Iterable[bytes], size: int) -> Iterator[list[bytes]]:
    """The values, so many at a time."""
    values = iter(values)
    while batch := list(islice(values, size)):
        yield batch


def write_strings(pack: PackWriter, name: str, values: Iterable[bytes]) -> None:
    """Write the values end to end, with where each begins."""
    lengths: list[int] = []
    pack.add(f"{name}.text", b"")
    for batch in batches(values, _BATCH):
        pack.extend(f"{name}.text", b"".join(batch))
        lengths += map(len, batch)
    pack.add(f"{name}.offsets", narrow(offsets_of(lengths)))


@compiled_if_available
class Bisector:
    """Looks up keys in sorted strings that are laid end to end."""

    def __init__(self, text: Array, offsets: Array) -> None:
        self._text, self._at = text.data, offsets.data

    def position(self, key: bytes) -> int:
        """The ordinal of the first string that is not before the key."""
        text, at = self._text, self._at
        return bisect_left(range(len(at) - 1), key, key=lambda ordinal: text[at[ordinal] : at[ordinal + 1]].tobytes())


class Strings:
    """A sorted list of strings in a pack. Each is a distinct key, which `keys.LABEL` and a label may follow."""

    def __init__(self, pack: Pack, name: str, searched: bool = True) -> None:
        """One that is not `searched`, such as records, is only ever checked where it is read."""
        self._searched = searched
        self._pack, self._name = pack, name
        self._at = pack.unchecked(f"{name}.offsets").data
        self._offsets_start = pack.start(f"{name}.offsets")
        self._buffer, self._start = pack.file.buffer, pack.start(f"{name}.text")
        self.size = len(self._at) - 1
        self._bisector: Bisector | None = None
        """Once all of the list has been checked."""
        self._lookups = 0

    @property
    def offsets(self) -> Array:
        """Where each string begins, and where the last one ends."""
        return self._pack[f"{self._name}.offsets"]

    def __len__(self) -> int:
        return self.size

    def __getitem__(self, ordinal: int) -> bytes:
        if self._bisector:
            return self._buffer[self._start + self._at[ordinal] : self._start + self._at[ordinal + 1]]
        if self._searched:
            self._count_lookup()
        return self.between(ordinal, ordinal + 1)

    def _count_lookup(self) -> None:
        """A list that is much used is checked once and for all."""
        self._lookups += 1
        if self._lookups * _BYTES_A_LOOKUP >= self._at[-1]:
            self._bisector = Bisector(self._pack[f"{self._name}.text"], self.offsets)

    def between(self, first: int, end: int) -> bytes:
        """The strings from ordinal `first` to just before `end`, end to end."""
        file, offsets, width = self._pack.file, self._offsets_start, self._at.itemsize
        file.check(offsets + first * width, offsets + (end + 1) * width)
        return file.read(self._start + self._at[first], self._start + self._at[end])

    def __iter__(self) -> Iterator[bytes]:
        for first in range(0, self.size, _BATCH):
            end = min(first + _BATCH, self.size)
            text = self.between(first, end)
            bounds = self.offsets[first : end + 1] - self._at[first]
            yield from [text[start:stop] for start, stop in pairwise(bounds.tolist())]

    def position(self, key: bytes) -> int:
        """The ordinal of the first string from `key` on."""
        return self._bisector.position(key) if self._bisector else bisect_left(self, key)

    def find(self, key: bytes) -> int | None:
        """The ordinal of a key, or None."""
        ordinal = self.position(key)
        return ordinal if ordinal < self.size and self[ordinal].partition(_LABEL)[0] == key else None

    def starting(self, prefix: bytes) -> range:
        """The ordinals of the strings that begin with a prefix."""
        if self._bisector:
            return range(self._bisector.position(prefix), self._bisector.position(prefix + b"\xff"))
        first = self.position(prefix)
        for end in range(first, min(first + 4, self.size)):
            if not self[end].startswith(prefix):
                return range(first, end)
        return range(first, self.position(prefix + b"\xff"))


class NoStrings(Strings):
    """An empty list, for a column that a generation lacks."""

    def __init__(self) -> None:
        self.size, self._bisector = 0, None

    def position(self, key: bytes) -> int:
        return 0


def write_list(pack: PackWriter, name: str, values: Sequence[bytes]) -> None:
    """Strings that are only ever read all at once."""
    pack.add(name, SEPARATOR.join([*values, b""]))


def read_list(data: Array) -> list[bytes]:
    """The strings that `write_list` wrote."""
    return data.tobytes().split(SEPARATOR)[:-1]
