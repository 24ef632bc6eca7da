"""The files that make a generation a Whoosh index: term dictionary, lengths, stored ids, table of contents.

Searching does not import this module, nor Whoosh.
"""

import pickle
import struct
import warnings
import zlib
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from itertools import chain, repeat
from pathlib import Path
from typing import Any

import numpy as np

from indexer import schema
from indexer.engine.arrays.blocks import Encoded
from indexer.engine.arrays.pack import Array, offsets_of
from indexer.text.words import WORD, folding_table

with warnings.catch_warnings():
    # Compiling Whoosh 2.7.4 raises syntax warnings that its users can do nothing about.
    warnings.simplefilter("ignore")
    from whoosh import analysis, columns, fields, index
    from whoosh.codec import whoosh3
    from whoosh.filedb import filestore, structfile
    from whoosh.util import numeric

_INDEX_NAME = "MAIN"
_STATISTICS = [
    ("inlined", "u1"),
    ("total", ">f4"),
    ("count", ">u4"),
    ("shortest", "u1"),
    ("longest", "u1"),
    ("highest", ">f4"),
    ("first", ">u4"),
    ("last", ">u4"),
]
_TERM_INFO = np.dtype([*_STATISTICS, ("start", ">i8"), ("size", ">i4")])
_AFTER_DOC = b"\x85K\x01\x85C\x09\0\0\0\x01(K\0t.\x85\x87."
"""With `M` and a document's number before it, the pickle of that document, a weight of 1 and position 0."""
_INLINED_INFO = np.dtype([*_STATISTICS, ("opcode", "S1"), ("doc", "<u2"), ("rest", f"S{len(_AFTER_DOC)}")])
_KEY_HEAD = np.dtype([("key_size", ">i4"), ("value_size", ">i4"), ("field", ">u2")])
_SLOT = np.dtype([("hash", ">u4"), ("position", ">i8")])
_CRC_HASHING = 1


def whoosh_schema() -> Any:
    """Made of Whoosh's own classes and plain data, so that Whoosh alone can unpickle it and fold a query as we do."""
    split = analysis.RegexTokenizer(WORD) | analysis.LowercaseFilter()
    folded = split | analysis.CharsetFilter(folding_table())
    text = {name: fields.TEXT(split if name == "accented" else folded) for name in schema.FIELDS}
    return fields.Schema(id=fields.TEXT(analysis.IDTokenizer(), stored=True), **text)


