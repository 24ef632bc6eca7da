"""The background job that imports tables of contents in bulk, or looks them up."""

import os
import re
import shutil
import sys
from collections.abc import Sequence
from contextlib import chdir
from pathlib import Path
from typing import IO

import msgspec

from indexer.enrichment.report import ImportReport
from indexer.enrichment.run import Orders, import_tables
from indexer.generations.runs.report import Stage
from indexer.settings.model import Settings
from indexer.support.durable import write_durably
from indexer.support.errors import InputError
from indexer.support.formats import decode_versioned
from indexer.support.i18n import _
from opac.web.site.jobs import Job, Slot
from opac.web.site.runner import Runner, taking
from opac.web.staff.jobs import safe_name

FORMAT = 1


class JobOrders(msgspec.Struct):
    """What the job's process is told."""

    orders: Orders
    settings: Settings


class _SavedReport(msgspec.Struct):
    format: int
    job: str
    report: ImportReport


class ImportSlot(Slot):
    """A folder of its own, since a look-up may last hours and must hold up no import of records."""

    runner = "opac.web.staff.contents_import_job"

    def __init__(self, catalogue: Path) -> None:
        super().__init__(catalogue, "contents-import")
        self.uploads = self.folder / "uploads"
        self._report = self.folder / "report.json"

    def start(self, orders: Orders, files: Sequence[tuple[str, IO[bytes]]], settings: Settings) -> None:
        """Saves the uploaded files, each a name and a stream, and starts a job on them."""
        # A browser's "name (2).jpg" is a second page, and must still read as one.
        names = [safe_name(re.sub(r" ?\((\d+)\)(?=\.\w+$)", r"-\1", name)) for name, _stream in files]
        if len({name.casefold() for name in names}) < len(names):
            raise InputError(_("Two of these files have the same name."))
        with self._alone():
            self.clear()
            try:
                self.uploads.mkdir(mode=0o700)
                for name, (_given, stream) in zip(names, files, strict=True):
                    with (self.uploads / name).open("wb") as target:
                        shutil.copyfileobj(stream, target)
                self._spawn(Job.new("lookup" if orders.lookup else "files", names), JobOrders(orders, settings))
            except OSError:
                self.clear()
                raise

    def clear(self) -> None:
        """Deletes the files that a job was sent, and any request to stop it."""
        shutil.rmtree(self.uploads, ignore_errors=True)
        for mark in self.folder.glob("cancel-*"):
            mark.unlink(missing_ok=True)

    def save_report(self, job: Job, report: ImportReport) -> None:
        """Keeps a job's report until the next one's."""
        write_durably(self._report, msgspec.json.encode(_SavedReport(FORMAT, job.id, report)))

    def report(self, job: Job) -> ImportReport | None:
        """The job's report, if it got as far as one."""
        try:
            saved = decode_versioned(self._report.read_bytes(), _SavedReport, self._report, FORMAT)
        except (OSError, msgspec.DecodeError):
            return None
        return saved.report if saved.job == job.id else None


class ImportRunner(Runner):
    """Carries out the import, and saves its report."""

    def __init__(self, slot: ImportSlot, job: Job, given: JobOrders) -> None:
        super().__init__(slot, job)
        self._slot = slot
        self._given = given

    def work(self) -> None:
        orders = msgspec.structs.replace(self._given.orders, paths=[os.curdir] if self.job.files else [])
        with chdir(self._slot.uploads):  # So that the report names the files as they were sent.
            report = import_tables(self._slot.catalogue, self._given.settings, orders, self._progress)
        self._slot.save_report(self.job, report)

    def conclude(self) -> None:
        self._slot.clear()

    def _progress(self, stage: Stage, done: int, total: int) -> None:
        if stage != "reading":  # The tables are being saved, and the report must say so.
            self.stoppable = False
        self.tell(stage, done, total)


def main(catalogue: str, job_id: str) -> None:
    """The job's process."""
    slot = ImportSlot(Path(catalogue))
    with taking(slot, job_id, JobOrders) as (job, given):
        ImportRunner(slot, job, given).run()


if __name__ == "__main__":
    main(*sys.argv[1:])
