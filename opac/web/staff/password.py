"""The page on which anyone who has an account changes their own password."""

from flask import Blueprint, flash, g, redirect, render_template, request, session, url_for
from flask.typing import ResponseReturnValue

from indexer.support.errors import SommaireError
from indexer.support.i18n import _
from opac.library.accounts import MIN_PASSWORD, AccountError
from opac.web.site.login import EVERY_ROLE, MAX_LOGIN_BYTES, guard
from opac.web.site.sessions import accounts

blueprint = Blueprint("password", __name__, url_prefix="/staff/password")
guard(blueprint, None, "password.page", MAX_LOGIN_BYTES, EVERY_ROLE)


def new_password() -> str:
    """The password that the form sent. Raises `AccountError` if it was typed otherwise the second time.

    A script need send it only once.
    """
    password = request.form["password"]
    if request.form.get("again", password) != password:
        raise AccountError(_("The two passwords differ."))
    return password


def change_password(name: str, password: str) -> None:
    """Give an account a new password, and end its sessions but for the one that asks."""
    accounts().add(name, password, spared_session=session["token"])


@blueprint.get("")
def page() -> str:
    """The form that asks for the present password, and twice for the new one."""
    return render_template("staff/password.html", least=MIN_PASSWORD)


@blueprint.post("")
def change() -> ResponseReturnValue:
    """Change the password, if the present one is right. A wrong one counts as a failed login."""
    try:
        password = new_password()
        proof = accounts().log_in(g.staff, request.form["current"], request.remote_addr or "")
        if proof is None:
            raise AccountError(_("The present password is wrong."))
        accounts().log_out(proof)
        change_password(g.staff, password)
    except SommaireError as error:
        flash(str(error), "error")
    else:
        flash(_("Your password is changed, and your other sessions are ended."))
    return redirect(url_for(".page"), 303)
