"""The files that wait in the inbox, and which of them are ready to be taken."""

import os
import re
import signal
import stat
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

FULL = "full"
CHANGES = "changes"
DELETIONS = "deletions"
TRAYS = (FULL, CHANGES, DELETIONS)
"""The folders of the inbox in which files are dropped."""

CAUSE_SUFFIX = ".cause.txt"
TEMPORARY_SUFFIXES = (".part", ".filepart", ".partial", ".tmp", ".temp", ".crdownload", ".uploading", ".swp", "~")
COMPANION_SUFFIXES = (".ok", ".done", ".md5", ".sha1", ".sha256", ".lock", CAUSE_SUFFIX)
SYSTEM_NAMES = ("thumbs.db", "desktop.ini", "__macosx")
MAX_OPEN_SECONDS = 3600
"""How long a file that no longer grows is waited for, while a program still has it open for writing."""
MAX_DEPTH = 8
"""How many levels of folders are looked into."""


class Arrival(NamedTuple):
    """A file in a tray, as it is at one moment. Any change to the file gives a different value."""

    tray: str
    path: Path
    inode: int
    size: int
    written: int
    """Its date in nanoseconds, which a client may have kept from the original."""
    arrived: int
    """When it last changed here, which no client can set."""

    @property
    def is_export(self) -> bool:
        """Whether it is to be taken: not a transfer under a temporary name, nor what travels beside an export."""
        return not _is_hidden(self.path.name) and not self.path.name.lower().endswith(
            TEMPORARY_SUFFIXES + COMPANION_SUFFIXES
        )


def waiting(inbox: Path) -> list[Arrival]:
    """Every file in the trays and in their sub-folders. A symbolic link is listed, and never followed."""
    return [arrival for tray in TRAYS for arrival in _files(tray, inbox / tray, MAX_DEPTH)]


def _files(tray: str, folder: Path, depth: int) -> Iterator[Arrival]:
    try:
        names = os.listdir(folder)
    except OSError:
        return
    for name in names:
        with suppress(OSError):  # It has just been renamed or taken.
            found = (folder / name).lstat()
            if not stat.S_ISDIR(found.st_mode):
                yield Arrival(tray, folder / name, found.st_ino, found.st_size, found.st_mtime_ns, found.st_ctime_ns)
            elif depth and not _is_hidden(name):
                yield from _files(tray, folder / name, depth - 1)


def _is_hidden(name: str) -> bool:
    return name.startswith((".", "~$")) or name.lower() in SYSTEM_NAMES


def _in_order(arrival: Arrival) -> tuple[int, list[str | int]]:
    """Oldest first, then by name, with `2` before `10`."""
    pieces = re.split(r"([0-9]+)", str(arrival.path))
    return arrival.written, [int(piece) if place % 2 else piece for place, piece in enumerate(pieces)]


def is_open_for_writing(path: Path) -> bool:
    """Whether a program is known to be writing the file. Only Linux tells, and only of this user's own files."""
    if sys.platform != "linux":
        return False
    import fcntl

    with suppress(OSError):
        descriptor = os.open(path, os.O_RDONLY | os.O_NOFOLLOW | os.O_NONBLOCK)
        try:
            # A writer that comes during the lease sends a signal. The usual one would end this process.
            fcntl.fcntl(descriptor, fcntl.F_SETSIG, signal.SIGURG)
            fcntl.fcntl(descriptor, fcntl.F_SETLEASE, fcntl.F_RDLCK)
        except BlockingIOError:
            return True
        finally:
            os.close(descriptor)
    return False


class Arrivals:
    """Looks at an inbox again and again, and so knows how long each file has stayed the same."""

    def __init__(self, inbox: Path, quiet_seconds: float) -> None:
        self._inbox = inbox
        self._quiet_seconds = quiet_seconds
        self._first_seen: dict[Arrival, float] = {}
        self._now = 0.0
        self._export_began: int | None = None
        """When the full export that is in the tray, or on its way, began to arrive."""

    def ready(self, now: float) -> list[Arrival]:
        """What to take next: a whole full export, or one file of changes, or nothing. `now` is in seconds.

        Changes that came before a full export go before it. The others wait for it, since it would undo them.
        """
        self._now = now
        self._first_seen = {arrival: self._first_seen.get(arrival, now) for arrival in waiting(self._inbox)}
        found = sorted(self._first_seen, key=_in_order)
        export = [one for one in found if one.tray == FULL and (one.is_export or not self._is_still(one))]
        changes = [one for one in found if one.tray != FULL and one.is_export]
        if export:
            began = self._export_began = self._export_began or min(one.arrived for one in export)
            changes = [one for one in changes if one.arrived < began]
        else:
            self._export_began = None
        following = changes[:1] or export
        return following if all(one.is_export and self._is_still(one) for one in following) else []

    def _is_still(self, arrival: Arrival) -> bool:
        """Whether the file has stopped growing. A temporary name says that more is to come, so it gets longer."""
        seconds = self._now - self._first_seen[arrival]
        if seconds < self._quiet_seconds * (1 if arrival.is_export else 2):
            return False
        return seconds > MAX_OPEN_SECONDS or not is_open_for_writing(arrival.path)
