"""Inside a job's process: telling its progress, stopping when asked, and recording how it ended."""

import os
import signal
import sys
import threading
import time
import traceback
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TypeVar

import msgspec

from indexer.support.errors import SommaireError, WouldShrink
from indexer.support.i18n import _, speaking
from indexer.support.notices import on_pages
from opac.web.site.jobs import STARTING_SECONDS, Job, Slot

TICK_SECONDS = 0.25

T = TypeVar("T")


@contextmanager
def taking(slot: Slot, job_id: str, orders: type[T]) -> Iterator[tuple[Job, T]]:
    """Gives the job and its orders, with its lock held and its language spoken. Exits if the job was given up."""
    from filelock import FileLock

    if hasattr(os, "nice"):
        os.nice(5)  # Patrons come first.
    given = msgspec.json.decode(sys.stdin.buffer.read(), type=orders)
    with FileLock(slot.lock, timeout=STARTING_SECONDS):
        job = slot.read()
        if not job or (job.id, job.state) != (job_id, "starting"):
            sys.exit()
        with speaking(job.language), on_pages():
            yield job, given


class Runner(ABC):
    """Carries out one job, and records its outcome in the slot. A kind of job supplies `work`."""

    def __init__(self, slot: Slot, job: Job) -> None:
        self.slot, self.job = slot, job
        self.stoppable = False
        """Whether a cancellation is obeyed. `work` clears it before a step that must go to its end."""
        self.told = 0.0
        """When progress was last written, on the monotonic clock."""

    @abstractmethod
    def work(self) -> None:
        """Does the job. Cancelling raises `KeyboardInterrupt` in it, as long as `stoppable` holds."""

    def conclude(self) -> None:  # noqa: B027 (a job may have nothing to tidy)
        """Tidies up however the work ended, before that is made known."""

    def run(self) -> None:
        """Does the work, and records whether it was done, cancelled, refused or failed."""
        job = self.job
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda _number, _frame: self._stop())
        try:
            try:
                job.state, self.stoppable = "running", True
                threading.Thread(target=self._watch, daemon=True).start()
                self.slot.write(job)
                self.work()
            finally:
                self.stoppable = False
            job.state = "done"
        except KeyboardInterrupt:
            job.state = "cancelled"
        except WouldShrink as error:
            job.state, job.message = "refused", error.loss
        except (SommaireError, OSError) as error:
            job.state, job.message = "failed", str(error)
        except Exception:
            traceback.print_exc()
            log = (self.slot.folder / "log").relative_to(self.slot.catalogue).as_posix()
            job.state = "failed"
            job.message = _("An unexpected error is described in the catalogue’s %(log)s file.", log=log)
        self.conclude()
        self.slot.write(job)

    def tell(self, stage: str, done: int, total: int) -> None:
        """Makes progress known: at each new stage, and otherwise a few times a second at most."""
        job = self.job
        if stage != job.stage or time.monotonic() > self.told + TICK_SECONDS:
            job.stage, job.done, job.total, self.told = stage, done, total, time.monotonic()
            self.slot.write(job)

    def _watch(self) -> None:
        """Waits for the cancel mark, so that even a stage that tells no progress is stopped."""
        while not self.slot.cancel_mark(self.job).exists():
            time.sleep(TICK_SECONDS)
        main_thread = threading.main_thread().ident
        if main_thread and hasattr(signal, "pthread_kill"):  # Only this wakes a job that sleeps or awaits a server.
            signal.pthread_kill(main_thread, signal.SIGINT)
        else:
            signal.raise_signal(signal.SIGINT)

    def _stop(self) -> None:
        if self.stoppable:
            self.stoppable = False
            raise KeyboardInterrupt
