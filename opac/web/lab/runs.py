"""Runs: making, reading and comparing them, and the worth of each access point."""

from typing import TYPE_CHECKING

from flask import Blueprint
from flask.typing import ResponseReturnValue

from indexer.support.i18n import _
from opac.search.ranking.tuning import Tuning
from opac.web.lab import tasks
from opac.web.lab.context import done, measured_run, page, store, text, whole_number
from opac.web.lab.task_context import Outcome, TaskContext
from opac.web.site.context import searcher

if TYPE_CHECKING:
    from opac.evaluation.model import Run

blueprint = Blueprint("runs", __name__, url_prefix="/sets/<int:set_id>")


def require_topics(set_id: int) -> None:
    """Raise `LabError` if the test set has no topic."""
    from opac.evaluation.model import LabError

    if not store().topics(set_id):
        raise LabError(_("Add a topic first."))


def searched(task: TaskContext, set_id: int, name: str, tuning: Tuning | None = None) -> "Run":
    """The run of a test set's topics as the results page would search them, with progress shown."""
    from opac.evaluation.runs import run_topics

    topics = task.store.topics(set_id)
    task.stage(_("Searching the topics: %(name)s", name=name), len(topics))
    return run_topics(task.searcher.as_on_the_page(), topics, task.store.judgments(set_id), tuning, name)


@blueprint.get("/runs")
def history(set_id: int) -> str:
    """The page that lists a test set's saved runs."""
    return page("runs", runs=store().runs(set_id), under_way=tasks.under_way())


@blueprint.post("/runs")
def start(set_id: int) -> ResponseReturnValue:
    """Start a run with the public settings."""
    require_topics(set_id)
    return tasks.start(_("Run"), _run, set_id=set_id, name=text("name") or _("Public settings"))


def _run(task: TaskContext, set_id: int, name: str) -> Outcome:
    run = searched(task, set_id, name)
    task.commit()
    return Outcome("lab.runs.results", {"set_id": set_id, "run_id": task.store.save_run(set_id, run, task.author).id})


@blueprint.get("/runs/<int:run_id>")
def results(set_id: int, run_id: int) -> str:
    """The page of one saved run."""
    run = measured_run(set_id, run_id)
    earlier = next((one for one in store().runs(set_id) if one.id < run_id), None)
    return page("run", run=run, earlier=earlier, live=searcher().tuning.weights, generation=searcher().index.name)


@blueprint.post("/runs/<int:run_id>/delete")
def delete(set_id: int, run_id: int) -> ResponseReturnValue:
    """Delete a saved run."""
    store().delete_run(set_id, run_id)
    return done(_("Deleted."), ".history")


@blueprint.get("/compare")
def compare(set_id: int) -> str:
    """The page that compares two saved runs."""
    from opac.evaluation import comparison

    before, after = (measured_run(set_id, whole_number(name)) for name in ("before", "after"))
    found = comparison.compare(before, after, store().judgments(set_id), text("measure") or "map")
    runs = store().runs(set_id)
    live = searcher().tuning.weights
    return page("compare", before=before, after=after, comparison=found, runs=runs, live=live)


@blueprint.get("/access-points")
def access_points(set_id: int) -> str:
    """The page that shows what each access point is worth."""
    from opac.evaluation.access_points import AccessTable

    return page("access", worth=tasks.result(AccessTable) if text("task") else None)


@blueprint.post("/access-points")
def measure_access_points(set_id: int) -> ResponseReturnValue:
    """Start measuring what each access point is worth."""
    require_topics(set_id)
    return tasks.start(_("What each access point is worth"), _access_table, set_id=set_id)


def _access_table(task: TaskContext, set_id: int) -> Outcome:
    from opac.evaluation.access_points import ACCESS_POINTS, access_table

    topics = task.store.topics(set_id)
    task.stage(_("Searching without each access point"), len(topics) * (len(ACCESS_POINTS) + 1))
    table = access_table(task.searcher.as_on_the_page(), topics, task.store.judgments(set_id))
    table.baseline.results = []  # The page shows only its measures.
    return Outcome("lab.runs.access_points", {"set_id": set_id}, table)
