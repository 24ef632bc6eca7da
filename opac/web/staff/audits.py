"""The background job that audits a generation for the record quality pages."""

import sys
from contextlib import suppress
from pathlib import Path

import msgspec

from indexer.quality.audit import Audit
from indexer.quality.saved import save_audit, saved_audit
from indexer.settings.model import Settings
from indexer.support.errors import CatalogueError
from opac.web.site.jobs import Job, Slot, SlotBusy
from opac.web.site.runner import Runner, taking


class AuditOrders(msgspec.Struct):
    """What the job's process is told."""

    generation: str
    settings: Settings


class AuditSlot(Slot):
    """A folder of its own, so that an audit waits for no import and holds none up."""

    runner = "opac.web.staff.audits"

    def __init__(self, catalogue: Path) -> None:
        super().__init__(catalogue, "check")

    def audit(self, generation: str, settings: Settings, patience: float) -> Audit | None:
        """The generation's audit, or None if it is still being computed after `patience` seconds.

        A failure is raised once, as a `CatalogueError`. The next call tries again.
        """
        if saved := saved_audit(self.catalogue, generation, settings):
            return saved
        job = self.current()
        if job is None or job.state == "done":
            with suppress(SlotBusy):  # Another server process asked first.
                self.launch(Job.new("audit"), AuditOrders(generation, settings))
        job = self.wait(patience)
        if job and not job.active and job.state != "done":
            self.forget(job)
            raise CatalogueError(f"{self.folder}: {job.message or job.state}")
        return saved_audit(self.catalogue, generation, settings)


class AuditRunner(Runner):
    """Computes the audit and saves it."""

    def __init__(self, slot: Slot, job: Job, orders: AuditOrders) -> None:
        super().__init__(slot, job)
        self.orders = orders

    def work(self) -> None:
        save_audit(self.slot.catalogue, self.orders.generation, self.orders.settings)


def main(catalogue: str, job_id: str) -> None:
    """The job's process."""
    slot = AuditSlot(Path(catalogue))
    with taking(slot, job_id, AuditOrders) as (job, orders):
        AuditRunner(slot, job, orders).run()


if __name__ == "__main__":
    main(*sys.argv[1:])
