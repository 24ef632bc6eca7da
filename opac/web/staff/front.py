"""What the library puts before its public, shelves and pages: their staff pages under one guard."""

from flask import Blueprint, Response, current_app, flash, g, redirect, request, url_for
from flask.typing import ResponseReturnValue

from indexer.support.errors import InputError, SommaireError
from indexer.support.i18n import N_, _
from opac.search.request.state import BadRequest
from opac.web.site import forms
from opac.web.site.login import guard, may_manage, notice
from opac.web.site.shelves import MANAGER_COOKIE
from opac.web.staff import pages, shelves, versions

TABS = {"front.shelves.listed": N_("Shelves"), "front.pages.listed": N_("Pages")}

blueprint = Blueprint("front", __name__, url_prefix="/staff/front")
for part in (shelves, pages):
    blueprint.register_blueprint(part.blueprint)
guard(blueprint, N_("Shelves and pages"), "front.shelves.listed", roles=("manager",))
blueprint.add_app_template_filter(versions.version_key)


@blueprint.app_template_global()
def front_tabs() -> list[tuple[str, str]]:
    """The endpoint and the name of each tab."""
    return [(endpoint, _(name)) for endpoint, name in TABS.items() if endpoint in current_app.view_functions]


@blueprint.after_app_request
def _mark_the_managers_browser(response: Response) -> Response:
    """On staff pages, set or remove the cookie that shows a manager's links. Public pages never open the accounts."""
    if "secret" in g and may_manage() != (MANAGER_COOKIE in request.cookies):
        response.set_cookie(
            MANAGER_COOKIE,
            "1",
            max_age=None if may_manage() else 0,
            path=request.script_root or "/",
            secure=request.is_secure,
            httponly=True,
            samesite="Lax",
        )
    return response


@blueprint.errorhandler(SommaireError)
@blueprint.errorhandler(OSError)
def _failed(error: Exception) -> ResponseReturnValue:
    """Back to the form that was refused, with what was typed. A script is sent to the list."""
    is_faulty_input = isinstance(error, InputError | BadRequest)
    if request.method != "POST" and is_faulty_input:
        return notice(400, _("This request cannot be answered"), str(error))
    if request.method != "POST":
        return notice(503, _("The catalogue is unavailable"), str(error))
    status = 409 if isinstance(error, forms.Stale) else 400 if is_faulty_input else 503
    if way_back := forms.back_to_form(error, status):
        return way_back
    flash(str(error), "error")
    return redirect(url_for(".listed"), 303)
