"""Sorted strings in small compressed blocks, for long lists of which a search reads only a few.

Each block holds the same number of strings, about a kilobyte of them. Under a list's name, a pack has:

- `.blocks`: the blocks, each compressed alone against `.dictionary`;
- `.heads`: for each block, the shortest start of its first string that comes after the block before;
- `.shape`: the number of strings, and how many make a block.
"""

import threading
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

import numpy as np
import zstandard

from indexer.engine.arrays.pack import Pack, PackWriter
from indexer.engine.arrays.strings import SEPARATOR, NoStrings, Strings, batches, write_strings

COMPRESSED_FROM = 1 << 18
"""The bytes of text under which a list is left as it is."""
_BLOCK_BYTES = 1024
_DICTIONARY_BYTES = 1 << 14
_SAMPLES = 128
_LEVEL = 1
_BLOCKS_A_CALL = 2048
_THREADS = 2


def write_compressed(pack: PackWriter, name: str, values: Iterable[bytes], model: Sequence[bytes] | Strings) -> None:
    """Write sorted, distinct strings, compressed if they are many. `model` is most of them, to learn from."""
    places = range(0, len(model), len(model) // _SAMPLES + 1)
    mean_length = sum(len(model[place]) + 1 for place in places) / max(len(places), 1)
    if not places or mean_length * len(model) < COMPRESSED_FROM:
        write_strings(pack, name, values)
        return
    per_block = round(_BLOCK_BYTES / mean_length) or 1
    samples = [range(place, min(place + per_block, len(model))) for place in places]
    dictionary = _learn([SEPARATOR.join(map(model.__getitem__, sample)) for sample in samples])
    heads: list[bytes] = []
    size = 0

    def blocks() -> Iterator[bytes]:
        nonlocal size
        last = b""
        for block in batches(values, per_block):
            heads.append(_first_difference(last, block[0]) if heads else b"")
            last = block[-1]
            size += len(block)
            yield SEPARATOR.join(block)

    write_strings(pack, f"{name}.blocks", _each_compressed(blocks(), dictionary))
    write_strings(pack, f"{name}.heads", heads)
    pack.add(f"{name}.dictionary", dictionary)
    pack.add(f"{name}.shape", np.array([size, per_block], np.int64))


def _each_compressed(blocks: Iterable[bytes], dictionary: bytes) -> Iterator[bytes]:
    """The blocks compressed one by one, on several threads where zstandard offers that: no worker is busy by now."""
    compressor = zstandard.ZstdCompressor(_LEVEL, zstandard.ZstdCompressionDict(dictionary), write_dict_id=False)
    for batch in batches(blocks, _BLOCKS_A_CALL):
        if len(batch) > _THREADS and "multi_compress_to_buffer" in zstandard.backend_features:
            frames = compressor.multi_compress_to_buffer(list(batch), _THREADS)
            yield from (frames[place].tobytes() for place in range(len(batch)))
        else:
            yield from map(compressor.compress, batch)


def _learn(samples: list[bytes]) -> bytes:
    try:
        learnt = zstandard.train_dictionary(_DICTIONARY_BYTES, list(samples), k=200, d=8, f=16, steps=1, level=_LEVEL)
    except zstandard.ZstdError:  # Too little text to learn from.
        return b""
    return learnt.as_bytes()


def _first_difference(earlier: bytes, later: bytes) -> bytes:
    """The later string, up to and with the first byte that sets it apart from the earlier one."""
    length = min(len(earlier), len(later))
    differing_bits = int.from_bytes(earlier[:length], "big") ^ int.from_bytes(later[:length], "big")
    shared = length - (differing_bits.bit_length() + 7) // 8
    return later[: shared + 1]


class CompressedStrings(Strings):
    """A list that `write_compressed` compressed. `Strings` explains its methods."""

    def __init__(self, pack: Pack, name: str) -> None:
        self.size, self._per_block = map(int, pack[f"{name}.shape"])
        self._bisector = None
        self._heads = Strings(pack, f"{name}.heads")
        self._blocks = Strings(pack, f"{name}.blocks", searched=False)
        dictionary = zstandard.ZstdCompressionDict(pack[f"{name}.dictionary"].tobytes())
        self._decompress = zstandard.ZstdDecompressor(dictionary).decompress
        self._decompressing = threading.Lock()
        self._last_read: tuple[int, list[bytes]] = (-1, [])
        """A block's number and its strings. A look-up reads the same block several times."""

    def _block(self, number: int) -> list[bytes]:
        last_number, values = self._last_read
        if number != last_number:
            data = self._blocks.between(number, number + 1)
            with self._decompressing:
                values = self._decompress(data).split(SEPARATOR)
            self._last_read = (number, values)
        return values

    def __getitem__(self, ordinal: int) -> bytes:
        return self._block(ordinal // self._per_block)[ordinal % self._per_block]

    def __iter__(self) -> Iterator[bytes]:
        return chain.from_iterable(map(self._block, range(self._blocks.size)))

    def position(self, key: bytes) -> int:
        number = self._heads.position(key + b"\0") - 1  # The last block whose head is not after the key.
        return number * self._per_block + bisect_left(self._block(number), key)


def open_strings(pack: Pack, name: str) -> Strings:
    """A sorted list of a pack, compressed or not. One that the pack lacks is empty."""
    if f"{name}.shape" in pack:
        return CompressedStrings(pack, name)
    return Strings(pack, name) if f"{name}.text" in pack else NoStrings()
