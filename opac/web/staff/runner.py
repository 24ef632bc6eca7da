"""The process that carries out an import or a reindexing.

Run as a module, with the catalogue's folder and the job's id, and the settings on standard input.
"""

import shutil
import sys
import time
from contextlib import suppress
from pathlib import Path

from indexer.engine import open_store
from indexer.generations.changes.rebuild import rebuild, reindex, remove_vocabulary
from indexer.generations.changes.update import update
from indexer.generations.runs import history
from indexer.generations.runs.report import Stage
from indexer.generations.upkeep.care import switch_meaning
from indexer.settings.model import Settings
from indexer.support.errors import CatalogueError, InputError, SommaireError
from indexer.support.notices import notice
from opac.web.site.jobs import Job
from opac.web.site.runner import Runner, taking
from opac.web.staff.jobs import Jobs

VECTOR_STAGES = ("model", "embedding")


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
            keep = True
            with suppress(CatalogueError):
                keep = not open_store(folder, settings).open().manifest.sample
            rebuild(folder, files, settings, keep_authorities=keep, force=job.force, progress=self._progress)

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


def main(catalogue: str, job_id: str) -> None:
    """Run the job of that id on the catalogue in that folder."""
    jobs = Jobs(Path(catalogue))
    with taking(jobs, job_id, Settings) as (job, settings):
        Import(jobs, job, settings).run()


if __name__ == "__main__":
    main(*sys.argv[1:])
