"""Field weights: trying some, having them tuned, publishing them and undoing it."""

from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING

from flask import Blueprint, g
from flask.typing import ResponseReturnValue

from indexer.settings.model import Settings
from indexer.support.i18n import _
from opac.search.local.weights import MAX_WEIGHT, PublishedWeights, checked_weights
from opac.search.request.state import BadRequest, one_of
from opac.web.lab import tasks
from opac.web.lab.context import asked_list, done, page, store, text, whole_number
from opac.web.lab.runs import require_topics, saved, searched
from opac.web.lab.task_context import Outcome, TaskContext
from opac.web.site.context import searcher, site
from opac.web.site.login import managers_only

if TYPE_CHECKING:
    from opac.evaluation.tuner import Proposal

TUNING_SECONDS = 600
WATCHED = ("recall", "map", "ndcg10")
"""Weights that lower one of these, in either list of any test set, are published only once confirmed."""

blueprint = Blueprint("weights", __name__, url_prefix="/sets/<int:set_id>/weights")


@blueprint.get("")
def form(set_id: int) -> str:
    """The weights form. With `run`, it starts from that run's weights; with `task`, from a tuning's proposal."""
    if text("task"):
        from opac.evaluation.tuner import Proposal

        proposal = tasks.result(Proposal)
        return _form(proposal.weights, proposal)
    tuning = store().run(set_id, whole_number("run")).tuning if text("run") else None
    return _form(tuning.weights if tuning else {})


def _form(weights: dict[str, float], proposal: "Proposal | None" = None) -> str:
    live = searcher().tuning.weights
    history = site().catalogue.weights.history()
    return page(
        "weights",
        live=live,
        weights=live | weights,
        history=history,
        proposal=proposal,
        limit=MAX_WEIGHT,
        list_name=asked_list(),
    )


@blueprint.post("")
def attempt(set_id: int) -> ResponseReturnValue:
    """Start comparing the form's weights with the public ones."""
    weights = checked_weights({name: _weight(name) for name in searcher().tuning.weights})
    require_topics(set_id)
    name = text("name") or _("Other weights")
    return tasks.start(
        _("Try and compare"), _attempt, set_id=set_id, weights=weights, name=name, list_name=asked_list()
    )


def _attempt(task: TaskContext, set_id: int, weights: dict[str, float], name: str, list_name: str) -> Outcome:
    """Runs the public settings too, so that nothing but the weights differs between the two."""
    public = searched(task, set_id, _("Public settings"), list_name)
    return saved(task, set_id, [public, searched(task, set_id, name, list_name, weights)])


def _weight(field: str) -> float:
    try:
        return float(text(field).replace(",", "."))
    except ValueError:
        raise BadRequest(_("“%(text)s” is not a number.", text=text(field))) from None


@blueprint.post("/tune")
def tune(set_id: int) -> ResponseReturnValue:
    """Start looking for weights that raise a measure."""
    from opac.evaluation.measures import MEASURES

    one_of("measure", measure := text("measure") or "ndcg10", MEASURES)
    if any(topic.blind for topic in store().topics(store().test_set(set_id).id)):
        raise BadRequest(_("These topics hide the headings, which patrons do search. Tune on another test set."))
    return tasks.start(_("Have them tuned"), _tune, set_id=set_id, measure=measure, list_name=asked_list())


def _tune(task: TaskContext, set_id: int, measure: str, list_name: str) -> Outcome:
    from opac.evaluation import tuner
    from opac.evaluation.lists import giving

    topics = task.store.topics(set_id)
    judgments = task.store.judgments(set_id)
    task.stage(_("Searching the topics: %(name)s", name=_("Public settings")), min(len(topics), tuner.MAX_TOPICS))

    def progress(step: int, steps: int) -> None:
        task.step(_("Trying other weights"), step, steps)

    proposal = tuner.tune(
        giving(task.searcher, list_name), topics, judgments, measure, TUNING_SECONDS, progress=progress
    )
    return Outcome("lab.weights.form", {"set_id": set_id, "list": list_name}, proposal)


@blueprint.post("/publish")
@managers_only
def publish(set_id: int) -> ResponseReturnValue:
    """Publish a saved run's weights. Unless confirmed, they are first measured on every test set."""
    run = store().run(set_id, whole_number("run"))
    if run.tuning is None:
        raise BadRequest(_("An imported run has no weights."))
    if text("confirm"):
        return done(_publish(site().index, site().settings, run.tuning.weights, g.staff, run.name), ".form")
    values = {"set_id": set_id, "run_id": run.id, "weights": run.tuning.weights, "name": run.name}
    return tasks.start(_("Checking the weights before publishing them"), _publish_unless_worse, **values)


def _publish(folder: Path, settings: Settings, weights: dict[str, float], author: str, note: str) -> str:
    """Publish the weights that differ from the settings, and return the message to show."""
    changed = {name: value for name, value in weights.items() if value != settings.weights.get(name)}
    published = PublishedWeights(folder)
    if changed != published.current():  # Or else Undo would seem to do nothing.
        published.publish(changed, author, note)
    return _("The public catalogue now uses these weights.")


def _publish_unless_worse(task: TaskContext, set_id: int, run_id: int, weights: dict[str, float], name: str) -> Outcome:
    """Publish weights unless a test set measures worse with them today: a saved run may be stale."""
    from opac.evaluation.comparison import NOTICEABLE, compare
    from opac.evaluation.lists import ON_THE_PAGE

    losses = []
    for one, list_name in product(task.store.test_sets(), ON_THE_PAGE):
        judgments = task.store.judgments(one.id)
        if any(judgment.grade for judgment in judgments):
            before = searched(task, one.id, one.name, list_name)
            after = searched(task, one.id, one.name, list_name, weights)
            compared = (compare(before, after, judgments, measure) for measure in WATCHED if before.measures)
            losses += [(one.name, list_name, found) for found in compared if found.change <= -NOTICEABLE]
    if losses:
        return Outcome("lab.weights.confirmation", {"set_id": set_id, "run": run_id}, losses)
    task.commit()
    message = _publish(task.folder, task.settings, weights, task.author, name)
    return Outcome("lab.weights.form", {"set_id": set_id}, message=message)


@blueprint.get("/publish")
def confirmation(set_id: int) -> str:
    """The page that shows what the weights would make worse, and asks whether to publish them."""
    from opac.evaluation.comparison import Comparison

    losses = tasks.result(list[tuple[str, str, Comparison]])
    return page("worse", run=store().run(set_id, whole_number("run")), losses=losses)


@blueprint.post("/undo")
@managers_only
def undo(set_id: int) -> ResponseReturnValue:
    """Undo the publication of weights that the form showed. A second click or a stale page undoes no other."""
    history = site().catalogue.weights.history()
    if not history or text("shown") != f"{len(history)}/{history[0].when}":
        raise BadRequest(_("The published weights have changed since this page was shown."))
    site().catalogue.weights.undo()
    return done(_("The public catalogue is back to its previous weights."), ".form")
