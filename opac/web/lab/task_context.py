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
    """What a task's process is to do, and for whom."""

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


class Origin(msgspec.Struct, frozen=True):
    """The form that started a task."""

    endpoint: str
    set_id: int | None


class Task(Slot):
    """The files of one task. Each has a folder of its own, so it waits for no import and holds none up."""

    runner = "opac.web.lab.worker"

    def __init__(self, catalogue: Path, task_id: str) -> None:
        super().__init__(catalogue, FOLDER, task_id)
        self.outcome = self.folder / "outcome.json"
        self.origin = self.folder / "origin.json"


class TaskContext(Runner):
    """What a piece of work is given. There is no request, so nothing of Flask may be used."""

    def __init__(self, task: Task, job: Job, orders: Orders) -> None:
        super().__init__(task, job)
        self.task = task
        self.orders = orders
        self.folder = task.catalogue
        self.settings = orders.settings
        self.author = orders.author
        self._done = self._total = 0

    @cached_property
    def searcher(self) -> "Searcher":
        """A searcher of the live catalogue, the same throughout the task."""
        return LiveCatalogue(self.folder, self.settings).searcher()

    @cached_property
    def store(self) -> "LabStore":
        """The lab's database."""
        from opac.evaluation.store import LabStore

        return LabStore(self.folder)

    def stage(self, text: str, searches: int = 0) -> None:
        """Says what is being done. The bar advances by itself with each of the `searches` topics searched."""
        self._done = 0
        self._total = searches
        self.told = 0
        self.tell(text, 0, searches)

    def step(self, text: str, done: int, total: int) -> None:
        """Show the progress of work that counts its own steps."""
        self._total = 0
        self.tell(text, done, total)

    def commit(self) -> None:
        """Make the task impossible to cancel. Call it before storing anything."""
        self.stoppable = False

    def _searched(self) -> None:
        if self._total:
            self.tell(self.job.stage, min(self._done, self._total), self._total)
            self._done += 1

    def work(self) -> None:
        """Call the function that the orders name, and store its outcome."""
        from opac.evaluation.runs import on_search

        on_search.set(self._searched)
        outcome = pkgutil.resolve_name(self.orders.work)(self, **self.orders.arguments)
        self.commit()
        write_durably(self.task.outcome, msgspec.json.encode(outcome))

    def conclude(self) -> None:
        """Remove any request to cancel the task."""
        self.task.cancel_mark(self.job).unlink(missing_ok=True)
