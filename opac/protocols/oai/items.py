"""Records and deletions as one list in the order of their ids, which no rebuild disturbs."""

import re
from collections.abc import Iterator
from datetime import UTC, datetime
from functools import lru_cache
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from indexer.engine.query import All, Keys, Query, Range, Retrieval, Sort
from indexer.generations.runs import history
from indexer.generations.state.generation import Generation
from indexer.generations.state.revisions import deletions, epoch_key, epoch_times
from indexer.source import Source, decode_source
from opac.protocols.oai.arguments import SET_CHARACTERS, Selection


class OaiItem(NamedTuple):
    """What OAI-PMH calls an item: a record or its deletion, with the time of its last change. It is not a copy."""

    id: str
    changed: int
    source: Source | None
    """None for a deleted record."""


def set_spec(document_type: str) -> str:
    """The setSpec of a document type: its code, with the characters that OAI-PMH forbids escaped."""
    return re.sub(f"[^{SET_CHARACTERS}]", lambda found: f"~{ord(found[0]):x}", document_type)


def last_rollback(folder: Path) -> int:
    """When the latest rollback in the log of runs ended, or 0."""
    try:
        return _last_rollback(folder, max(path.stat().st_mtime_ns for path in (folder / "runs").glob("*.json")))
    except (OSError, ValueError):
        return _last_rollback.__wrapped__(folder, 0)


@lru_cache(maxsize=8)
def _last_rollback(folder: Path, _log_changed: int) -> int:
    for entry in history.entries(folder):
        if entry.kind == "rollback" and not entry.error:
            started = datetime.strptime(entry.name, "%Y%m%dT%H%M%S.%f").replace(tzinfo=UTC)
            return int(started.timestamp() + entry.report.seconds)
    return 0


class OaiItems:
    """The records and deletions of a generation. A rollback may have changed any, so none is dated before it."""

    def __init__(self, generation: Generation, rolled_back: int) -> None:
        self._generation, self._index = generation, generation.index
        self._times = [max(int(time), rolled_back) for time in epoch_times(self._index)]
        self.earliest = int(min(epoch_times(self._index)))

    def sets(self) -> dict[str, str]:
        """The document types in use, by setSpec."""
        return {set_spec(bucket.key): bucket.key for bucket in self._index.every_key("type") if bucket.key}

    def get(self, record_id: str) -> OaiItem | None:
        """The record or the deletion that has this id, or None."""
        if not record_id.isprintable():
            return None
        if source := self._generation.source(record_id):
            return OaiItem(record_id, self._times[source.epoch], source)
        deleted, epoch = next(deletions(self._index, record_id), (None, 0))
        return OaiItem(record_id, self._times[epoch], None) if deleted == record_id else None

    def count(self, selection: Selection) -> int:
        """How many records and deletions a selection has left to send."""
        return self._index.count(self._query(selection)) + sum(1 for _item in self._deleted(selection))

    def next_page(self, selection: Selection, limit: int) -> list[OaiItem]:
        """The next records and deletions of a selection, `limit` at most, in the order of their ids."""
        hits = self._index.search(Retrieval(self._query(selection), sort=(Sort("id"),), limit=limit, sources=True)).hits
        sources = (decode_source(hit.data) for hit in hits)
        items = [OaiItem(source.id, self._times[source.epoch], source) for source in sources]
        return sorted([*items, *islice(self._deleted(selection), limit)], key=lambda item: item.id)[:limit]

    def _query(self, selection: Selection) -> Query:
        epochs = tuple(epoch_key(epoch) for epoch, time in enumerate(self._times) if selection.covers(time))
        required: list[Query] = [Range("id", _next_key(selection))]
        if len(epochs) < len(self._times):
            required.append(Keys("epoch", epochs))
        if selection.set:
            required.append(Keys("type", tuple(key for spec, key in self.sets().items() if spec == selection.set)))
        return All(tuple(required))

    def _deleted(self, selection: Selection) -> Iterator[OaiItem]:
        """The deletions that a selection has left. A deleted record's type is not kept, so every set has them all."""
        for record_id, epoch in deletions(self._index, _next_key(selection)):
            if selection.covers(self._times[epoch]):
                yield OaiItem(record_id, self._times[epoch], None)


def _next_key(selection: Selection) -> str:
    """The least id that a selection may still send. None comes between an id and that id with a space."""
    return selection.after and selection.after + " "
