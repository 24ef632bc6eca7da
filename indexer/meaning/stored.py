"""One generation's vectors, in one file. A record's passages are consecutive rows, the main one first."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from hashlib import blake2b
from pathlib import Path
from typing import NamedTuple

import numpy as np

from indexer.engine.arrays.checked import MappedFile
from indexer.engine.arrays.pack import Array, Pack, writing
from indexer.engine.arrays.strings import Strings, write_strings
from indexer.meaning.matrix import Matrix, write_matrix
from indexer.meaning.model import Vector

_BLOCK = 2048


class Near(NamedTuple):
    """A record whose vector is near the query's."""

    id: str
    cosine: float
    entry: int
    """The number of the first contents entry of the best passage, or 0 for the main passage."""


@dataclass
class Rows:
    """Records or headings to be written, with their passages."""

    names: list[bytes]
    hashes: Array
    """Of each name."""
    entries: Array
    keys: Array
    """Of each passage's text, in the cache."""
    vectors: Array
    chosen: Array
    """Which rows of `vectors` are the passages'."""


def hashed(ids: Sequence[str]) -> Array:
    """A 64-bit hash of each id, by which a record is found in the file."""
    digests = (blake2b(record_id.encode(errors="replace"), digest_size=8).digest() for record_id in ids)
    return np.frombuffer(b"".join(digests), "<u8")


def write_vectors(path: Path, records: Sequence[Rows], headings: Rows) -> None:
    """Writes a generation's file: the records' passages, part after part, and the headings."""
    with writing(path) as pack:
        for name, parts in (("records", records), ("headings", [headings])):
            write_strings(pack, name, [value for part in parts for value in part.names])
            pack.add(f"{name}.keys", np.concatenate([part.keys for part in parts]))
            write_matrix(pack, name, headings.vectors.shape[1], lambda parts=parts: _blocks(parts))  # type: ignore[misc]
        hashes = np.concatenate([part.hashes for part in records])
        entries = np.concatenate([part.entries for part in records]).astype(np.int32)
        pack.add("entries", entries)
        pack.add("starts", (entries == 0).nonzero()[0])
        pack.add("by_hash", order := hashes.argsort())
        pack.add("hashes", hashes[order])


def _blocks(parts: Sequence[Rows]) -> Iterator[Array]:
    for part in parts:
        for at in range(0, len(part.chosen), _BLOCK):
            yield part.vectors[part.chosen[at : at + _BLOCK]]


class StoredVectors:
    """The vectors that `write_vectors` wrote, ready to search."""

    def __init__(self, file: MappedFile) -> None:
        """Checks the whole file, so that no search meets damage. Raises `Damaged`."""
        file.check()
        file.release()
        self.file, pack = file, Pack(file)
        self.passages, self.headings = Matrix(pack, "records"), Matrix(pack, "headings")
        self._ids, self._labels = Strings(pack, "records"), Strings(pack, "headings")
        self._id_offsets, self._id_text = self._ids.offsets, pack["records.text"].data
        self._entries, self._starts = pack["entries"], pack["starts"]
        self._hashes, self._by_hash = pack["hashes"], pack["by_hash"]
        self.keys = pack["records.keys"], pack["headings.keys"]

    def nearest(self, vector: Vector, limit: int) -> list[Near]:
        """The records nearest to a vector, best first, each by its best passage."""
        wanted = limit if self.passages.size == len(self._starts) else 3 * limit
        while True:
            rows, cosines = self.passages.best(vector, wanted)
            owners = self._starts.searchsorted(rows, "right") - 1
            firsts = np.sort(np.unique(owners, return_index=True)[1])[:limit]
            if len(firsts) >= limit or len(rows) < wanted:
                break
            wanted *= 4
        spans = zip(*(self._id_offsets[owners[firsts] + end].tolist() for end in (0, 1)), strict=True)
        ids = [str(self._id_text[start:end], "utf-8") for start, end in spans]
        return list(map(Near, ids, cosines[firsts].tolist(), self._entries[rows[firsts]].tolist()))

    def of(self, ids: Sequence[str]) -> Vector:
        """The unit vectors of these records' main passages, with zeros for an unknown id."""
        vectors = np.zeros((len(ids), self.passages.width), np.float32)
        known, records = self._find(ids)
        vectors[known] = self.passages.units(self._starts[records])
        return vectors

    def nearest_headings(self, vector: Vector, limit: int) -> list[tuple[str, float]]:
        """Entry elements of the subject headings in use, with their cosines, best first."""
        rows, cosines = self.headings.best(vector, limit)
        return [(self._labels[row].decode(), near) for row, near in zip(rows.tolist(), cosines.tolist(), strict=True)]

    def _find(self, ids: Sequence[str]) -> tuple[Array, Array]:
        """Which of the ids are known, and their records' numbers."""
        places = self._hashes.searchsorted(hashes := hashed(ids))
        known = (places < len(self._hashes)).nonzero()[0]
        known = known[self._hashes[places[known]] == hashes[known]]
        return known, self._by_hash[places[known]]

    def without(self, ids: Sequence[str]) -> Rows:
        """The rows of every record but these, from which an update writes the next file."""
        kept = np.ones(len(self._starts), bool)
        kept[self._find(ids)[1]] = False
        rows = kept.repeat(np.diff(self._starts, append=self.passages.size)).nonzero()[0]
        names = [name for name, stays in zip(self._ids, kept.tolist(), strict=True) if stays]
        hashes = np.empty_like(self._hashes)
        hashes[self._by_hash] = self._hashes
        return Rows(names, hashes[kept], self._entries[rows], self.keys[0][rows], self.passages.rows, rows)
