"""The pages on which staff give books their tables of contents, under one guard."""

from flask import Blueprint, Flask, request
from flask.typing import ResponseReturnValue

from indexer.support.errors import CatalogueError, SommaireError
from indexer.support.i18n import N_, _
from opac.web.site import forms
from opac.web.site.context import site
from opac.web.site.login import guard, notice
from opac.web.staff.contents import added, book, finder
from opac.web.staff.contents.tasks import sweep

MAX_TYPED_BYTES = 4 << 20

blueprint = Blueprint("contents", __name__, url_prefix="/staff/contents")
for pages in (finder, book, added):
    blueprint.register_blueprint(pages.blueprint)


@blueprint.before_request
def _allow_long_tables() -> None:
    request.max_form_memory_size = MAX_TYPED_BYTES


def _max_bytes() -> int:
    return site().settings.staff.max_upload_megabytes << 20


guard(blueprint, N_("Tables of contents"), "contents.finder.find", _max_bytes, ("manager", "contributor"))


def install(app: Flask) -> None:
    """Add the pages, and delete any picture that a crash left behind."""
    app.register_blueprint(blueprint)
    with app.app_context():
        sweep(site().index)


@blueprint.errorhandler(SommaireError)
@blueprint.errorhandler(OSError)
def _failed(error: Exception) -> ResponseReturnValue:
    if isinstance(error, CatalogueError | OSError):
        return forms.back_to_form(error, 503) or notice(503, _("The catalogue is unavailable"), str(error))
    return forms.back_to_form(error, 400) or notice(400, _("This request cannot be answered"), str(error))
