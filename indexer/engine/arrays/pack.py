"""A file of named arrays, memory-mapped so that processes share it: the arrays, a JSON index, its length."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from indexer.engine.arrays.checked import MappedFile
from indexer.support.cache import LRUCache

Array = NDArray[Any]
ArrayCache = LRUCache[tuple[Array, ...]]


class PackWriter:
    """Writes named arrays one after the other. `writing` gives one."""

    def __init__(self, stream: BinaryIO) -> None:
        self._stream = stream
        self.index: dict[str, tuple[str, int, int]] = {}

    def add(self, name: str, data: Array | bytes) -> None:
        """Write an array under a name, aligned on eight bytes."""
        array = np.frombuffer(data, np.uint8) if isinstance(data, bytes) else np.ascontiguousarray(data)
        self._stream.write(bytes(-self._stream.tell() % 8))
        self.index[name] = (array.dtype.str, self._stream.tell(), array.size)
        self._stream.write(array.reshape(-1).data)

    def extend(self, name: str, data: bytes) -> None:
        """Lengthen the bytes that were added last."""
        kind, start, size = self.index[name]
        self.index[name] = (kind, start, size + self._stream.write(data))


@contextmanager
def writing(path: Path) -> Iterator[PackWriter]:
    """A writer for a new pack. The pack's index is written when the block ends."""
    with path.open("wb") as stream:
        writer = PackWriter(stream)
        yield writer
        index = json.dumps(writer.index).encode()
        stream.write(index + len(index).to_bytes(8, "little"))


class Pack:
    """A pack open for reading: `pack[name]` is an array, checked against the file's checksums."""

    def __init__(self, file: MappedFile) -> None:
        self.file = file
        size = int.from_bytes(file.read(file.size - 8, file.size), "little")
        self._index = json.loads(file.read(file.size - 8 - size, file.size - 8))

    def __getitem__(self, name: str) -> Array:
        array, start = self.unchecked(name), self.start(name)
        self.file.check(start, start + array.nbytes)
        return array

    def __contains__(self, name: str) -> bool:
        return name in self._index

    def unchecked(self, name: str) -> Array:
        """An array that has not been checked, for a caller that checks the few items it reads."""
        kind, start, size = self._index[name]
        return np.frombuffer(self.file.buffer, kind, size, start)

    def start(self, name: str) -> int:
        """Where an array begins in the file."""
        return int(self._index[name][1])


def offsets_of(lengths: Array | list[int]) -> Array:
    """Where each item starts, then where the last one ends."""
    offsets = np.zeros(len(lengths) + 1, np.int64)
    np.cumsum(lengths, out=offsets[1:], dtype=np.int64)
    return offsets


def narrow(array: Array) -> Array:
    """Offsets in 32 bits when they fit."""
    return array.astype(np.int32) if array[-1] < 2**31 else array


def spans(starts: Array, lengths: Array) -> Array:
    """The concatenation of `arange(start, start + length)` for every pair."""
    ends = lengths.cumsum()
    steps: Array = (starts - ends + lengths).repeat(lengths)
    steps += np.arange(len(steps))
    return steps


def run_starts(ordered: Array) -> Array:
    """Where each run of equal values begins."""
    changed = np.empty(len(ordered), bool)
    changed[:1] = True
    np.not_equal(ordered[1:], ordered[:-1], out=changed[1:])
    return changed.nonzero()[0]
