"""Field weights: trying some, having them tuned, publishing them and undoing it."""

from dataclasses import replace
from typing import TYPE_CHECKING

from flask import Blueprint, g
from flask.typing import ResponseReturnValue

from indexer.i18n import _
from opac.search.ranking.published import MAX_WEIGHT, checked_weights
from opac.search.request.state import BadRequest
from opac.web.lab.context import done, page, store, text, whole_number
from opac.web.lab.runs import saved_run
from opac.web.site.context import searcher, site

if TYPE_CHECKING:
    from opac.evaluation.tuner import Proposal

blueprint = Blueprint("weights", __name__, url_prefix="/sets/<int:set_id>/weights")


@blueprint.get("")
def form(set_id: int) -> str:
    """With `run`, starts from that run's weights."""
    tuning = store().run(set_id, whole_number("run")).tuning if text("run") else None
    return _form(tuning.weights if tuning else {})


def _form(weights: dict[str, float], proposal: "Proposal | None" = None) -> str:
    live, history = searcher().tuning.weights, site().catalogue.weights.history()
    return page("weights", live=live, weights=live | weights, history=history, proposal=proposal, limit=MAX_WEIGHT)


@blueprint.post("")
def attempt(set_id: int) -> ResponseReturnValue:
    """Runs the public settings too, so that nothing but the weights differs between the two."""
    public = searcher().as_on_the_page().tuning
    tuning = replace(public, weights=checked_weights({name: _weight(name) for name in public.weights}))
    before = saved_run(set_id, _("Public settings"), public)
    after = saved_run(set_id, text("name") or _("Other weights"), tuning)
    if not after.measures:
        return done("", "lab.runs.results", run_id=after.id)
    return done("", "lab.runs.compare", before=before.id, after=after.id)


def _weight(field: str) -> float:
    try:
        return float(text(field).replace(",", "."))
    except ValueError:
        raise BadRequest(_("“%(text)s” is not a number.", text=text(field))) from None


@blueprint.post("/tune")
def tune(set_id: int) -> str:
    from opac.evaluation import tuner

    proposal = tuner.tune(searcher(), store().topics(set_id), store().judgments(set_id), text("measure") or "ndcg10")
    return _form(proposal.weights, proposal)


@blueprint.post("/publish")
def publish(set_id: int) -> ResponseReturnValue:
    """Only weights that were run can be published. Those left as in the settings go on following them."""
    run = store().run(set_id, whole_number("run"))
    if run.tuning is None:
        raise BadRequest(_("An imported run has no weights."))
    changed = {name: value for name, value in run.tuning.weights.items() if value != site().settings.weights.get(name)}
    site().catalogue.weights.publish(changed, g.staff, run.name)
    return done(_("The public catalogue now uses these weights."), ".form")


@blueprint.post("/undo")
def undo(set_id: int) -> ResponseReturnValue:
    """The form says which publication it showed, so that a second click or a stale page undoes no other."""
    history = site().catalogue.weights.history()
    if not history or text("shown") != f"{len(history)}/{history[0].when}":
        raise BadRequest(_("The published weights have changed since this page was shown."))
    site().catalogue.weights.undo()
    return done(_("The public catalogue is back to its previous weights."), ".form")
