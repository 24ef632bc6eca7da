"""The job that staff last started. All its state is in `job/`, so every server worker sees the same.

The job's process holds `job/running` locked: if the lock is free and the job has no outcome, the process died.
"""

import os
import re
import secrets
import shutil
import subprocess
import sys
import threading
import time
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Literal

import msgspec

import indexer
from indexer.durable import write_durably
from indexer.errors import CatalogueError, SommaireError
from indexer.formats import decode_versioned
from indexer.i18n import _, language
from indexer.settings import Settings

FORMAT = 1
STARTING_SECONDS = 60
"""How long a process may take to start and take the lock."""
MAX_NAME_BYTES = 120
UPLOAD_PATH = re.compile(r"\S*[/\\]job[/\\]upload-[0-9a-f]+[/\\]")

Kind = Literal["index", "update", "reindex", "meaning"]


class Job(msgspec.Struct):
    id: str
    kind: Kind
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


def safe_name(given: str) -> str:
    """The last part of an uploaded file's name, in letters, digits, dots and dashes."""
    last = re.split(r"[/\\]", unicodedata.normalize("NFC", given))[-1]
    name = re.sub(r"[^\w.-]+", "_", last).encode()[-MAX_NAME_BYTES:].decode(errors="ignore").strip("._-") or "file"
    return f"_{name}" if re.match(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\.|$)", name) else name


class Jobs:
    def __init__(self, catalogue: Path) -> None:
        self.catalogue = catalogue.absolute()
        self.folder = self.catalogue / "job"
        self.lock = self.folder / "running"

    def uploads(self, job: Job) -> Path:
        return self.folder / f"upload-{job.id}"

    def cancel_mark(self, job: Job) -> Path:
        return self.folder / f"cancel-{job.id}"

    def read(self) -> Job | None:
        path = self.folder / "job.json"
        try:
            return decode_versioned(path.read_bytes(), Job, path, FORMAT)
        except (OSError, msgspec.DecodeError):
            return None

    def remove_copied_settings(self) -> None:
        """Release 0.1 handed a job its settings, password included, in a file that anyone could read."""
        for path in self.folder.glob("settings.json*"):
            path.unlink(missing_ok=True)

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

    def start(self, kind: Kind, files: Sequence[tuple[str, IO[bytes]]], settings: Settings) -> None:
        job = Job(secrets.token_hex(6), kind, [safe_name(name) for name, _stream in files], language.get())
        if len({name.casefold() for name in job.files}) < len(files):
            raise SommaireError(_("Two of these files have the same name."))
        with self._alone():
            self._clear()
            try:
                self.uploads(job).mkdir(mode=0o700)
                for name, (_given, stream) in zip(job.files, files, strict=True):
                    with (self.uploads(job) / name).open("wb") as target:
                        shutil.copyfileobj(stream, target)
                self._spawn(job, settings)
            except OSError:
                self._clear()
                raise

    def confirm(self, job_id: str, settings: Settings) -> None:
        """Run a refused rebuild again, forced, on the files it was given."""
        with self._alone():
            job = self.read()
            if not job or (job.id, job.state) != (job_id, "refused"):
                raise SommaireError(_("This rebuild no longer awaits confirmation."))
            self._spawn(Job(job.id, job.kind, job.files, language.get(), force=True), settings)

    def cancel(self, job_id: str) -> None:
        """Ask a running job to stop, or give up a refused one."""
        job = self.current()
        if job and job.id == job_id and job.active:
            self.cancel_mark(job).touch()
        elif job and job.id == job_id and job.state == "refused":
            with self._alone():
                if self.read() == job:
                    self._clear()
                    self.write(msgspec.structs.replace(job, state="cancelled", message=""))

    @contextmanager
    def _alone(self) -> Iterator[None]:
        from filelock import FileLock, Timeout

        busy = SommaireError(_("A run is already under way. Wait for it to end, or cancel it."))
        try:
            self.folder.mkdir(exist_ok=True)
            with FileLock(self.folder / "starting", timeout=2):
                if (job := self.current()) and job.active:
                    raise busy
                yield
        except Timeout:
            raise busy from None
        except OSError as error:
            raise CatalogueError(f"{self.folder}: {error.strerror or error}") from error

    def _clear(self) -> None:
        (self.folder / "job.json").unlink(missing_ok=True)
        for uploads in self.folder.glob("upload-*"):
            shutil.rmtree(uploads, ignore_errors=True)
        for mark in self.folder.glob("cancel-*"):
            mark.unlink(missing_ok=True)

    def _spawn(self, job: Job, settings: Settings) -> None:
        """The settings go through a pipe, since they may hold a password."""
        self.write(job)
        paths = [str(Path(indexer.__file__).parent.parent), os.environ.get("PYTHONPATH", "")]
        with (self.folder / "log").open("wb") as log:
            process = subprocess.Popen(
                [sys.executable, "-P", "-m", "opac.web.staff.runner", str(self.catalogue), job.id],
                stdin=subprocess.PIPE,
                stdout=log,
                stderr=log,
                env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, paths))},
                start_new_session=True,
            )
        assert process.stdin
        with suppress(BrokenPipeError), process.stdin as stream:
            stream.write(msgspec.json.encode(settings))
        threading.Thread(target=process.wait, daemon=True).start()  # Leaves no zombie.
