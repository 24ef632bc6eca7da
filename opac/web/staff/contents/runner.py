"""The process that reads a table from files, or changes the library's additions.

Run as a module, with the catalogue's folder and the task's name, and its orders on standard input.
"""

import sys
from contextlib import nullcontext
from pathlib import Path

from filelock import FileLock

from indexer.contents.model import Table
from indexer.support.i18n import _
from opac.web.site.jobs import Job
from opac.web.site.runner import Runner, taking
from opac.web.staff.contents.tasks import Draft, Orders, Task


class TableRunner(Runner):
    """Carries out one task."""

    def __init__(self, task: Task, job: Job, orders: Orders) -> None:
        super().__init__(task, job)
        self.task = task
        self.orders = orders

    def work(self) -> None:
        if self.job.kind == "read":
            self._read()
        else:
            self._change()

    def conclude(self) -> None:
        """Delete the files that were sent, whether they could be read or not."""
        self.task.delete_uploads()

    def _read(self) -> None:
        from indexer.contents.reading import needs_recognition, read_table

        paths = self.task.paths(self.job)
        # Recognition takes much memory, so tasks take turns at it.
        with FileLock(self.task.folder.with_name("recognition.lock")) if needs_recognition(paths) else nullcontext():
            entries = read_table(paths)
        origin = ", ".join(dict.fromkeys(self.job.files))
        self.task.keep(Draft.of([Table(entries, self.orders.volume)], origin))

    def _change(self) -> None:
        from indexer.generations.changes import contents

        orders, folder, settings = self.orders, self.task.catalogue, self.orders.settings
        if orders.addition:
            outcome = contents.add(folder, settings, {orders.record_id: orders.addition})
        elif self.job.kind == "remove":
            outcome = contents.remove(folder, settings, [orders.record_id])
        elif self.job.kind == "reattach":
            outcome = contents.reattach(folder, settings, orders.orphan, orders.record_id)
        else:
            outcome = contents.discard(folder, settings, orders.orphan)
        if not outcome.published:
            self.job.message = _("Saved. Patrons will see the change when the run under way has ended.")
        elif orders.record_id in outcome.outranked:
            self.job.message = _("Saved, but patrons still see the table of the library system.")


def main(catalogue: str, name: str) -> None:
    """Run the task of that name on the catalogue in that folder."""
    task = Task(Path(catalogue), name)
    with taking(task, name, Orders) as (job, orders):
        TableRunner(task, job, orders).run()


if __name__ == "__main__":
    main(*sys.argv[1:])
