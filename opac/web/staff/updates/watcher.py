"""Starts a job for each batch of dropped files, and for each night's harvest.

Every server process has a watcher. They need no leader: each acts only while it holds the idle slot of runs, and looks
again once it does.
"""

import logging
import threading
import time
from collections.abc import Callable
from datetime import datetime
from pathlib import Path

from flask import Flask

from indexer.generations.runs import history
from indexer.settings.model import Settings
from indexer.support.errors import SommaireError
from indexer.support.i18n import speaking
from indexer.support.notices import notice
from opac.web.site.context import site
from opac.web.site.jobs import Job, SlotBusy
from opac.web.staff.jobs import Jobs
from opac.web.staff.updates import nightly
from opac.web.staff.updates.arrivals import FULL, Arrivals
from opac.web.staff.updates.batches import Batch, Inbox

LOOK_SECONDS = 2
"""The longest wait between two looks at the inbox."""
TROUBLE_SECONDS = 60
"""The wait after a look that failed."""
MAX_ATTEMPTS = 3
"""A run that is killed so many times, for lack of memory perhaps, is given up."""
QUESTION_SECONDS = 600
"""How long an upload that awaits a manager's confirmation keeps the slot."""

_log = logging.getLogger(__name__)


def was_imported(catalogue: Path, batch: Batch) -> bool:
    """Whether the log shows that a batch's run succeeded, whatever became of its job afterwards."""
    runs = history.outlines(catalogue)
    return any(run.origin == history.INBOX and run.is_import for run in runs if run.name >= batch.note.queued)


def start_batch(jobs: Jobs, batch: Batch, settings: Settings) -> None:
    """Start the job of a batch in `taking`, within `jobs.idle()`."""
    batch.note.attempts += 1
    batch.save()
    job = Job.new("index" if batch.tray == FULL else "update", list(batch.note.sizes))
    job.origin = history.INBOX
    job.force = batch.note.force
    jobs.replace(job, settings)


def start_harvest(jobs: Jobs, night: nightly.Night, settings: Settings) -> None:
    """Start the job of the configured harvest, within `jobs.idle()`."""
    night.attempts += 1
    nightly.save(jobs.catalogue, night)
    job = Job.new("harvest")
    job.origin = history.HARVEST
    jobs.replace(job, settings)


class Watcher:
    """Watches over one catalogue. `settings` gives those in force, and `clock` counts the seconds of waiting."""

    def __init__(
        self, catalogue: Path, settings: Callable[[], Settings], clock: Callable[[], float] = time.monotonic
    ) -> None:
        self._settings = settings
        self._clock = clock
        self._jobs = Jobs(catalogue)
        self._inbox = Inbox(catalogue, settings())
        self._arrivals = Arrivals(self._inbox.folder, settings().updates.quiet_seconds)

    def look(self) -> None:
        """Start the next job, if there is one to do and the slot is free."""
        settings = self._settings()
        if not self._has_work(settings) or self._slot_is_wanted():
            return
        try:
            with speaking("fr" if settings.library.language == "fr" else "en"), self._jobs.idle():
                self._start_next(settings)
        except SlotBusy:
            pass

    def run(self) -> None:
        """Look for ever. A lasting trouble, such as a folder that cannot be written, is logged once."""
        pause = min(LOOK_SECONDS, self._settings().updates.quiet_seconds / 2)
        logged = ""
        while True:
            time.sleep(pause)
            try:
                self.look()
            except Exception as error:
                if str(error) != logged:
                    is_expected = isinstance(error, SommaireError | OSError)
                    _log.warning("Automatic updates are held up: %s", error, exc_info=not is_expected)
                logged = str(error)
                time.sleep(TROUBLE_SECONDS)

    def _has_work(self, settings: Settings) -> bool:
        inbox = self._inbox
        if settings.updates.watch and (self._arrivals.ready(self._clock()) or inbox.unfinished() or inbox.grown()):
            return True
        return bool(nightly.due(self._jobs.catalogue, settings.updates, datetime.now()))

    def _slot_is_wanted(self) -> bool:
        """Whether a job is under way, or has just asked a manager a question that the next job would sweep away."""
        job = self._jobs.current()
        if job and job.state == "refused" and not job.origin:
            return time.time() < (self._jobs.folder / "job.json").stat().st_mtime + QUESTION_SECONDS
        return bool(job and job.active)

    def _start_next(self, settings: Settings) -> None:
        catalogue = self._jobs.catalogue
        if settings.updates.watch and (batch := self._next_batch()):
            start_batch(self._jobs, batch, settings)
        elif night := nightly.due(catalogue, settings.updates, datetime.now()):
            if night.attempts < MAX_ATTEMPTS:
                start_harvest(self._jobs, night, settings)
            else:
                nightly.end(catalogue, notice("run_killed"))

    def _next_batch(self) -> Batch | None:
        """The batch whose job was killed, or else a new one."""
        inbox = self._inbox
        while batch := inbox.resume():
            if was_imported(self._jobs.catalogue, batch):
                inbox.accept(batch)
            elif batch.note.attempts >= MAX_ATTEMPTS:
                inbox.refuse(batch, notice("run_killed"))
            else:
                return batch
        for batch in inbox.grown():
            inbox.put_back(batch.folder)
        ready = self._arrivals.ready(self._clock())
        return inbox.take(ready) if ready else None


def start(app: Flask) -> None:
    """Watch over the application's catalogue, in a thread, for as long as this process lives."""

    def settings() -> Settings:
        with app.app_context():
            return site().settings

    with app.app_context():
        watcher = Watcher(site().index, settings)
    threading.Thread(target=watcher.run, name="updates", daemon=True).start()
