"""The process that carries out an import or a reindexing.

Run as a module, with the catalogue's folder and the job's id, and the settings on standard input.
"""

import shutil
import sys
import time
from abc import abstractmethod
from contextlib import suppress
from pathlib import Path

from indexer.engine import open_store
from indexer.generations.changes.rebuild import rebuild, reindex, remove_vocabulary
from indexer.generations.changes.update import update
from indexer.generations.intake.id_lists import read_ids
from indexer.generations.intake.records import IntakeOptions
from indexer.generations.runs import history
from indexer.generations.runs.report import Stage
from indexer.generations.upkeep.care import switch_meaning
from indexer.settings.model import Settings
from indexer.support.errors import Busy, CatalogueError, InputError, SommaireError, WouldShrink, message_of
from indexer.support.notices import Message, joined, located, notice
from opac.web.site.jobs import Job
from opac.web.site.runner import Runner, taking
from opac.web.staff.jobs import Jobs
from opac.web.staff.updates import nightly
from opac.web.staff.updates.arrivals import DELETIONS, FULL
from opac.web.staff.updates.batches import TAKING, Inbox

VECTOR_STAGES = ("model", "embedding")
BUSY_SECONDS = 1
"""The wait before an automatic run asks again for a catalogue that another process is changing."""


class Import(Runner):
    """Carries out the run that staff asked for, and tells of its progress."""

    def __init__(self, jobs: Jobs, job: Job, settings: Settings) -> None:
        super().__init__(jobs, job)
        self.jobs, self.settings = jobs, settings
        self.earlier = self._runs()

    def conclude(self) -> None:
        """Delete the uploads unless the run awaits confirmation, and find the run in the log."""
        job = self.job
        if job.state == "cancelled" and job.stage in VECTOR_STAGES:
            job.message = str(notice("vectors_interrupted"))
        if job.state != "refused":
            shutil.rmtree(self.jobs.uploads(job), ignore_errors=True)
        if job.kind != "meaning" and (job.stage or job.state == "done"):
            job.run = min(self._runs() - self.earlier, default="")

    def _runs(self) -> set[str]:
        since = time.strftime("%Y%m%dT%H%M%S", time.gmtime(self.job.started))
        return {entry.name for entry in history.entries(self.jobs.catalogue) if entry.name >= since}

    def work(self) -> None:
        """Make the change that the job's kind calls for."""
        job, folder, settings = self.job, self.jobs.catalogue, self.settings
        files = [self.jobs.uploads(job) / name for name in job.files]
        if job.kind == "update":
            self._update(files)
        elif job.kind == "meaning":
            if problem := switch_meaning(folder, settings, True, self._progress).meaning_problem:
                raise SommaireError(problem)
        elif job.kind == "removal":
            remove_vocabulary(folder, settings, job.files[0], self._progress)
        elif job.kind == "preset":
            from indexer.harvest.authorities import harvest_authorities

            harvest_authorities(folder, job.files[0], settings, force=job.force, progress=self._progress)
        elif job.kind == "reindex":
            reindex(folder, settings, authorities=files, keep_authorities=True, progress=self._progress)
        else:
            self._rebuild(files)

    def _rebuild(self, files: list[Path], options: IntakeOptions | None = None) -> None:
        """Import the whole catalogue. The vocabularies stay, unless they are the sample's."""
        folder, settings, force = self.jobs.catalogue, self.settings, self.job.force
        keep = True
        with suppress(CatalogueError):
            keep = not open_store(folder, settings).open().manifest.sample
        rebuild(folder, files, settings, keep_authorities=keep, options=options, force=force, progress=self._progress)

    def _update(self, files: list[Path]) -> None:
        """Import changes. A nightly file may well be empty, but one sent by hand that changes nothing is a mistake."""
        report = update(self.jobs.catalogue, files, self.settings, progress=self._progress)
        if not report.changes_records:
            raise InputError(notice("nothing_imported"))

    def _progress(self, stage: Stage, done: int, total: int) -> None:
        job = self.job
        if stage in VECTOR_STAGES and job.stage not in VECTOR_STAGES:  # Published: what is left may be put off.
            job.stage = stage
            self.stoppable = True
            self.told = 0
        if self.jobs.cancel_mark(job).exists():
            self._stop()
        if stage == "publishing":  # It goes to its end, so that a cancelled run knows what it changed.
            self.stoppable = False
        self.tell(stage, done, total)