class SegmentFiles:
    """Takes fields in alphabetical order, and the terms of each in byte order.

    The term dictionary is what Whoosh's `OrderedHashWriter` would write, a batch of terms at a time.
    """

    def __init__(self, folder: Path, segment: str, opened: ExitStack) -> None:
        self._stem = folder / segment
        self._postings = opened.enter_context(self._path(".pst").open("wb"))
        self._postings.write(b"\0")  # An empty file cannot be mapped.
        self._terms = opened.enter_context(self._path(".trm").open("wb"))
        self._terms.write(b"HSH3" + bytes([_CRC_HASHING]) + bytes(8))
        self._fields: dict[str, int] = {}
        self._slots = [np.empty(0, _SLOT)]

    def _path(self, ending: str) -> Path:
        return self._stem.with_name(self._stem.name + ending)

    def start_field(self, name: str, lengths: Array) -> None:
        """Begin a field, and write its length in each document."""
        self._fields[name] = len(self._fields)
        coded = np.searchsorted(numeric._length_byte_cache, lengths).clip(max=255).astype(np.uint8)
        self._path(f"._{name}_len.col").write_bytes(coded.tobytes())

    def add_terms(self, terms: list[bytes], blocks: Encoded) -> Array:
        """Return where each term's postings were put."""
        starts = offsets_of(blocks.sizes)[:-1] + self._postings.tell()
        self._postings.write(blocks.data)
        info = np.zeros(len(terms), _TERM_INFO)
        info["total"], info["count"], info["highest"] = blocks.totals, blocks.counts, blocks.highest
        info["shortest"], info["longest"], info["first"], info["last"] = 1, 255, blocks.first_docs, blocks.last_docs
        info["start"], info["size"] = starts, blocks.sizes
        self._list_terms(terms, info)
        return starts

    def _list_terms(self, terms: list[bytes], info: Array) -> None:
        heads, slots = (np.zeros(len(terms), kind) for kind in (_KEY_HEAD, _SLOT))
        lengths, field = np.fromiter(map(len, terms), np.int64, len(terms)), len(self._fields) - 1
        heads["key_size"], heads["value_size"], heads["field"] = lengths + 2, info.itemsize, field
        slots["position"] = offsets_of(lengths + heads.itemsize + info.itemsize)[:-1] + self._terms.tell()
        slots["hash"] = list(map(zlib.crc32, terms, repeat(zlib.crc32(field.to_bytes(2, "big")))))
        self._slots.append(slots)
        self._terms.write(b"".join(chain.from_iterable(zip(_items(heads), terms, _items(info), strict=True))))

    def add_ids(self, ids: Sequence[str]) -> None:
        """Write the ids as a field, for Whoosh's users. Sommaire finds a record by its `id` column.

        An id has one posting, which is inlined in the term dictionary: a block would take three times the room.
        """
        self.start_field("id", np.ones(len(ids), np.int64))
        docs = sorted(range(len(ids)), key=ids.__getitem__)
        info = np.ones(len(ids), _INLINED_INFO)
        info["first"] = info["last"] = info["doc"] = docs
        info["opcode"], info["rest"] = b"M", _AFTER_DOC
        self._list_terms([ids[doc].encode() for doc in docs], info)

    def finish(self, ids: Sequence[str]) -> None:
        """Write the end of the term dictionary, and the stored ids."""
        slots, directory = np.concatenate(self._slots).astype(_SLOT), b""
        buckets = slots["hash"] & 255
        for bucket in range(256):
            table = _hash_table(slots[buckets == bucket])
            directory += struct.pack("!qi", self._terms.tell(), len(table))
            self._terms.write(table.tobytes())
        extras = pickle.dumps({"fieldmap": self._fields, "indextype": "I", "indexlen": len(slots)}, 2)
        extras += slots["position"].astype(">u4").tobytes()
        self._terms.write(directory + extras + struct.pack("!i", len(extras)))
        with structfile.StructFile(self._path("._stored.col").open("wb")) as stream:
            column = columns.VarBytesColumn(allow_offsets=False).writer(stream)
            for number, record_id in enumerate(ids):
                column.add(number, _uncompressed_zlib(_pickled_id(record_id.encode())))
            column.finish(len(ids))


def _items(array: Array) -> list[bytes]:
    items: list[bytes] = array.view(f"V{array.itemsize}").tolist()
    return items


def _hash_table(slots: Array) -> Array:
    """Linear probing in a table three quarters full: in order of their home slot, entries take the next free one."""
    table = np.zeros(len(slots) + (len(slots) + 2) // 3, _SLOT)
    if len(slots):
        homes = (slots["hash"] >> 8) % len(table)
        order, steps = homes.argsort(), np.arange(len(slots))
        places = np.maximum.accumulate(homes[order] - steps) + steps
        inside = places < len(table)
        table[places[inside]] = slots[order[inside]]
        table[(table["position"] == 0).nonzero()[0][: np.count_nonzero(~inside)]] = slots[order[~inside]]
    return table


def _pickled_id(record_id: bytes) -> bytes:
    """The stored fields of a document, `{"id": ...}`, without the framing and the memo that `pickle` adds."""
    return b"}\x8c\x02idX%b%bs." % (len(record_id).to_bytes(4, "little"), record_id)


def _uncompressed_zlib(data: bytes) -> bytes:
    """Setting up a compressor would cost far more than these few bytes."""
    return b"x\x01\x01%b%b%b" % (
        struct.pack("<HH", len(data), len(data) ^ 0xFFFF),
        data,
        zlib.adler32(data).to_bytes(4, "big"),
    )


def segment_name(suffix: str) -> str:
    """The name that Whoosh gives the segment with this suffix."""
    return f"{_INDEX_NAME}_{suffix}"


def write_contents(folder: Path, segments: Iterable[tuple[str, int, set[int], dict[str, int]]]) -> None:
    """List the segments, each with its size, its deleted documents and its total length by field."""
    listed = []
    for name, size, deleted, lengths in segments:
        suffix = name.removeprefix(segment_name(""))
        listed.append(whoosh3.W3Segment(whoosh3.W3Codec(), _INDEX_NAME, size, suffix, deleted or None))
        listed[-1]._fieldlengths = lengths | {"id": size}
    index.TOC(whoosh_schema(), listed, 1).write(filestore.FileStorage(str(folder)), _INDEX_NAME)
