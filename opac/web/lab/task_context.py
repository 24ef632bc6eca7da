"""A task of the lab, as its own process sees it. `tasks` has the pages."""

import pkgutil
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import msgspec

from indexer.settings.model import Settings
from indexer.support.durable import write_durably
from opac.search.catalogue import LiveCatalogue
from opac.web.site.jobs import Job, Slot
from opac.web.site.runner import Runner

if TYPE_CHECKING:
    from opac.evaluation.store import LabStore
    from opac.search.searcher import Searcher

FOLDER = "lab"


class Orders(msgspec.Struct):
    settings: Settings
    work: str
    """As `module:function`."""
    arguments: dict[str, Any]
    author: str


class Outcome(msgspec.Struct):
    """The page that shows what a task did."""

    endpoint: str
    values: dict[str, Any] = {}
    """For `url_for`."""
    result: Any = None
    """If given, the page also gets `task` in its query string, and reads this back with `tasks.result`."""
    message: str = ""
    """Shown at the top of the page."""


class Task(Slot):
    """Each has a folder of its own, so it waits for no import and holds none up."""

    runner = "opac.web.lab.worker"

    def __init__(self, catalogue: Path, task_id: str) -> None:
        super().__init__(catalogue, FOLDER, task_id)
        self.outcome = self.folder / "outcome.json"


class TaskContext(Runner):
    """What a piece of work is given. There is no request, so nothing of Flask may be used."""

    def __init__(self, task: Task, job: Job, orders: Orders) -> None:
        super().__init__(task, job)
        self.task, self.orders = task, orders
        self.folder, self.settings, self.author = task.catalogue, orders.settings, orders.author
        self._done = self._total = 0

    @cached_property
    def searcher(self) -> "Searcher":
        return LiveCatalogue(self.folder, self.settings).searcher()

    @cached_property
    def store(self) -> "LabStore":
        from opac.evaluation.store import LabStore

        return LabStore(self.folder)

    def stage(self, text: str, searches: int = 0) -> None:
        """Says what is being done. The bar advances by itself with each of the `searches` topics searched."""
        self._done, self._total, self.told = 0, searches, 0
        self.tell(text, 0, searches)

    def step(self, text: str, done: int, total: int) -> None:
        """For work that counts its own progress."""
        self._total = 0
        self.tell(text, done, total)

    def commit(self) -> None:
        """Call it before storing anything: from here on the task goes to its end."""
        self.stoppable = False

    def _searched(self) -> None:
        if self._total:
            self.tell(self.job.stage, min(self._done, self._total), self._total)
            self._done += 1

    def work(self) -> None:
        from opac.evaluation.runs import on_search

        on_search.set(self._searched)
        outcome = pkgutil.resolve_name(self.orders.work)(self, **self.orders.arguments)
        self.commit()
        write_durably(self.task.outcome, msgspec.json.encode(outcome))

    def conclude(self) -> None:
        self.task.cancel_mark(self.job).unlink(missing_ok=True)
