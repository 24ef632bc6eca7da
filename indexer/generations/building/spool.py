"""Sources waiting on disk between reading and indexing, so that memory does not follow the input."""

from array import array
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from indexer.source import Source, decode_source, digested

_HEAD = 12
"""Before each source: its length, and a digest of its content."""
_READ_AHEAD = 1 << 14
"""Small, since the records that a night changes are far apart."""
_WRITE_BEHIND = 1 << 17
"""Small enough to stay in the processor's cache."""
_DIGEST_BITS = (1 << 64) - 1


class Spool:
    """A file of source records, found by id, to which records are only ever added."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._stream = path.open("wb", buffering=_WRITE_BEHIND)
        self._size = 0
        self.places: dict[str, int] = {}
        """By id: where the record is, above 64 bits of its digest."""

    def add(self, source: Source) -> None:
        """Spool a record, in place of any earlier one with its id."""
        data, digest = digested(source)
        self.places.pop(source.id, None)
        self.places[source.id] = self._size << 64 | int.from_bytes(digest, "big")
        self._size += self._stream.write(len(data).to_bytes(4, "little") + digest + data)

    def get(self, record_id: str) -> Source:
        """The spooled record with this id."""
        return next(self.sources([record_id]))

    def sources(self, ids: Iterable[str] | None = None) -> Iterator[Source]:
        """The spooled records with these ids, or all of them."""
        self._stream.flush()
        offsets = [self.places[record_id] >> 64 for record_id in (self.places if ids is None else ids)]
        return (decode_source(data) for data, _digest in read_spool(self.path, offsets))

    def holds(self, record_id: str, digest: str) -> bool:
        """Whether a record is spooled under this id, and its content has this hexadecimal digest."""
        place = self.places.get(record_id)
        return place is not None and place & _DIGEST_BITS == int(digest, 16)

    def close(self) -> None:
        """Close the file. `places` stays as it is."""
        self._stream.close()

    def finish(self) -> Sequence[int]:
        """Where the records are, in the order of `places`, which is emptied."""
        self.close()
        offsets = array("q", (place >> 64 for place in self.places.values()))
        self.places = {}
        return offsets


def read_spool(path: Path, offsets: Sequence[int]) -> Iterator[tuple[bytes, str]]:
    """The encoded sources at these offsets of a spool's file, each with its digest."""
    with path.open("rb", buffering=_READ_AHEAD) as stream:
        for offset in offsets:
            stream.seek(offset)
            head = stream.read(_HEAD)
            yield stream.read(int.from_bytes(head[:4], "little")), head[4:].hex()
