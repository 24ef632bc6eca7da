"""The one way to run work in the background: a job, in a process of its own.

All of a job's state is in a folder, its *slot*, so every server worker sees the same. The job's process holds the
file `running` locked: if the lock is free and the job has no outcome, the process died.

To add a kind of job, copy `opac/web/staff/audits.py`, which is the smallest. It has four parts:

1. The orders: a `msgspec.Struct` with all that the work needs.
2. A `Slot` that names its folder, and its module as `runner`. Jobs that share a folder never run together.
3. A `Runner`, whose `work` does the job and may `tell` its progress.
4. A `main` that takes the job and runs it.

A page then calls `slot.launch(Job.new("kind"), orders)`, and follows the job with `slot.current()`.
"""

import os
import secrets
import subprocess
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Literal, Self

import msgspec

import indexer
from indexer.support.durable import write_durably
from indexer.support.errors import CatalogueError, SommaireError
from indexer.support.formats import decode_versioned
from indexer.support.i18n import _, language
from indexer.support.notices import notice

FOLDER = "job"
FORMAT = 1
STARTING_SECONDS = 60
"""How long a process may take to start and take the lock."""
_POLL_SECONDS = 0.05


class SlotBusy(SommaireError):
    """A job cannot start, since another is under way in the same slot."""


class Job(msgspec.Struct):
    """What `job.json` says of a job: what it is, how far it has got, and how it ended."""

    id: str
    kind: str
    """For a task of the lab, its title."""
    files: list[str]
    """Records, or for a reindex, vocabularies."""
    language: str
    force: bool = False
    started: float = msgspec.field(default_factory=time.time)
    state: Literal["starting", "running", "done", "failed", "cancelled", "refused"] = "starting"
    stage: str = ""
    done: int = 0
    total: int = 0
    message: str = ""
    run: str = ""
    """Its name in the history."""
    origin: str = ""
    """For a run that no upload began, where it comes from, as the history names it."""
    format: int = FORMAT

    @classmethod
    def new(cls, kind: str, files: Sequence[str] = ()) -> Self:
        """A job with a fresh id, which will speak the current language."""
        return cls(secrets.token_hex(6), kind, list(files), language.get())

    @property
    def active(self) -> bool:
        """Whether the job has yet to end."""
        return self.state in ("starting", "running")


class Slot:
    """A folder that holds one job at a time."""

    runner: str
    """The module that is run, with the catalogue's folder and the job's id, and its orders on standard input."""

    def __init__(self, catalogue: Path, *below: str) -> None:
        self.catalogue = catalogue.absolute()
        self.folder = self.catalogue.joinpath(FOLDER, *below)
        self.lock = self.folder / "running"

    def launch(self, job: Job, orders: msgspec.Struct) -> None:
        """Starts the job's process and returns at once. Raises `SlotBusy` if another job is under way here."""
        with self._alone():
            self._spawn(job, orders)

    def wait(self, seconds: float) -> Job | None:
        """The current job, as soon as it has ended or after so many seconds."""
        deadline = time.monotonic() + seconds
        while (job := self.current()) and job.active and time.monotonic() < deadline:
            time.sleep(_POLL_SECONDS)
        return job

    def forget(self, job: Job) -> None:
        """Empties the slot of a job that has ended, unless another has taken its place."""
        with suppress(SlotBusy), self._alone():
            if (stored := self.read()) and stored.id == job.id:
                (self.folder / "job.json").unlink()

    def cancel_mark(self, job: Job) -> Path:
        """The file whose presence asks the job to stop."""
        return self.folder / f"cancel-{job.id}"

    def read(self) -> Job | None:
        """The job as it was last written, or None. `current` also notices that its process has died."""
        path = self.folder / "job.json"
        try:
            return decode_versioned(path.read_bytes(), Job, path, FORMAT)
        except (OSError, msgspec.DecodeError):
            return None

    def write(self, job: Job) -> None:
        """Makes the job's state known to every process."""
        write_durably(self.folder / "job.json", msgspec.json.encode(job))

    def current(self) -> Job | None:
        """The job under way or the last one, if any. One whose process died is returned as failed."""
        from filelock import FileLock

        job = self.read()
        if not job or not job.active:
            return job
        if job.state == "starting" and time.time() < job.started + STARTING_SECONDS:
            return job  # Its process may not have the lock yet.
        try:
            with FileLock(self.lock, timeout=0):
                latest = self.read()
        except OSError:  # The lock is held, or the folder is read-only.
            return job
        if latest and latest.active and latest.id == job.id:
            latest.state, latest.message = "failed", str(notice("run_killed"))
        return latest

    @contextmanager
    def _alone(self) -> Iterator[None]:
        """Keeps the slot idle, for a subclass that prepares files there before `_spawn`. Raises `SlotBusy`."""
        from filelock import FileLock, Timeout

        busy = SlotBusy(_("A run is already under way. Wait for it to end, or cancel it."))
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            with FileLock(self.folder / "starting", timeout=2):
                if (job := self.current()) and job.active:
                    raise busy
                yield
        except Timeout:
            raise busy from None
        except OSError as error:
            raise CatalogueError(f"{self.folder}: {error.strerror or error}") from error

    def _spawn(self, job: Job, orders: msgspec.Struct) -> None:
        """Starts the process, within `_alone`. The orders go through a pipe, since settings may hold a password."""
        self.write(job)
        paths = [str(Path(indexer.__file__).parent.parent), os.environ.get("PYTHONPATH", "")]
        with (self.folder / "log").open("wb") as log:
            process = subprocess.Popen(
                [sys.executable, "-P", "-m", self.runner, str(self.catalogue), job.id],
                stdin=subprocess.PIPE,
                stdout=log,
                stderr=log,
                env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, paths))},
                start_new_session=True,
            )
        assert process.stdin
        with suppress(BrokenPipeError), process.stdin as stream:
            stream.write(msgspec.json.encode(orders))
        threading.Thread(target=process.wait, daemon=True).start()  # Leaves no zombie.
