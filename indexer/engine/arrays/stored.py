"""Cards and sources, each compressed alone against a dictionary learnt from the segment's first records."""

import threading
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Literal

import zstandard

from indexer.engine.arrays.checked import MappedFile
from indexer.engine.arrays.pack import Pack, PackWriter, narrow, offsets_of
from indexer.engine.arrays.strings import Strings

SAMPLE_SIZE = 2000
_LEVEL = 3
Kind = Literal["card", "source"]
STORED = {"card": (".cards", 0, 1), "source": (".sources", 0, 1)}
"""The ending of each kind's file, its place among the kinds that alternate there, and their number."""


def _learn(samples: list[bytes]) -> bytes:
    if len(samples) * 2 < SAMPLE_SIZE:
        return b""
    try:
        return zstandard.train_dictionary(1 << 18, list(samples), k=1000, d=8, steps=1, level=_LEVEL).as_bytes()
    except zstandard.ZstdError:  # Too little text to learn from.
        return b""


def dictionaries(samples: Sequence[list[bytes]]) -> list[bytes]:
    """A dictionary for each sample. They are learnt at the same time."""
    with ThreadPoolExecutor(len(samples)) as pool:
        return list(pool.map(_learn, samples))


def _dictionary(data: bytes) -> zstandard.ZstdCompressionDict | None:
    return zstandard.ZstdCompressionDict(data) if data else None


class StoredWriter:
    """Writes a segment's cards, or its sources, to a pack."""

    def __init__(self, pack: PackWriter, dictionary: bytes) -> None:
        self._pack = pack
        self._lengths: list[int] = []
        pack.add("dictionary.0", dictionary)
        self._compress = zstandard.ZstdCompressor(_LEVEL, _dictionary(dictionary), write_dict_id=False).compress
        pack.add("stored.text", b"")

    def add(self, batch: Iterable[bytes]) -> None:
        """Compress and write the next items."""
        items = list(map(self._compress, batch))
        self._pack.extend("stored.text", b"".join(items))
        self._lengths += map(len, items)

    def finish(self) -> None:
        """Write where each item begins."""
        self._pack.add("stored.offsets", narrow(offsets_of(self._lengths)))


class Stored(threading.local):
    """Reads a segment's cards or sources. Each thread gets a decompressor of its own."""

    def __init__(self, file: MappedFile, place: int, kinds: int) -> None:
        pack = Pack(file)
        self._items, self._place, self._kinds = Strings(pack, "stored", searched=False), place, kinds
        self._decompress = zstandard.ZstdDecompressor(_dictionary(pack[f"dictionary.{place}"].tobytes())).decompress

    def get(self, doc: int) -> bytes:
        """One stored item, decompressed."""
        return self._decompress(self._items[self._kinds * doc + self._place])
