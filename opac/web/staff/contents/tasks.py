"""The reading or the publishing of one table: a job with a folder of its own, so that several people work at once.

Files that were sent stay in that folder only while they are read. The page shows pictures from the browser's own copy.
"""

import re
import secrets
import shutil
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import IO, Literal, Self

import msgspec

from indexer.contents.additions import Addition
from indexer.contents.model import Table
from indexer.contents.outline import doubtful_lines, to_outline
from indexer.settings.model import Settings
from indexer.support.durable import write_durably
from indexer.support.errors import SommaireError
from indexer.support.formats import decode_versioned
from indexer.support.i18n import _
from opac.web.site.jobs import FOLDER, STARTING_SECONDS, Job, Slot
from opac.web.staff.jobs import safe_name

FORMAT = 1
KEPT_SECONDS = 24 * 3600
"""How long the text of a draft waits for whoever left its page."""
MAX_UNDER_WAY = 12

Kind = Literal["read", "publish", "remove", "reattach", "discard"]


class Draft(msgspec.Struct):
    """What the editor shows of a table."""

    outline: str = ""
    doubtful: list[str] = []
    """The lines to check, without their indentation."""
    origin: str = ""
    """The names of the files that it was read from."""
    format: int = FORMAT

    @classmethod
    def of(cls, tables: list[Table], origin: str = "") -> Self:
        """The draft that shows these tables."""
        outline = to_outline(tables)
        lines = outline.split("\n")
        return cls(outline, [lines[number - 1].strip() for number in doubtful_lines(tables)], origin)


class Orders(msgspec.Struct):
    """What the job's process is told. Each kind of task uses some of it."""

    settings: Settings
    record_id: str = ""
    volume: str | None = None
    addition: Addition | None = None
    orphan: str = ""
    """The key of an addition that has no record."""


class Task(Slot):
    """The folder of one task, named by its job's id."""

    runner = "opac.web.staff.contents.runner"

    def __init__(self, catalogue: Path, name: str | None = None) -> None:
        self.name = name or secrets.token_hex(12)
        super().__init__(catalogue, "contents", self.name)
        self.uploads = self.folder / "files"

    @classmethod
    def named(cls, catalogue: Path, name: str) -> Self | None:
        """The task that an address names, or None if it is gone."""
        task = cls(catalogue, name) if re.fullmatch(r"[0-9a-f]{24}", name) else None
        return task if task and task.folder.is_dir() else None

    def start(self, kind: Kind, orders: Orders, files: Sequence[tuple[str, IO[bytes]]] = ()) -> None:
        """Save the files, each a name and a stream, and start the job."""
        if sweep(self.catalogue) >= MAX_UNDER_WAY:
            raise SommaireError(_("Many tables are being read or published. Try again in a minute."))
        job = Job.new(kind, [safe_name(name) for name, _stream in files])
        job.id = self.name
        with self._alone():
            try:
                for path, (_name, stream) in zip(self.paths(job), files, strict=True):
                    self.uploads.mkdir(mode=0o700, exist_ok=True)
                    path.parent.mkdir()
                    with path.open("wb") as target:
                        shutil.copyfileobj(stream, target)
                self._spawn(job, orders)
            except OSError:
                self.delete_uploads()
                raise

    def paths(self, job: Job) -> list[Path]:
        """Where the job's files are. Each has a folder, since a phone gives all its pictures the same name."""
        return [self.uploads / str(place) / name for place, name in enumerate(job.files)]

    def delete_uploads(self) -> None:
        """Delete the files that were sent."""
        shutil.rmtree(self.uploads, ignore_errors=True)

    def keep(self, draft: Draft) -> None:
        """Store the text that was read, or that is being published, for the editor to show."""
        self.folder.mkdir(parents=True, exist_ok=True)
        write_durably(self.folder / "draft.json", msgspec.json.encode(draft))

    def draft(self) -> Draft | None:
        """The text that `keep` stored, if any."""
        path = self.folder / "draft.json"
        try:
            return decode_versioned(path.read_bytes(), Draft, path, FORMAT)
        except (OSError, msgspec.DecodeError):
            return None


def sweep(catalogue: Path) -> int:
    """Delete old tasks, and the files of any whose process died. Returns how many tasks are under way."""
    under_way = 0
    for folder in (catalogue / FOLDER / "contents").glob("*/"):
        task = Task(catalogue, folder.name)
        with suppress(OSError):  # Another worker is sweeping too.
            job, age = task.current(), time.time() - folder.stat().st_mtime
            if job and job.active:
                under_way += 1
            elif age > KEPT_SECONDS:
                shutil.rmtree(folder)
            elif job or age > STARTING_SECONDS:
                task.delete_uploads()
    return under_way
