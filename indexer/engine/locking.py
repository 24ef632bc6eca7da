"""One change to a catalogue at a time."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from indexer.support.durable import share
from indexer.support.errors import Busy
from indexer.support.i18n import _


@contextmanager
def folder_lock(folder: Path) -> Iterator[None]:
    """Creates the folder if need be. The system releases the lock if its holder dies."""
    from filelock import FileLock, Timeout

    if not folder.is_dir():
        folder.mkdir(parents=True, exist_ok=True)
        share(folder)
    lock = FileLock(folder / "lock", timeout=0)
    try:
        lock.acquire()
    except Timeout:
        message = _("Another process is changing %(folder)s. Try again when it has finished.", folder=folder)
        raise Busy(message) from None
    try:
        yield
    finally:
        lock.release()
