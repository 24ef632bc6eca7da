"""Logging in and out, and the guard of staff blueprints.

A staff area lives under /staff or /lab, calls `guard(blueprint, label, endpoint)` and extends `staff/layout.html`.
Its views find the account's name in `g.staff`, and its forms call the `csrf()` macro of `staff/forms.html` (see
`opac.web.site.forms`).
An area is open to managers and judges, unless `guard` is given other `roles`.
A view that changes what patrons see is `@managers_only`, and `action()` shows its button to managers alone.
"""

import re
import secrets
from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, get_args

from flask import (
    Blueprint,
    Flask,
    Response,
    current_app,
    flash,
    g,
    get_flashed_messages,
    redirect,
    render_template,
    request,
    session,
    url_for,
)
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import RequestEntityTooLarge

from indexer.support.i18n import _, language
from opac.library.accounts import THROTTLE_SECONDS, AccountError, Role, Throttled
from opac.web.site import forms
from opac.web.site.context import site
from opac.web.site.sessions import PREFIXES, StaffSessions, accounts

P = ParamSpec("P")
LANGUAGES = ("fr", "en")
MAX_LOGIN_BYTES = 64 * 1024
MAX_UPLOAD_BYTES = 32 * 1024 * 1024
MAX_STRANGER_BYTES = 4 * 1024 * 1024
"""How much of a form is read, to keep it, from a browser that shows no sign of an earlier login."""
EVERY_ROLE: tuple[Role, ...] = get_args(Role)

blueprint = Blueprint("login", __name__, url_prefix="/staff")


def install(app: Flask) -> None:
    """Add the login pages, staff sessions, and the functions that staff templates call."""
    app.session_interface = StaffSessions()
    app.config["WTF_CSRF_TIME_LIMIT"] = None  # a form lasts as long as its session
    app.jinja_env.globals.update(
        csrf_token=_csrf_token,
        new_form_id=lambda: secrets.token_hex(12),
        staff_areas=_areas,
        may_manage=may_manage,
        STAFF_LANGUAGES=LANGUAGES,
    )
    app.register_blueprint(blueprint)


def guard(
    area: Blueprint,
    label: str | None,
    endpoint: str,
    max_bytes: int | Callable[[], int] = MAX_UPLOAD_BYTES,
    roles: tuple[Role, ...] = ("manager", "judge"),
) -> None:
    """Require a login in one of the roles, and a CSRF token, throughout a blueprint.

    A label puts its first page in the navigation.
    """
    entry = {endpoint: (label, roles)} if label else {}
    area.record_once(lambda state: state.app.extensions.setdefault("staff_areas", {}).update(entry))
    area.before_request(lambda: refuse_unless_allowed(max_bytes() if callable(max_bytes) else max_bytes))
    area.before_request(lambda: _refuse_other_roles(roles))
    forms.watch(area)
    area.after_request(keep_private)


def refuse_unless_allowed(max_bytes: int) -> ResponseReturnValue | None:
    """The refusal of a request that lacks a login or a CSRF token, or None if it may go on."""
    return _refuse_if_closed() or _refuse_if_anonymous(max_bytes) or _refuse_if_forged(max_bytes)


def may_manage() -> bool:
    """Whether the account that is logged in is a manager's."""
    return bool(g.get("role") == "manager")


def refuse_unless_manager() -> Response | None:
    """A 403 page, or None if the account that is logged in is a manager's."""
    return None if may_manage() else _forbidden()


def _refuse_other_roles(roles: tuple[Role, ...]) -> ResponseReturnValue | None:
    """The refusal of an account that has none of the roles. At the staff pages' entrance, it is led to its own."""
    if g.role in roles:
        return None
    if request.path == "/staff" and request.method == "GET":
        return redirect(destination(), 303)
    return _forbidden()


def _forbidden() -> Response:
    if g.get("role") == "contributor":
        message = _("Your account may add tables of contents, and nothing else. Nothing was changed.")
    else:
        message = _("Your account may judge in the lab, but not change what patrons see. Nothing was changed.")
    return notice(403, _("This is for a manager to do"), message)


def managers_only(view: Callable[P, ResponseReturnValue]) -> Callable[P, ResponseReturnValue]:
    """A decorator that keeps a view of a guarded blueprint for managers. It goes below the route's decorator."""

    @wraps(view)
    def checked(*args: P.args, **kwargs: P.kwargs) -> ResponseReturnValue:
        return refuse_unless_manager() or view(*args, **kwargs)

    vars(checked)["managers_only"] = True  # For `offers.may_post`.
    return checked


def notice(status: int, title: str, message: str) -> Response:
    """A staff page that holds one message."""
    return Response(render_template("staff/notice.html", title=title, message=message), status)


def _areas() -> dict[str, str]:
    areas = current_app.extensions.get("staff_areas", {})
    return {endpoint: label for endpoint, (label, roles) in areas.items() if g.get("role") in roles}


