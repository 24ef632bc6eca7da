"""The dropped files once they have left their tray. A *batch* is the files of one run, in a folder of its own.

    full/, changes/, deletions/  ->  taking/BATCH  ->  taken/BATCH or refused/BATCH

Each step is a rename, made while the slot of runs is held, so a file is always in exactly one place.
"""

import os
import re
import shutil
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path

import msgspec

from indexer.settings.model import Settings
from indexer.support.durable import flush, share, write_durably
from indexer.support.formats import decode_versioned
from indexer.support.notices import Message, on_pages
from opac.web.staff.jobs import UPLOAD_PATH, safe_name
from opac.web.staff.updates.arrivals import CAUSE_SUFFIX, CHANGES, DELETIONS, FULL, TRAYS, Arrival

FORMAT = 1
FOLDER = "inbox"
NOTE = ".batch.json"
TAKING = "taking"
TAKEN = "taken"
REFUSED = "refused"
KEPT = {(TAKEN, FULL): 1, (TAKEN, CHANGES): 10, (TAKEN, DELETIONS): 10, (REFUSED, FULL): 10}
"""How many batches stay, by place and tray. Refused changes all stay, since no later file stands for them."""
MAY_GROW_FOR = timedelta(hours=2)
"""How long after it was taken a file is still watched, in case its transfer had only stalled."""
_NAME = re.compile(rf"\d{{8}}T\d{{6}}\.\d{{6}}-({'|'.join(TRAYS)})")


def _as_name(moment: datetime) -> str:
    """A time as the log of runs writes it, so that the two compare."""
    return f"{moment:%Y%m%dT%H%M%S.%f}"


class Note(msgspec.Struct):
    """What a batch's `.batch.json` says of it."""

    sizes: dict[str, int]
    """The size of each file when it was taken, in the order in which they are read."""
    queued: str
    """When it last entered `taking`."""
    attempts: int = 0
    """How many jobs have been started on it since."""
    force: bool = False
    cause: Message = ""
    """Why it was refused."""
    would_shrink: bool = False
    """Only the shrink guard refused it, so a manager may publish it."""
    format: int = FORMAT


@dataclass
class Batch:
    """A batch's folder and its note."""

    folder: Path
    note: Note

    @property
    def name(self) -> str:
        """When it left its tray, then the tray: `20260131T235959.123456-full`."""
        return self.folder.name

    @property
    def time(self) -> str:
        """When it left its tray, in UTC."""
        return self.name.partition("-")[0]

    @property
    def tray(self) -> str:
        """The tray that it was dropped in."""
        return self.name.partition("-")[2]

    @property
    def files(self) -> list[Path]:
        """Its files, in the order in which they are read."""
        return [self.folder / Path(name).name for name in self.note.sizes]

    def has_grown(self) -> bool:
        """Whether a transfer has gone on writing in one of its files since they were taken."""
        with suppress(OSError):
            return [path.lstat().st_size for path in self.files] != list(self.note.sizes.values())
        return False

    def save(self) -> None:
        """Write its note."""
        write_durably(self.folder / NOTE, msgspec.json.encode(self.note))


