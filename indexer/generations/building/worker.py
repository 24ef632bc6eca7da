"""Indexes one part of the spool. Run as a module, it reads a pickled `Workload` and writes pickled messages:
counts of records done, then a list holding the result, or an exception.
"""

import pickle
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, islice
from operator import attrgetter
from pathlib import Path
from typing import Any

from indexer.engine.interface import Document, Table
from indexer.generations.building.spool import read_spool
from indexer.generations.state.revisions import Revision, epoch_key
from indexer.mapping.describe import Mapper
from indexer.mapping.description import Description
from indexer.mapping.document import to_documents
from indexer.mapping.profile import load_profiles
from indexer.mapping.resolve import Resolver
from indexer.source import decode_source, with_epoch
from indexer.support.errors import InputError, SommaireError
from indexer.support.i18n import _, speaking
from indexer.vocabulary.lookup import Vocabulary

STEP = 250


@dataclass
class Workload:
    """Some spooled records, with all that a process needs to index them."""

    spool: Path
    offsets: Sequence[int]
    epochs: Sequence[int]
    own_mapping: dict[str, dict[str, Any]]
    vocabulary: Table
    write: Callable[[Iterable[Document]], Any]
    language: str

    def run(self, advance: Callable[[int], None]) -> Any:
        """Index the records, and return what the engine wrote. `advance` is given the size of each batch done."""
        with speaking(self.language):
            return self.write(self._documents(advance))

    def _documents(self, advance: Callable[[int], None]) -> Iterator[Document]:
        profiles = load_profiles(self.own_mapping)
        vocabulary = Vocabulary(self.vocabulary)
        resolver = None if vocabulary.empty else Resolver(vocabulary)
        mappers = {name: Mapper(profile, resolver, for_index=True) for name, profile in profiles.items()}
        spooled = zip(read_spool(self.spool, self.offsets), self.epochs, strict=True)
        # One stage at a time over a batch keeps that stage's code and tables in the processor's caches.
        while batch := list(islice(spooled, STEP)):
            sources = [with_epoch(data, epoch) for (data, _digest), epoch in batch]
            descriptions = _described(sources, mappers)
            rejected = [resolver.rejected_forms(description) if resolver else () for description in descriptions]
            documents = to_documents(descriptions, sources, rejected)
            for document, ((_data, digest), epoch) in zip(documents, batch, strict=True):
                document.columns["id"] = [Revision(document.id, digest, epoch).column_value()]
                document.columns["epoch"] = [epoch_key(epoch)]
            yield from documents
            advance(len(batch))


def _described(sources: list[bytes], mappers: dict[str, Mapper]) -> list[Description]:
    """The description of each encoded source. Raises `InputError` for the first that cannot be mapped."""
    descriptions = []
    try:
        for profile, alike in groupby(map(decode_source, sources), attrgetter("profile")):
            descriptions += mappers[profile].describe_all(alike)
    except (LookupError, ValueError, re.error) as error:
        if len(sources) > 1:  # One at a time, to name the record at fault.
            return [_described([source], mappers)[0] for source in sources]
        source = decode_source(sources[0])
        message = _("record %(id)s cannot be mapped by the %(name)s profile", id=source.id, name=source.profile)
        raise InputError(f"{message}: {error!r}") from error
    return descriptions


def _send(message: object) -> None:
    # This fails once the parent has died, which ends the worker too.
    sys.stdout.buffer.write(pickle.dumps(message))
    sys.stdout.buffer.flush()


def main() -> None:
    """Index the workload on standard input, answer on standard output, and exit."""
    import gc
    import os

    gc.disable()  # Nothing here makes cycles, and collections would walk millions of live objects.
    try:
        try:
            _send([pickle.load(sys.stdin.buffer).run(_send)])
        except (OSError, SommaireError) as error:
            _send(error)
    except (BrokenPipeError, KeyboardInterrupt, EOFError, pickle.UnpicklingError):
        os._exit(1)
    os._exit(0)  # Skips freeing it all.


if __name__ == "__main__":
    main()
