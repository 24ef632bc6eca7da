"""The process that carries out a job.

Run as a module, with the catalogue's folder and the job's id, and the settings on standard input.
"""

import os
import shutil
import signal
import sys
import threading
import time
import traceback
from contextlib import suppress
from pathlib import Path

import msgspec
from filelock import FileLock

from indexer.engine import open_store
from indexer.errors import CatalogueError, SommaireError, WouldShrink
from indexer.generations import history
from indexer.generations.rebuild import rebuild, reindex
from indexer.generations.report import Stage
from indexer.generations.update import update
from indexer.generations.upkeep import switch_meaning
from indexer.i18n import _, speaking
from indexer.settings import Settings
from opac.web.staff.jobs import STARTING_SECONDS, Job, Jobs

TICK_SECONDS = 0.25
VECTOR_STAGES = ("model", "embedding")


class Runner:
    def __init__(self, jobs: Jobs, job: Job, settings: Settings) -> None:
        self.jobs, self.job, self.settings = jobs, job, settings
        self.stoppable = False
        self.told = 0.0

    def run(self) -> None:
        job, earlier = self.job, self._runs()
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda _number, _frame: self._stop())
        threading.Thread(target=self._watch, daemon=True).start()
        try:
            try:
                job.state, self.stoppable = "running", True
                self.jobs.write(job)
                self._build()
            finally:
                self.stoppable = False
            job.state = "done"
        except KeyboardInterrupt:
            job.state = "cancelled"
            if job.stage in VECTOR_STAGES:
                job.message = _("Search by words is up to date. The next run takes up the vectors where they stopped.")
        except WouldShrink as error:
            job.state, job.message = "refused", error.loss
        except (SommaireError, OSError) as error:
            job.state, job.message = "failed", str(error)
        except Exception:
            traceback.print_exc()
            job.state, job.message = "failed", _("An unexpected error is described in the catalogue’s job/log file.")
        if job.state != "refused":
            shutil.rmtree(self.jobs.uploads(job), ignore_errors=True)
        if job.kind != "meaning" and (job.stage or job.state == "done"):
            job.run = min(self._runs() - earlier, default="")
        self.jobs.write(job)

    def _runs(self) -> set[str]:
        since = time.strftime("%Y%m%dT%H%M%S", time.gmtime(self.job.started))
        return {entry.name for entry in history.entries(self.jobs.catalogue) if entry.name >= since}

    def _build(self) -> None:
        job, folder, settings = self.job, self.jobs.catalogue, self.settings
        files = [self.jobs.uploads(job) / name for name in job.files]
        if job.kind == "update":
            update(folder, files, settings, progress=self._progress)
        elif job.kind == "meaning":
            if problem := switch_meaning(folder, settings, True, self._progress).meaning_problem:
                raise SommaireError(problem)
        elif job.kind == "reindex":
            reindex(folder, settings, authorities=files, keep_authorities=True, progress=self._progress)
        else:
            keep = True
            with suppress(CatalogueError):
                keep = not open_store(folder, settings).open().manifest.sample
            rebuild(folder, files, settings, keep_authorities=keep, force=job.force, progress=self._progress)

    def _progress(self, stage: Stage, done: int, total: int) -> None:
        job = self.job
        if stage in VECTOR_STAGES and job.stage not in VECTOR_STAGES:  # Published: what is left may be put off.
            job.stage, self.stoppable, self.told = stage, True, 0
        if self.jobs.cancel_mark(job).exists():
            self._stop()
        if stage == "publishing":  # It goes to its end, so that a cancelled run knows what it changed.
            self.stoppable = False
        if stage != job.stage or time.monotonic() > self.told + TICK_SECONDS:
            job.stage, job.done, job.total, self.told = stage, done, total, time.monotonic()
            self.jobs.write(job)

    def _watch(self) -> None:
        """Stops even a stage that tells no progress."""
        while not self.jobs.cancel_mark(self.job).exists():
            time.sleep(TICK_SECONDS)
        signal.raise_signal(signal.SIGINT)

    def _stop(self) -> None:
        if self.stoppable:
            self.stoppable = False
            raise KeyboardInterrupt


def main(catalogue: str, job_id: str) -> None:
    if hasattr(os, "nice"):
        os.nice(5)  # Patrons come first.
    jobs, settings = Jobs(Path(catalogue)), msgspec.json.decode(sys.stdin.buffer.read(), type=Settings)
    with FileLock(jobs.lock, timeout=STARTING_SECONDS):
        job = jobs.read()
        if job and (job.id, job.state) == (job_id, "starting"):
            with speaking(job.language):
                Runner(jobs, job, settings).run()


if __name__ == "__main__":
    main(*sys.argv[1:])
