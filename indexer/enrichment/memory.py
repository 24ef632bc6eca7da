"""`lookups.json`: the ISBNs for which a server has been asked, and what it gave that is not yet published."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path

import msgspec
from msgspec import Struct, field

from indexer.enrichment.offers import Offer
from indexer.support.durable import write_durably
from indexer.support.errors import CatalogueError
from indexer.support.formats import decode_versioned
from indexer.support.i18n import _

FILE = "lookups.json"
FORMAT = 1


class Memory(Struct):
    """What lets a look-up go on where the last one stopped."""

    format: int = FORMAT
    asked: dict[str, dict[str, date]] = field(default_factory=dict)
    """By server and then by ISBN, the day of its answer. Hits count too, or a table taken back would return at once."""
    found: list[Offer] = field(default_factory=list)

    def save(self, folder: Path) -> None:
        """Replaces the catalogue's file, durably."""
        write_durably(folder / FILE, msgspec.json.encode(self))


@contextmanager
def remembering(folder: Path) -> Iterator[Memory]:
    """The catalogue's memory, which is saved however the block ends. Only one process may have it."""
    from filelock import FileLock, Timeout

    lock = FileLock(folder / "lookups.lock", timeout=0)
    try:
        lock.acquire()
    except Timeout:
        raise CatalogueError(_("Another look-up is under way.")) from None
    try:
        memory = _load(folder / FILE)
        try:
            yield memory
        finally:
            memory.save(folder)
    finally:
        lock.release()


def _load(path: Path) -> Memory:
    if not path.exists():
        return Memory()
    try:
        return decode_versioned(path.read_bytes(), Memory, path, FORMAT)
    except (msgspec.DecodeError, UnicodeDecodeError) as error:
        raise CatalogueError(_("%(file)s is damaged. Delete it to look every book up again.", file=path)) from error
