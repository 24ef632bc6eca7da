"""A `Table` in one file."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any
from zlib import crc32

import numpy as np

from indexer.engine.arrays.checked import Checksums, MappedFile
from indexer.engine.arrays.pack import Pack, narrow, offsets_of, writing
from indexer.engine.arrays.strings import Strings, write_strings
from indexer.engine.interface import Table


def write_table(path: Path, items: Iterable[tuple[str, bytes]]) -> None:
    """Write a table from items that are sorted by key."""
    keys, lengths = [], []
    with writing(path) as pack:
        pack.add("values.text", b"")
        for key, value in items:
            keys.append(key.encode())
            lengths.append(len(value))
            pack.extend("values.text", value)
        pack.add("values.offsets", narrow(offsets_of(lengths)))
        write_strings(pack, "keys", keys)
        # Most keys asked for are absent, and one flag for each hash says so without a bisection.
        flags = np.zeros(len(keys) * 32 + 8, bool)
        flags[np.array(list(map(crc32, keys)), np.int64) % len(flags)] = True
        pack.add("flags", np.packbits(flags, bitorder="little"))


class FileTable(Table):
    """A table that `write_table` wrote."""

    def __init__(self, file: MappedFile) -> None:
        self._file, pack = file, Pack(file)
        self._keys, self._values = Strings(pack, "keys"), Strings(pack, "values", searched=False)
        self._flags = pack["flags"].data

    def __reduce__(self) -> tuple[Any, ...]:
        return open_table, (self._file.path, self._file.expected)

    def get(self, keys: Sequence[str]) -> dict[str, bytes]:
        found, flags, size = {}, self._flags, len(self._flags) * 8
        for key in keys:
            flag = crc32(encoded := key.encode()) % size
            if flags[flag >> 3] >> (flag & 7) & 1 and (ordinal := self._keys.find(encoded)) is not None:
                found[key] = self._values[ordinal]
        return found

    def scan(self, start: str = "", backwards: bool = False) -> Iterator[tuple[str, bytes]]:
        at = self._keys.position(start.encode())
        for ordinal in range(at - 1, -1, -1) if backwards else range(at, self._keys.size):
            yield self._keys[ordinal].decode(), self._values[ordinal]


class EmptyTable(Table):
    """A table that was never written."""

    def get(self, keys: Sequence[str]) -> dict[str, bytes]:
        return {}

    def scan(self, start: str = "", backwards: bool = False) -> Iterator[tuple[str, bytes]]:
        return iter(())


def open_table(path: Path, expected: Checksums | None = None) -> Table:
    """The table in a file. It is empty if there is no such file and none is expected."""
    return FileTable(MappedFile(path, expected)) if expected or path.exists() else EmptyTable()
