"""When each record really changed, and which have been deleted, whatever the number of rebuilds since.

Each publication opens an epoch. A record keeps the epoch in which its content last changed: in its source, in the
`epoch` column, and with a digest of that content as its label in the `id` column. Times are kept apart, in the
manifest, because a change only happens for readers when it is published, long after it was read.
"""

from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice

import msgspec

from indexer.engine.interface import Index
from indexer.engine.query import Bucket

DELETED = "deleted"
"""The table of deleted ids, each with the epoch of its deletion."""
_BATCH = 5000


def epoch_times(index: Index) -> list[int]:
    """When each epoch began, in seconds since 1970. The last is this generation's."""
    return [*index.manifest["earlier_epochs"], index.manifest["created"]]


def epoch_key(epoch: int) -> str:
    return f"{epoch:08}"


def revision_label(digest: str, epoch: int) -> str:
    return f"{digest} {epoch}"


def epochs_of(ids: Iterable[str], digest: Callable[[str], str], live: Index | None, now: int) -> Sequence[int]:
    """The epoch of each record that is about to be written."""
    epochs, stream = array("i"), iter(ids)
    while batch := list(islice(stream, _BATCH)):
        known = live.buckets("id", batch) if live else {}
        for record_id in batch:
            was, _, epoch = known[record_id].label.partition(" ") if record_id in known else ("", "", "")
            epochs.append(int(epoch) if was == digest(record_id) else now)
    return epochs


def every_key(index: Index, column: str) -> Iterator[Bucket]:
    start = ""
    while batch := index.browse(column, start, _BATCH):
        yield from batch
        start = batch[-1].key + "\x02"


def deletions(index: Index, start: str = "") -> Iterator[tuple[str, int]]:
    """Deleted ids in order from `start`, each with its epoch."""
    return ((key, msgspec.msgpack.decode(value, type=int)) for key, value in index.table(DELETED).scan(start))


def deletion_table(deleted: dict[str, int]) -> Iterator[tuple[str, bytes]]:
    return ((key, msgspec.msgpack.encode(deleted[key])) for key in sorted(deleted))
