"""Staff accounts and their roles."""

from flask import Blueprint, abort, flash, g, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from indexer.support.i18n import N_, _
from opac.library.accounts import MIN_PASSWORD, AccountError, Role
from opac.web.site import forms
from opac.web.site.sessions import accounts
from opac.web.staff.password import change_password, new_password

ROLES: dict[Role, str] = {"judge": N_("Judge"), "contributor": N_("Contributor of contents"), "manager": N_("Manager")}
ROLE_BUTTONS: dict[Role, str] = {
    "judge": N_("Make a judge"),
    "contributor": N_("Make a contributor"),
    "manager": N_("Make a manager"),
}

blueprint = Blueprint("people", __name__, url_prefix="/accounts")


@blueprint.get("")
def page() -> str:
    """The list of accounts, with the forms that change them."""
    return render_template(
        "staff/people.html", accounts=accounts().roles(), ROLES=ROLES, ROLE_BUTTONS=ROLE_BUTTONS, least=MIN_PASSWORD
    )


def _done(message: str) -> ResponseReturnValue:
    flash(message)
    return redirect(url_for(".page"), 303)


def _role() -> Role:
    return next((role for role in ROLES if role == request.form["role"]), None) or abort(400)


def _colleague() -> str:
    """The account that the form names. It is never one's own, so that a manager is always left."""
    if (name := request.form["name"]) == g.staff or name not in accounts().names():
        raise AccountError(_("Choose a colleague’s account."))
    return name


@blueprint.post("/add")
def add() -> ResponseReturnValue:
    """Create an account."""
    if accounts().exists(name := request.form["name"]):
        raise AccountError(_("There is already an account named “%(name)s”.", name=name))
    accounts().add(name, new_password(), _role())
    return _done(_("The account “%(name)s” is created.", name=name))


@blueprint.post("/password")
def password() -> ResponseReturnValue:
    """Change an account's password, and end its sessions."""
    if not accounts().exists(name := request.form["name"]):
        raise AccountError(_("There is no account named “%(name)s”.", name=name))
    change_password(name, new_password())
    if name == g.staff:
        return _done(_("Your password is changed, and your other sessions are ended."))
    return _done(_("The password of “%(name)s” is changed, and its sessions are ended.", name=name))


@blueprint.post("/role")
def role() -> ResponseReturnValue:
    """Change a colleague's role."""
    accounts().set_role(name := _colleague(), _role())
    return _done(_("The role of “%(name)s” is changed.", name=name))


@blueprint.post("/remove")
def remove() -> ResponseReturnValue:
    """Remove a colleague's account."""
    name = _colleague()
    question = _("Remove the account “%(name)s”? Its owner will no longer be able to log in.", name=name)
    forms.ask_first(question, _("Remove the account"))
    accounts().remove(name)
    return _done(_("The account “%(name)s” is removed.", name=name))
