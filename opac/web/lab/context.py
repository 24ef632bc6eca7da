"""What the lab's views share. They import `opac.evaluation` when called, so that the server starts without it."""

from typing import TYPE_CHECKING, Any

from flask import Response, current_app, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from indexer.support.errors import CatalogueError, SommaireError
from indexer.support.i18n import _
from opac.search.request.state import BadRequest, number
from opac.web.site import advice
from opac.web.site.context import site
from opac.web.site.login import notice

if TYPE_CHECKING:
    from opac.evaluation.model import Run, Topic
    from opac.evaluation.store import LabStore


def store() -> "LabStore":
    from opac.evaluation.store import LabStore

    return LabStore(site().index)


def page(template: str, **values: Any) -> str:
    """Under a test set's address, the template also gets `test_set`."""
    from opac.evaluation import charts
    from opac.evaluation.measures import MEASURES
    from opac.evaluation.model import GRADES
    from opac.evaluation.records import FIELD_LABELS

    if "set_id" in (address := request.view_args or {}):
        values["test_set"] = store().test_set(address["set_id"])
    return render_template(
        f"lab/{template}.html",
        advice=advice,
        charts=charts,
        MEASURES=MEASURES,
        GRADES=GRADES,
        FIELD_LABELS=FIELD_LABELS,
        **values,
    )


def done(message: str, endpoint: str, **values: Any) -> ResponseReturnValue:
    if message:
        flash(message)
    return redirect(url_for(endpoint, **values), 303)


def text(name: str) -> str:
    return " ".join(request.values.get(name, "").split())


def whole_number(name: str) -> int:
    value = number(name, text(name) or None, 0, 999_999_999)
    if value is None:
        raise BadRequest(_("The form lacks “%(name)s”.", name=name))
    return value


def asked_topic(set_id: int) -> "Topic":
    """Topics are named in the query string, since an imported identifier may hold any character."""
    return store().topic(set_id, request.args.get("topic", ""))


def measured_run(set_id: int, run_id: int) -> "Run":
    """Under today's judgments."""
    from opac.evaluation.measures import measure

    return measure(store().run(set_id, run_id), store().judgments(set_id))


def same_set(endpoint: str, values: dict[str, Any]) -> None:
    """Links stay in the current test set."""
    if "set_id" in (address := request.view_args or {}) and current_app.url_map.is_endpoint_expecting(
        endpoint, "set_id"
    ):
        values.setdefault("set_id", address["set_id"])


def refused(error: SommaireError) -> Response:
    from opac.evaluation.model import NotFound

    if isinstance(error, NotFound):
        return notice(404, _("Page not found"), str(error))
    if isinstance(error, CatalogueError):
        return notice(503, _("The catalogue is unavailable"), str(error))
    return Response(render_template("lab/refused.html", reason=str(error)), 400)
