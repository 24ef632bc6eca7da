"""Runs: making, reading and comparing them, and the worth of each access point."""

from dataclasses import replace
from typing import TYPE_CHECKING

from flask import Blueprint
from flask.typing import ResponseReturnValue

from indexer.support.i18n import _
from opac.web.lab import tasks
from opac.web.lab.context import asked_list, done, measured_run, page, store, text, whole_number
from opac.web.lab.task_context import Outcome, TaskContext
from opac.web.site import forms
from opac.web.site.context import searcher

if TYPE_CHECKING:
    from opac.evaluation.model import Run

blueprint = Blueprint("runs", __name__, url_prefix="/sets/<int:set_id>")


def require_topics(set_id: int) -> None:
    """Raise `LabError` if the test set has no topic."""
    from opac.evaluation.model import LabError

    if not store().topics(set_id):
        raise LabError(_("Add a topic first."))


def searched(
    task: TaskContext, set_id: int, name: str, list_name: str, weights: dict[str, float] | None = None
) -> "Run":
    """The run of a test set's topics in one list, with the public weights or others, and with progress shown."""
    from opac.evaluation.lists import giving
    from opac.evaluation.runs import run_topics

    topics = task.store.topics(set_id)
    task.stage(_("Searching the topics: %(name)s", name=name), len(topics))
    of_list = giving(task.searcher, list_name)
    tuning = replace(of_list.tuning, weights=weights) if weights else None
    return run_topics(of_list, topics, task.store.judgments(set_id), tuning, name)


def saved(task: TaskContext, set_id: int, runs: list["Run"]) -> Outcome:
    """Saves one run or two, and returns the page that shows the one or compares the two."""
    task.commit()
    ids = [task.store.save_run(set_id, run, task.author).id for run in runs]
    if len(runs) == 1 or not runs[-1].measures:
        return Outcome("lab.runs.results", {"set_id": set_id, "run_id": ids[-1]})
    # Two lists differ in what they hold, which F1 sums up, more than in their order.
    measure = "map" if runs[0].list_name == runs[1].list_name else "f1"
    return Outcome("lab.runs.compare", {"set_id": set_id, "before": ids[0], "after": ids[1], "measure": measure})


@blueprint.get("/runs")
def history(set_id: int) -> str:
    """The page that lists a test set's saved runs, with the figures that their own pages give."""
    from opac.evaluation.measures import measure

    runs = store().runs(set_id)
    judgments = store().judgments(set_id)
    measured = (measure(store().run(set_id, one.id), judgments) for one in runs)
    figures = {run.id: (run.measures, run.unjudged_total, run.total) for run in measured}
    return page("runs", runs=runs, today=figures, under_way=tasks.under_way())


@blueprint.post("/runs")
def start(set_id: int) -> ResponseReturnValue:
    """Start a run with the public settings, or one of each list."""
    from opac.evaluation.lists import ON_THE_PAGE

    require_topics(set_id)
    lists = ON_THE_PAGE if text("list") == "both" else [asked_list()]
    return tasks.start(_("Run"), _run, set_id=set_id, name=text("name") or _("Public settings"), lists=lists)


def _run(task: TaskContext, set_id: int, name: str, lists: list[str]) -> Outcome:
    return saved(task, set_id, [searched(task, set_id, name, list_name) for list_name in lists])


@blueprint.get("/runs/<int:run_id>")
def results(set_id: int, run_id: int) -> str:
    """The page of one saved run."""
    run = measured_run(set_id, run_id)
    earlier = next((one for one in store().runs(set_id) if one.id < run_id and one.list_name == run.list_name), None)
    return page("run", run=run, earlier=earlier, live=searcher().tuning.weights, generation=searcher().index.name)


@blueprint.post("/runs/<int:run_id>/delete")
def delete(set_id: int, run_id: int) -> ResponseReturnValue:
    """Delete a saved run."""
    name = store().run(set_id, run_id).name
    question = _("Delete the run “%(name)s” and its results? This cannot be undone.", name=name)
    forms.ask_first(question, _("Delete the run"))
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
    from opac.evaluation.access_points import ACCESS_POINTS, access_table, figures_only

    topics = task.store.topics(set_id)
    task.stage(_("Searching without each access point"), len(topics) * len(ACCESS_POINTS))
    table = access_table(task.searcher.as_on_the_page(), topics, task.store.judgments(set_id))
    table.baseline.results = list(map(figures_only, table.baseline.results))
    return Outcome("lab.runs.access_points", {"set_id": set_id}, table)