def _csrf_token() -> str:
    from flask_wtf.csrf import generate_csrf

    return str(generate_csrf(g.secret))


def use_staff_language() -> None:
    """Switch to French or English if staff pages do not exist in the request's language."""
    if language.get() not in LANGUAGES:
        own = site().settings.library.language
        language.set(request.accept_languages.best_match(LANGUAGES) or (own if own in LANGUAGES else LANGUAGES[0]))


def _refuse_if_closed() -> Response | None:
    use_staff_language()
    if "accounts_unusable" in g:
        return _unusable_notice()
    return None if "secret" in g else closed_notice()


def closed_notice() -> Response:
    """The page which says that there is no staff account yet."""
    message = _(
        "There is no staff account yet. To create the first, open the link that the server printed when it last"
        " started. Restarting it prints a new one."
    )
    return notice(403, _("Staff pages are closed"), message)


def _unusable_notice() -> Response:
    message = _("The server must be able to read and write the catalogue’s folder and its accounts. See its log.")
    return notice(503, _("Staff pages are closed"), message)


def _identify() -> bool:
    """Whether the session is an account's, which is then noted in `g.staff` and `g.role`."""
    g.staff = accounts().session_owner(session.get("token", ""))
    if g.staff:
        g.role = accounts().roles().get(g.staff)
    return bool(g.staff)


def _refuse_if_anonymous(max_bytes: int) -> ResponseReturnValue | None:
    """A redirection to the login form, or None if an account is logged in."""
    if _identify():
        return None
    wanted = request.full_path.rstrip("?") if request.method == "GET" else _keep_form(max_bytes)
    return redirect(url_for("login.form", next=wanted), 303)


def _keep_form(max_bytes: int) -> str | None:
    """Keep what a page sent after its session ended, and return that page's address."""
    request.max_content_length = max_bytes if "token" in session else min(max_bytes, MAX_STRANGER_BYTES)
    try:
        page = forms.keep_for_later()
    except RequestEntityTooLarge:
        return None
    if page:
        get_flashed_messages()  # Drops the same message, if a page's script has posted before.
        flash(_("Your session has ended. Log in again to find your form as you left it."), "warning")
    return page


def _refuse_if_forged(max_bytes: int) -> ResponseReturnValue | None:
    if request.method in ("GET", "HEAD", "OPTIONS"):
        return None
    from flask_wtf.csrf import validate_csrf
    from wtforms import ValidationError

    request.max_content_length = max_bytes
    if (request.content_length or 0) > max_bytes:
        message = _("The limit is %(size)s kB.", size=max_bytes // 1024)
        return notice(413, _("This is too large to send"), message)
    try:
        validate_csrf(request.form.get("csrf_token"), g.secret)
    except ValidationError:
        if g.get("staff") and (page := forms.keep_for_later(400)):  # Its user has logged in again in another tab.
            return redirect(request.script_root + page, 303)
        return notice(
            400, _("This form has expired"), _("Nothing was changed. Go back, reload the page and try again.")
        )
    return None


def keep_private(response: Response) -> Response:
    """The response, marked so that no cache keeps it and no search engine lists it."""
    response.headers["Cache-Control"] = "no-store"
    response.headers["X-Robots-Tag"] = "noindex"
    return response


blueprint.before_request(lambda: _refuse_if_closed() or _refuse_if_forged(MAX_LOGIN_BYTES))
blueprint.after_request(keep_private)


@blueprint.errorhandler(AccountError)
def _failed(error: AccountError) -> Response:
    current_app.logger.error("%s", error)
    return _unusable_notice()


def destination() -> str:
    """The staff page that was asked for, and never another site."""
    wanted = request.args.get("next", "")
    if re.fullmatch(rf"/({'|'.join(PREFIXES)})([/?][^\\\x00-\x20\x7f]*)?", wanted) and "/." not in wanted:
        return request.script_root + wanted
    return url_for(next(iter(_areas()), "public.home"))


@blueprint.route("/login", methods=["GET", "POST"])
def form() -> ResponseReturnValue:
    """The login form. A right password opens a session, and leads to the page that was asked for."""
    if request.method != "POST":
        if _identify():
            return redirect(destination(), 303)
        return render_template("staff/login.html")
    name, password = request.form.get("name", ""), request.form.get("password", "")
    try:
        token = accounts().log_in(name, password, request.remote_addr or "")
    except Throttled as error:
        return render_template("staff/login.html", error=error), 429, {"Retry-After": str(THROTTLE_SECONDS)}
    if token is None:
        return render_template("staff/login.html", error=_("The name or the password is wrong.")), 403
    session.clear()
    session["token"] = token
    _identify()
    return redirect(destination(), 303)


@blueprint.post("/logout")
def logout() -> ResponseReturnValue:
    """End the session, and go back to the login form."""
    accounts().log_out(session.get("token", ""))
    session.clear()
    return redirect(url_for("login.form"), 303)
