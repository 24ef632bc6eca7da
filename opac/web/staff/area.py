"""The /staff area: its pages under one guard, and what they share."""

from datetime import UTC, datetime

from babel.dates import format_datetime
from flask import Blueprint, Flask, Response, flash, redirect, request, url_for
from flask.typing import ResponseReturnValue

from indexer.support.errors import SommaireError
from indexer.support.i18n import N_, _, language
from opac.web.site import counting
from opac.web.site.context import site
from opac.web.site.login import guard, notice, refuse_unless_manager
from opac.web.staff import columns, demand, indexing, misses, references, runs, trials
from opac.web.staff.jobs import UPLOAD_PATH
from opac.web.staff.updates import pages as updates

MAX_TYPED_BYTES = 16 << 20

blueprint = Blueprint("staff", __name__, url_prefix="/staff")
for pages in (runs, columns, references, trials, misses, demand, indexing, updates):
    blueprint.register_blueprint(pages.blueprint)


@blueprint.before_request
def _allow_long_lists() -> None:
    request.max_form_memory_size = MAX_TYPED_BYTES


guard(blueprint, N_("Administration"), "staff.runs.status", lambda: site().settings.staff.max_upload_megabytes << 20)


@blueprint.before_request
def _only_managers_change() -> Response | None:
    return None if request.method in ("GET", "HEAD", "OPTIONS") else refuse_unless_manager()


def install(app: Flask) -> None:
    """Add the /staff pages, and delete the counts of searches that are too old."""
    app.register_blueprint(blueprint)
    with app.app_context():
        counting.expire()


@blueprint.errorhandler(SommaireError)
@blueprint.errorhandler(OSError)
def _failed(error: Exception) -> ResponseReturnValue:
    """The answer to an error on a staff page. Staff are told the cause, which the public is not."""
    if request.method != "POST":
        return _unavailable(error)
    flash(str(error), "error")
    return redirect(url_for("staff.misses.listed" if request.blueprint == "staff.misses" else "staff.runs.status"), 303)


def _unavailable(error: Exception) -> Response:
    return notice(503, _("The catalogue is unavailable"), str(error))


@blueprint.app_template_filter()
def moment(text: str) -> str:
    """An ISO time in UTC, in the server's time zone."""
    local = datetime.fromisoformat(text).replace(tzinfo=UTC).astimezone()
    return format_datetime(local, "d MMM y, HH:mm:ss", locale=language.get())


@blueprint.app_template_filter()
def without_upload_path(message: str) -> str:
    """The message, without the server's folder before the name of an uploaded file."""
    return UPLOAD_PATH.sub("", message)
