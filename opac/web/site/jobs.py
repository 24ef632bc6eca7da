"""Work done by a process of its own. All its state is in a folder, so every server worker sees the same.

The job's process holds `running` locked: if the lock is free and the job has no outcome, the process died.
"""

import os
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Literal

import msgspec

import indexer
from indexer.support.durable import write_durably
from indexer.support.errors import CatalogueError, SommaireError
from indexer.support.formats import decode_versioned
from indexer.support.i18n import _

FOLDER = "job"
FORMAT = 1
STARTING_SECONDS = 60
"""How long a process may take to start and take the lock."""


class Job(msgspec.Struct):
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
    format: int = FORMAT

    @property
    def active(self) -> bool:
        return self.state in ("starting", "running")


class Slot:
    """A folder that holds one job at a time."""

    runner: str
    """The module that is run, with the catalogue's folder and the job's id, and its orders on standard input."""

    def __init__(self, catalogue: Path, *below: str) -> None:
        self.catalogue = catalogue.absolute()
        self.folder = self.catalogue.joinpath(FOLDER, *below)
        self.lock = self.folder / "running"

    def cancel_mark(self, job: Job) -> Path:
        return self.folder / f"cancel-{job.id}"

    def read(self) -> Job | None:
        path = self.folder / "job.json"
        try:
            return decode_versioned(path.read_bytes(), Job, path, FORMAT)
        except (OSError, msgspec.DecodeError):
            return None

    def write(self, job: Job) -> None:
        write_durably(self.folder / "job.json", msgspec.json.encode(job))

    def current(self) -> Job | None:
        from filelock import FileLock

        job = self.read()
        if not job or not job.active or (job.state == "starting" and time.time() < job.started + STARTING_SECONDS):
            return job
        try:
            with FileLock(self.lock, timeout=0):
                latest = self.read()
        except OSError:  # The lock is held, or the folder is read-only.
            return job
        if latest and latest.active and latest.id == job.id:
            latest.state, latest.message = "failed", _("The run was killed, or the machine stopped.")
        return latest

    @contextmanager
    def _alone(self) -> Iterator[None]:
        from filelock import FileLock, Timeout

        busy = SommaireError(_("A run is already under way. Wait for it to end, or cancel it."))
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
        """The orders go through a pipe, since their settings may hold a password."""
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
