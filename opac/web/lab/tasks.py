"""Long work in the background, with a page that shows its progress and then leads to its result.

    def count(task: TaskContext, set_id: int) -> Outcome:  # At the top level of its module.
        topics = task.store.topics(set_id)
        task.stage(_("Searching"), len(topics))
        return Outcome("lab.runs.shown", {"set_id": set_id}, run_topics(task.searcher, topics, []))

One view returns `tasks.start(_("Run"), count, set_id=set_id)`, and `shown` reads `tasks.result(Run)`.
"""

import re
import shutil
from collections.abc import Callable
from datetime import UTC, datetime
from typing import Any, NamedTuple, TypeVar

import msgspec
from flask import Blueprint, g, request
from flask.typing import ResponseReturnValue

from indexer.support.durable import write_durably
from indexer.support.i18n import _
from opac.search.request.state import BadRequest
from opac.web.lab.context import done, page, store
from opac.web.lab.task_context import Orders, Origin, Outcome, Task
from opac.web.site.context import site
from opac.web.site.jobs import Job

MAX_ACTIVE = 3
KEPT = 30
"""How many ended tasks keep their result."""
TABS = {
    "lab.sets.home": ("lab.headings.start",),
    "lab.runs.history": ("lab.runs.start",),
    "lab.runs.access_points": ("lab.runs.measure_access_points",),
    "lab.weights.form": ("lab.weights.attempt", "lab.weights.tune", "lab.weights.publish"),
}
"""The pages that lead back to tasks, each with the endpoints that start its own."""

T = TypeVar("T")

blueprint = Blueprint("tasks", __name__, url_prefix="/tasks")


class Listed(NamedTuple):
    """A task, as its tab shows it."""

    job: Job
    started: str
    """ISO 8601, UTC."""


def start(title: str, work: Callable[..., Outcome], /, **arguments: Any) -> ResponseReturnValue:
    """Calls `work(task, **arguments)` in another process. The arguments travel as JSON."""
    known = _known()
    if sum(job.active for _task, job in known) >= MAX_ACTIVE:
        raise BadRequest(_("The lab is busy with %(count)s other tasks. Wait for one to end.", count=MAX_ACTIVE))
    for task in [task for task, job in known if not job.active][KEPT:]:
        shutil.rmtree(task.folder, ignore_errors=True)
    job = Job.new(title)
    orders = Orders(site().settings, f"{work.__module__}:{work.__name__}", arguments, g.staff)
    task = Task(site().index, job.id)
    task.launch(job, orders)
    write_durably(task.origin, msgspec.json.encode(Origin(request.endpoint or "", _set_id())))
    return done("", "lab.tasks.progress", task_id=job.id, set=_set_id())


def result(kind: type[T]) -> T:
    """What the task named in the query string gave as its `Outcome.result`."""
    task, _job = _find(request.args.get("task", ""))
    try:
        return msgspec.convert(_outcome(task).result, kind, str_keys=True)
    except msgspec.ValidationError:
        raise _gone() from None


def under_way() -> list[Job]:
    """The jobs of the tasks that have not ended."""
    return [job for _task, job in _known() if job.active]


@blueprint.app_template_global()
def tasks_of_tab() -> list[Listed]:
    """The last task of each kind that was started from the page being shown, in this test set."""
    wanted = {Origin(endpoint, _set_id()) for endpoint in TABS.get(request.endpoint or "", ())}
    listed = []
    for task, job in _known() if wanted else ():
        origin = _origin(task)
        if origin in wanted and job.state != "cancelled":
            wanted.remove(origin)
            if job.id != request.args.get("task") and (job.state != "done" or _has_page(task)):
                listed.append(Listed(job, datetime.fromtimestamp(job.started, UTC).isoformat()))
    return listed


def _set_id() -> int | None:
    """The test set in the request's address, if any."""
    return (request.view_args or {}).get("set_id")


def _origin(task: Task) -> Origin | None:
    """The form that started a task, or None if an older release did."""
    try:
        return msgspec.json.decode(task.origin.read_bytes(), type=Origin)
    except (OSError, msgspec.DecodeError):
        return None


def _has_page(task: Task) -> bool:
    """Whether a finished task still has something to show: not just a message, nor runs deleted since."""
    from opac.evaluation.model import NotFound

    try:
        outcome = _outcome(task)
        for name in outcome.values.keys() & {"run", "run_id", "before", "after"}:
            store().run(outcome.values["set_id"], outcome.values[name])
    except NotFound:
        return False
    return not outcome.message


def _known() -> list[tuple[Task, Job]]:
    """Every task that is kept, with its job, the latest first."""
    tasks = (Task(site().index, path.name) for path in Task(site().index, "").folder.glob("*"))
    return sorted(((task, job) for task in tasks if (job := task.current())), key=lambda one: -one[1].started)


def _gone() -> Exception:
    from opac.evaluation.model import NotFound

    return NotFound(_("This result is no longer kept. Start the work again."))


def _find(task_id: str) -> tuple[Task, Job]:
    if re.fullmatch("[0-9a-f]{12}", task_id) and (job := (task := Task(site().index, task_id)).current()):
        return task, job
    raise _gone()


def _outcome(task: Task) -> Outcome:
    try:
        return msgspec.json.decode(task.outcome.read_bytes(), type=Outcome)
    except (OSError, msgspec.DecodeError):
        raise _gone() from None


@blueprint.get("/<task_id>")
def progress(task_id: str) -> ResponseReturnValue:
    """Show a task's progress or, once it is done, redirect to its result."""
    task, job = _find(task_id)
    if job.state == "done":
        outcome = _outcome(task)
        kept = None if outcome.result is None else task_id
        return done(outcome.message, outcome.endpoint, **outcome.values, task=kept)
    origin = next((one for one in store().test_sets() if str(one.id) == request.args.get("set")), None)
    shown = page("task", job=job, stopping=task.cancel_mark(job).exists(), origin=origin)
    return shown, 400 if job.state == "failed" else 200


@blueprint.post("/<task_id>")
def cancel(task_id: str) -> ResponseReturnValue:
    """Ask a task to stop."""
    task, job = _find(task_id)
    if job.active:
        task.cancel_mark(job).touch()
    return done("", ".progress", task_id=task_id, set=request.args.get("set"))
