"""When each record really changed, and which have been deleted, whatever the number of rebuilds since.

Each publication opens an epoch. A record keeps the epoch in which its content last changed: in its source, in the
`epoch` column, and with a digest of that content as its label in the `id` column. Times are kept apart, in the
manifest, because a change only happens for readers when it is published, long after it was read.
"""

from collections.abc import Iterator
from typing import NamedTuple

import msgspec

from indexer.engine.interface import DELETED, Index, Sources
from indexer.engine.query import Bucket
from indexer.source import decode_source, digested
from indexer.text.keys import LABEL


def epoch_times(index: Sources) -> list[int]:
    """When each epoch began, in seconds since 1970. The last is this generation's."""
    return [*index.manifest.earlier_epochs, index.manifest.created]


def epoch_key(epoch: int) -> str:
    """An epoch as a key of the `epoch` column, which sorts in order of time."""
    return f"{epoch:08}"


class Revision(NamedTuple):
    """The version of a record: a digest of its content, and the epoch in which that last changed."""

    id: str
    digest: str
    epoch: int

    @classmethod
    def of(cls, bucket: Bucket) -> "Revision":
        """The revision that a value of the `id` column holds."""
        digest, _, epoch = bucket.label.partition(" ")
        return cls(bucket.key, digest, int(epoch))

    @staticmethod
    def digest_in(bucket: Bucket) -> str:
        """The digest alone that a value of the `id` column holds."""
        return bucket.label.partition(" ")[0]

    def column_value(self) -> str:
        """The revision as a value of the `id` column."""
        return f"{self.id}{LABEL}{self.digest} {self.epoch}"


def every_revision(generation: Sources) -> Iterator[Revision]:
    """The revision of every public record: from the index if there is one, which is quicker."""
    if isinstance(generation, Index):
        yield from map(Revision.of, generation.every_key("id"))
        return
    for source in map(decode_source, generation.sources()):
        epoch = source.epoch
        yield Revision(source.id, digested(source)[1].hex(), epoch)


def deletions(index: Sources, start: str = "") -> Iterator[tuple[str, int]]:
    """Deleted ids in order from `start`, each with its epoch."""
    return ((key, msgspec.msgpack.decode(value, type=int)) for key, value in index.table(DELETED).scan(start))


def deletion_table(deleted: dict[str, int]) -> Iterator[tuple[str, bytes]]:
    """The entries of the `DELETED` table, for ids with the epochs of their deletion."""
    return ((key, msgspec.msgpack.encode(deleted[key])) for key in sorted(deleted))