class Inbox:
    """A catalogue's inbox."""

    def __init__(self, catalogue: Path, settings: Settings) -> None:
        self._catalogue = catalogue
        self.folder = Path(settings.updates.inbox or catalogue / FOLDER).absolute()

    def create(self) -> None:
        """Make the trays, where that is allowed."""
        with suppress(OSError):
            if not self._catalogue.is_dir():
                self._catalogue.mkdir(parents=True)
                share(self._catalogue)
        for tray in TRAYS:
            with suppress(OSError):
                (self.folder / tray).mkdir(parents=True, exist_ok=True)

    def batches(self, place: str, since: str = "") -> list[Batch]:
        """The batches in `TAKING`, `TAKEN` or `REFUSED`, oldest first."""
        found = (self._read(folder) for folder in self._folders(place) if folder.name >= since)
        return [batch for batch in found if batch]

    def grown(self) -> list[Batch]:
        """The recent batches that turn out to have been taken before their end."""
        since = _as_name(datetime.now(UTC) - MAY_GROW_FOR)
        return [batch for place in (TAKEN, REFUSED) for batch in self.batches(place, since) if batch.has_grown()]

    def unfinished(self) -> list[Path]:
        """The folders in `TAKING`. With no job under way, they are what a kill or a stop left."""
        return self._folders(TAKING)

    def resume(self) -> Batch | None:
        """The batch that is still to be run, if any. Files that were only half gathered return to their tray."""
        for folder in self.unfinished():
            if batch := self._read(folder):
                return batch
            self.put_back(folder)
        return None

    def take(self, arrivals: Sequence[Arrival]) -> Batch:
        """Move files of one tray into a new batch, all or none. Their names are then free for the next transfer."""
        now = _as_name(datetime.now(UTC))
        batch = Batch(self.folder / TAKING / f"{now}-{arrivals[0].tray}", Note({}, now))
        batch.folder.mkdir(parents=True)
        try:
            for arrival in arrivals:
                target = _free_path(batch.folder, safe_name(arrival.path.name))
                arrival.path.rename(target)
                batch.note.sizes[target.name] = arrival.size
            batch.save()
        except OSError:
            self.put_back(batch.folder)
            raise
        return batch

    def put_back(self, folder: Path) -> None:
        """Return the files of a batch's folder to their tray, and remove it."""
        tray = self.folder / folder.name.partition("-")[2]
        for path in sorted(folder.iterdir()):
            if not path.name.startswith(NOTE) and not path.name.endswith(CAUSE_SUFFIX):
                path.rename(_free_path(tray, path.name))
        shutil.rmtree(folder)

    def accept(self, batch: Batch) -> None:
        """File a batch as taken."""
        self._move(batch, TAKEN)

    def refuse(self, batch: Batch, cause: Message, would_shrink: bool = False) -> None:
        """File a batch as refused, with the cause beside each file for whoever sent it."""
        batch.note.cause = cause
        batch.note.would_shrink = would_shrink
        with on_pages():
            text = UPLOAD_PATH.sub("", str(cause))
        batch.save()
        for path in batch.files:
            write_durably(path.with_name(path.name + CAUSE_SUFFIX), f"{text}\n".encode(errors="replace"))
        self._move(batch, REFUSED)

    def requeue(self, batch: Batch, force: bool) -> None:
        """Make a refused batch the one to be run."""
        batch.note = Note(batch.note.sizes, _as_name(datetime.now(UTC)), force=force)
        batch.save()
        self._move(batch, TAKING)
        for path in batch.folder.glob(f"*{CAUSE_SUFFIX}"):
            path.unlink()

    def discard(self, batch: Batch) -> None:
        """Delete a batch and its files."""
        shutil.rmtree(batch.folder)

    def _move(self, batch: Batch, place: str) -> None:
        (self.folder / place).mkdir(exist_ok=True)
        batch.folder = batch.folder.rename(self.folder / place / batch.name)
        flush(batch.folder.parent)
        if kept := KEPT.get((place, batch.tray)):
            alike = [folder for folder in self._folders(place) if folder.name.endswith(batch.tray)]
            for folder in alike[:-kept]:
                shutil.rmtree(folder, ignore_errors=True)

    def _folders(self, place: str) -> list[Path]:
        try:
            with os.scandir(self.folder / place) as listing:
                folders = [Path(entry.path) for entry in listing if entry.is_dir(follow_symlinks=False)]
        except OSError:
            return []
        return sorted(folder for folder in folders if _NAME.fullmatch(folder.name))

    def _read(self, folder: Path) -> Batch | None:
        try:
            return Batch(folder, decode_versioned((folder / NOTE).read_bytes(), Note, folder / NOTE, FORMAT))
        except (OSError, ValueError, msgspec.DecodeError):
            return None


def _free_path(folder: Path, name: str) -> Path:
    """A path in the folder that nothing has yet: that name, after a number if need be."""
    path = folder / name
    number = 1
    while os.path.lexists(path):
        number += 1
        path = folder / f"{number}-{name}"
    return path
