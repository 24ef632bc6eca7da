"""The one button: recall and precision from the cataloguers' headings."""

from flask import Blueprint
from flask.typing import ResponseReturnValue

from indexer.support.i18n import _
from opac.search.request.state import number
from opac.web.lab import tasks
from opac.web.lab.context import done, page, store, text
from opac.web.lab.task_context import Outcome, TaskContext
from opac.web.site.context import searcher

blueprint = Blueprint("headings", __name__, url_prefix="/headings")


def measure(task: TaskContext, seed: int) -> Outcome:
    """Run the heading test in the background, and store it."""
    from opac.evaluation.headings import heading_test

    test = heading_test(
        task.searcher.as_on_the_page(), seed, announce=lambda total: task.stage(_("Searching for the headings"), total)
    )
    task.commit()
    task.store.save_heading_test(test)
    return Outcome("lab.headings.results")


@blueprint.post("")
def start() -> ResponseReturnValue:
    """Start the heading test."""
    from opac.evaluation.headings import SEED

    seed = number("seed", text("seed") or None, 0, 999_999_999)
    return tasks.start(_("Recall and precision, with no judging"), measure, seed=SEED if seed is None else seed)


@blueprint.get("")
def results() -> ResponseReturnValue:
    """The page of the last heading test."""
    from opac.evaluation.headings import SAMPLE, STEPS

    if not (test := store().heading_test()):
        return done("", "lab.sets.home")
    name = store().unused_name(_("Subject headings"))
    return page("headings", test=test, STEPS=STEPS, SAMPLE=SAMPLE, name=name, generation=searcher().index.name)


@blueprint.post("/keep")
def keep() -> ResponseReturnValue:
    """Save the last heading test's topics and judgments as a test set."""
    from opac.evaluation.model import NotFound

    test = store().heading_test()
    if not test or text("seed") != str(test.seed):
        raise NotFound(_("This result is no longer kept. Start the work again."))
    description = _("Drawn from the subject headings, and measured with them hidden. Open a topic to correct it.")
    kept = store().create_set(text("name"), description, topics=test.topics, judgments=test.judgments)
    return done(_("Saved."), "lab.sets.topics", set_id=kept.id)
