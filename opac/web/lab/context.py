"""What the lab's views share. They import `opac.evaluation` when called, so that the server starts without it."""

from typing import TYPE_CHECKING, Any

from flask import Response, current_app, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from indexer.support.errors import CatalogueError, SommaireError
from indexer.support.i18n import _
from opac.search.request.state import BadRequest, number, one_of
from opac.web.site import advice, forms
from opac.web.site.context import site
from opac.web.site.login import notice

if TYPE_CHECKING:
    from opac.evaluation.model import Run, Topic
    from opac.evaluation.store import LabStore


def store() -> "LabStore":
    """The lab's database for this site."""
    from opac.evaluation.store import LabStore

    return LabStore(site().index)


def page(template: str, **values: Any) -> str:
    """Render a template of the lab. Under a test set's address, it also gets `test_set`."""
    from opac.evaluation import charts
    from opac.evaluation.cautions import left_unjudged
    from opac.evaluation.lists import LISTS, ON_THE_PAGE
    from opac.evaluation.measures import MEASURES
    from opac.evaluation.model import GRADES
    from opac.evaluation.records import FIELD_LABELS

    if "set_id" in (address := request.view_args or {}):
        values["test_set"] = store().test_set(address["set_id"])
    return render_template(
        f"lab/{template}.html",
        advice=advice,
        charts=charts,
        left_unjudged=left_unjudged,
        LISTS=LISTS,
        ON_THE_PAGE=ON_THE_PAGE,
        MEASURES=MEASURES,
        GRADES=GRADES,
        FIELD_LABELS=FIELD_LABELS,
        **values,
    )


def done(message: str, endpoint: str, **values: Any) -> ResponseReturnValue:
    """Redirect to an endpoint, and show the message there if there is one."""
    if message:
        flash(message)
    return redirect(url_for(endpoint, **values), 303)


def text(name: str) -> str:
    """A parameter of the request with its spaces tidied, or "" if it is absent."""
    return " ".join(request.values.get(name, "").split())


def whole_number(name: str) -> int:
    """A required parameter of the request, as a whole number."""
    value = number(name, text(name) or None, 0, 999_999_999)
    if value is None:
        raise BadRequest(_("The form lacks “%(name)s”.", name=name))
    return value


def asked_topic(set_id: int) -> "Topic":
    """The topic that the query string names. An imported identifier may hold what a path cannot."""
    return store().topic(set_id, request.args.get("topic", ""))


def asked_list() -> str:
    """The list that the request asks to measure: the results, or the wider search."""
    from opac.evaluation.lists import ON_THE_PAGE, RESULTS

    return one_of("list", text("list") or RESULTS, ON_THE_PAGE)


def measured_run(set_id: int, run_id: int) -> "Run":
    """A saved run, measured again under today's judgments."""
    from opac.evaluation.measures import measure

    return measure(store().run(set_id, run_id), store().judgments(set_id))


def same_set(endpoint: str, values: dict[str, Any]) -> None:
    """Add the current test set to the values of `url_for`, so that links stay in it."""
    if "set_id" in (address := request.view_args or {}) and current_app.url_map.is_endpoint_expecting(
        endpoint, "set_id"
    ):
        values.setdefault("set_id", address["set_id"])


def refused(error: SommaireError) -> ResponseReturnValue:
    """The page that explains an error raised by one of the lab's views."""
    from opac.evaluation.model import NotFound

    if isinstance(error, NotFound):
        return notice(404, _("Page not found"), str(error))
    if isinstance(error, CatalogueError):
        return notice(503, _("The catalogue is unavailable"), str(error))
    return forms.back_to_form(error, 400) or Response(render_template("lab/refused.html", reason=str(error)), 400)
