"""The import or reindexing that staff last started, and its uploads."""

import re
import shutil
import unicodedata
from collections.abc import Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import IO, Literal

import msgspec

from indexer.settings.model import Settings
from indexer.support.errors import SommaireError
from indexer.support.i18n import _, language
from opac.web.site.jobs import Job, Slot

MAX_NAME_BYTES = 120
UPLOAD_PATH = re.compile(r"\S*[/\\](job[/\\]upload-[0-9a-f]+|taking[/\\][0-9T.]+-[a-z]+)[/\\]")

Kind = Literal["index", "update", "reindex", "meaning", "removal", "preset"]


def safe_name(given: str) -> str:
    """The last part of an uploaded file's name, in letters, digits, dots and dashes."""
    last = re.split(r"[/\\]", unicodedata.normalize("NFC", given))[-1]
    name = re.sub(r"[^\w.-]+", "_", last).encode()[-MAX_NAME_BYTES:].decode(errors="ignore").strip("._-") or "file"
    return f"_{name}" if re.match(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\.|$)", name) else name


class Jobs(Slot):
    """The slot for the runs that staff start, one at a time, with the files that they sent."""

    runner = "opac.web.staff.runner"

    def uploads(self, job: Job) -> Path:
        """The folder that holds the files sent for a job."""
        return self.folder / f"upload-{job.id}"

    def remove_copied_settings(self) -> None:
        """Delete the file in which release 0.1 handed a job its settings, password included, for anyone to read."""
        for path in self.folder.glob("settings.json*"):
            path.unlink(missing_ok=True)

    def start(self, kind: Kind, files: Sequence[tuple[str, IO[bytes]]], settings: Settings) -> None:
        """Save the uploaded files, each a name and a stream, and start a job on them."""
        job = Job.new(kind, [safe_name(name) for name, _stream in files])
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

    def start_on(self, kind: Kind, vocabulary: str, settings: Settings) -> None:
        """A job on a vocabulary that is known by name, with no upload."""
        with self.idle():
            self.replace(Job.new(kind, [vocabulary]), settings)

    def idle(self) -> AbstractContextManager[None]:
        """Keeps every other process from starting a job meanwhile. Raises `SlotBusy` if one is under way."""
        return self._alone()

    def replace(self, job: Job, settings: Settings) -> None:
        """Start a job that has no upload in place of the last one, within `idle`."""
        self._clear()
        self._spawn(job, settings)

    def confirm(self, job_id: str, settings: Settings) -> None:
        """Run a refused rebuild again, forced, on the files it was given."""
        with self._alone():
            job = self.read()
            if not job or (job.id, job.state) != (job_id, "refused"):
                raise SommaireError(_("This rebuild no longer awaits confirmation."))
            self._spawn(Job(job.id, job.kind, job.files, language.get(), force=True, origin=job.origin), settings)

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

    def _clear(self) -> None:
        (self.folder / "job.json").unlink(missing_ok=True)
        for uploads in self.folder.glob("upload-*"):
            shutil.rmtree(uploads, ignore_errors=True)
        for mark in self.folder.glob("cancel-*"):
            mark.unlink(missing_ok=True)