class Unattended(Import):
    """A run that nobody watches: it waits for a busy catalogue, and leaves its outcome where staff will find it."""

    cause: Message = ""
    """Why it failed, as data."""

    @abstractmethod
    def attempt(self) -> None:
        """Make the change, or raise `Busy`."""

    @abstractmethod
    def settle(self, cause: Message) -> None:
        """Record the outcome. `cause` is empty if the run succeeded."""

    def work(self) -> None:
        """Make the change as soon as no other process is making one."""
        history.origin.set(self.job.origin)
        while True:
            try:
                return self.attempt()
            except Busy:
                self.tell("waiting", 0, 0)
                time.sleep(BUSY_SECONDS)
                self.earlier = self._runs()
            except WouldShrink as error:
                self.cause = error.notice.parts[0] if error.notice else error.loss
                raise
            except (SommaireError, OSError) as error:
                self.cause = message_of(error)
                raise

    def conclude(self) -> None:
        """Settle the outcome, unless the system stopped the job: the watcher then starts it again."""
        super().conclude()
        job = self.job
        if job.state == "done" or job.stage in VECTOR_STAGES:
            self.settle("")
        elif job.state != "cancelled":
            self.settle(self.cause or notice("inbox_unexpected"))
        elif self.jobs.cancel_mark(job).exists():
            self.settle(notice("inbox_cancelled"))


class InboxImport(Unattended):
    """Imports the batch that the inbox is taking."""

    def __init__(self, jobs: Jobs, job: Job, settings: Settings) -> None:
        super().__init__(jobs, job, settings)
        self.inbox = Inbox(jobs.catalogue, settings)
        self.batch = self.inbox.batches(TAKING)[0]

    def attempt(self) -> None:
        """Import the files as their tray says. One that is cut short is refused whole."""
        files = self.batch.files
        for path in files:
            if path.is_symlink() or (path.exists() and not path.is_file()):
                raise InputError(located(path.name, notice("not_a_plain_file")))
        if self.batch.tray == FULL:
            self._rebuild(files, IntakeOptions(whole=True))
            return
        lists = files if self.batch.tray == DELETIONS else []
        report = update(
            self.jobs.catalogue,
            [] if lists else files,
            self.settings,
            delete=[record_id for path in lists if path.stat().st_size for record_id in read_ids(path)],
            delete_lists=lists,
            guarded=bool(lists) and not self.job.force,
            options=IntakeOptions(whole=True),
            progress=self._progress,
        )
        if report.rejected and not report.changes_records:
            raise InputError(joined(notice("nothing_imported"), " ", report.messages.rejections[0]))

    def settle(self, cause: Message) -> None:
        """File the batch. One that the shrink guard refused awaits a manager there, and leaves the slot free."""
        if not cause:
            self.inbox.accept(self.batch)
            return
        would_shrink = self.job.state == "refused"
        self.inbox.refuse(self.batch, cause, would_shrink)
        if would_shrink:
            self.job.state = "failed"


class NightlyHarvest(Unattended):
    """Harvests the repository that the settings name."""

    def attempt(self) -> None:
        """Take in what changed there."""
        from indexer.harvest.run import harvest

        updates = self.settings.updates
        harvest(
            self.jobs.catalogue,
            updates.harvest_url,
            self.settings,
            prefix=updates.harvest_prefix,
            set_spec=updates.harvest_set,
            force=self.job.force,
            progress=self._progress,
        )

    def settle(self, cause: Message) -> None:
        """Note how the night ended."""
        nightly.end(self.jobs.catalogue, cause)


RUNNERS: dict[str, type[Import]] = {"": Import, history.INBOX: InboxImport, history.HARVEST: NightlyHarvest}
"""By the job's origin."""


def main(catalogue: str, job_id: str) -> None:
    """Run the job of that id on the catalogue in that folder."""
    jobs = Jobs(Path(catalogue))
    with taking(jobs, job_id, Settings) as (job, settings):
        RUNNERS[job.origin](jobs, job, settings).run()


if __name__ == "__main__":
    main(*sys.argv[1:])
