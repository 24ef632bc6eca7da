"""Runs: making, reading and comparing them, and the worth of each access point."""

from typing import TYPE_CHECKING

from flask import Blueprint, g
from flask.typing import ResponseReturnValue

from indexer.i18n import _
from opac.search.ranking.tuning import Tuning
from opac.web.lab.context import done, measured_run, page, store, text, whole_number
from opac.web.site.context import page_searcher, searcher

if TYPE_CHECKING:
    from opac.evaluation.model import Run

blueprint = Blueprint("runs", __name__, url_prefix="/sets/<int:set_id>")


def saved_run(set_id: int, name: str, tuning: Tuning | None = None) -> "Run":
    from opac.evaluation.model import LabError
    from opac.evaluation.runs import run_topics

    if not (topics := store().topics(set_id)):
        raise LabError(_("Add a topic first."))
    return store().save_run(
        set_id, run_topics(page_searcher(), topics, store().judgments(set_id), tuning, name), g.staff
    )


@blueprint.get("/runs")
def history(set_id: int) -> str:
    return page("runs", runs=store().runs(set_id))


@blueprint.post("/runs")
def start(set_id: int) -> ResponseReturnValue:
    return done("", ".results", run_id=saved_run(set_id, text("name") or _("Public settings")).id)


@blueprint.get("/runs/<int:run_id>")
def results(set_id: int, run_id: int) -> str:
    run = measured_run(set_id, run_id)
    earlier = next((one for one in store().runs(set_id) if one.id < run_id), None)
    return page("run", run=run, earlier=earlier, live=searcher().tuning.weights, generation=searcher().index.name)


@blueprint.post("/runs/<int:run_id>/delete")
def delete(set_id: int, run_id: int) -> ResponseReturnValue:
    store().delete_run(set_id, run_id)
    return done(_("Deleted."), ".history")


@blueprint.get("/compare")
def compare(set_id: int) -> str:
    from opac.evaluation import comparison

    before, after = (measured_run(set_id, whole_number(name)) for name in ("before", "after"))
    found = comparison.compare(before, after, store().judgments(set_id), text("measure") or "map")
    runs, live = store().runs(set_id), searcher().tuning.weights
    return page("compare", before=before, after=after, comparison=found, runs=runs, live=live)


@blueprint.get("/access-points")
def access_points(set_id: int) -> str:
    from opac.evaluation.access_points import access_table

    return page("access", worth=access_table(page_searcher(), store().topics(set_id), store().judgments(set_id)))
