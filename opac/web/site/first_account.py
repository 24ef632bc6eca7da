"""The page that creates the first account, for whoever holds the link that the server printed."""

import secrets

from flask import Blueprint, Flask, current_app, g, redirect, render_template, request
from flask.typing import ResponseReturnValue

from indexer.support.i18n import _
from opac.library.accounts import MIN_PASSWORD, AccountError
from opac.web.site import login
from opac.web.site.sessions import accounts, begin_session

PATH = "staff/welcome"

blueprint = Blueprint("first_account", __name__)
blueprint.before_request(login.use_staff_language)
blueprint.after_request(login.keep_private)


def invite(app: Flask) -> str:
    """Make the link to the page, relative to the site's root. Its key is in memory alone, and ends with the server."""
    token = app.extensions["invitation"] = secrets.token_urlsafe(24)
    return f"{PATH}?key={token}"


@blueprint.route(f"/{PATH}", methods=["GET", "POST"])
def form() -> ResponseReturnValue:
    """The form that creates the first account. No other site knows its key, which stands for a CSRF token too."""
    key, error = current_app.extensions.get("invitation", ""), None
    request.max_content_length = login.MAX_LOGIN_BYTES
    try:
        if accounts().names():
            return login.refuse_unless_allowed(login.MAX_LOGIN_BYTES) or redirect(login.destination(), 303)
        given = request.args.get("key", "").encode(errors="replace")
        if not (key and secrets.compare_digest(given, key.encode())) or accounts().invitation_is_used(key):
            return login.closed_notice()
        if request.method == "POST":
            name, password = request.form.get("name", ""), request.form.get("password", "")
            if password != request.form.get("again"):
                raise AccountError(_("The two passwords differ."))
            accounts().add(name, password, "manager", invitation=key)
            token = accounts().log_in(name, password, request.remote_addr or "")
            g.role = "manager"
            return begin_session(token or "", redirect(login.destination(), 303))
    except AccountError as problem:
        error = problem
    return render_template("staff/first_account.html", error=error, least=MIN_PASSWORD), 400 if error else 200
