"""References taken one by one: trying one, accepting it, rewording it and undoing it."""

import re
import unicodedata
from typing import TYPE_CHECKING

from flask import Blueprint, flash, g, redirect, render_template, request
from flask.typing import ResponseReturnValue

from indexer.support.errors import InputError, SommaireError
from indexer.support.i18n import _, ngettext
from indexer.text.words import words
from opac.search.local.references import SeeReference
from opac.search.request.state import SearchState
from opac.web.site import advice
from opac.web.site.context import page_searcher, searcher, site
from opac.web.site.login import managers_only

if TYPE_CHECKING:
    from opac.evaluation.advice import Retry, Trial
    from opac.search.local.accepted import Accepted

MAX_SOURCE = 200
CARRIED = ("q", "field", "old_source", "old_heading")
"""What the form passes on from one trial to the next: the failed search, and the reference being reworded."""

blueprint = Blueprint("trials", __name__, url_prefix="/references")


@blueprint.get("/try")
@managers_only
def reword() -> str:
    """The form of a reference, filled in from the query string."""
    return _page()


@blueprint.post("/try")
def attempt() -> str:
    """Show what a reference would change, without accepting it."""
    try:
        return _page(_trial())
    except SommaireError as error:
        return _page(error=str(error))


@blueprint.post("/accept")
@managers_only
def accept() -> ResponseReturnValue:
    """Accept a reference after trying it again. One that is not advised waits for confirmation."""
    try:
        trial = _trial()
    except SommaireError as error:
        return _page(error=str(error))
    reference = SeeReference(trial.source, trial.heading)
    accepted = site().catalogue.accepted
    try:
        if not any(one.is_for(*reference) for one in accepted.history()):
            if trial.objections and not _is_confirmed(trial):
                return _page(trial)
            accepted.add(reference, g.staff, replacing=_reworded())
            _announce(trial)
        elif old := _reworded():
            accepted.add(reference, g.staff, replacing=old)
    except SommaireError as error:
        flash(str(error), "error")
    return redirect(request.script_root + _back(), 303)


@blueprint.post("/undo")
@managers_only
def undo() -> ResponseReturnValue:
    """Withdraw an accepted reference."""
    site().catalogue.accepted.remove(reference := SeeReference(request.form["source"], request.form["heading"]))
    flash(_("“%(source)s” no longer leads to “%(heading)s”.", **reference._asdict()))
    return redirect(request.script_root + _back(), 303)


@blueprint.app_template_global()
def references_for(query: str, field: str) -> tuple[list["Accepted"], "Retry | None"]:
    """The accepted references whose words a failed search has and, if there is one, what that search finds today."""
    from opac.evaluation.advice import retry

    accepted = advice.accepted_for(query)
    return accepted, retry(page_searcher(), SearchState(query, field)) if accepted else None


def _page(trial: "Trial | None" = None, error: str = "") -> str:
    carried = {name: request.values[name] for name in CARRIED if request.values.get(name)}
    return render_template("staff/trial.html", trial=trial, error=error, back=_back(), carried=carried)


def _back() -> str:
    """The staff page that the form was on, and never another site."""
    wanted = request.values.get("back", "")
    plain = re.fullmatch(r"/(lab|staff)/[\w/-]*(\?[!-~]*)?", wanted, re.ASCII)
    return wanted if plain else "/staff/references"


def _trial() -> "Trial":
    """The trial of the form's reference, with the failed search that it is meant for if the form names one."""
    from opac.evaluation.advice import heading_in_use

    source = " ".join(re.sub(r"[^\w'’-]+", " ", unicodedata.normalize("NFC", request.form["source"])).split())
    if not words(source) or len(source) > MAX_SOURCE:
        raise InputError(_("A reference starts from a few words."))
    reference = SeeReference(source, heading_in_use(searcher(), request.form["heading"]))
    failed = SearchState.from_params([(name, request.form[name]) for name in ("q", "field") if name in request.form])
    return advice.tried([reference], failed if failed.q else None)[0]


def _is_confirmed(trial: "Trial") -> bool:
    """Whether the manager overrode the objections to this very reference, and not to words changed since."""
    shown = request.form.get("tried_source", trial.source), request.form.get("tried_heading", trial.heading)
    return "confirm" in request.form and shown == (trial.source, trial.heading)


def _reworded() -> SeeReference | None:
    """The accepted reference that the form's is to replace, if any."""
    source = request.form.get("old_source")
    return SeeReference(source, request.form.get("old_heading", "")) if source else None


def _announce(trial: "Trial") -> None:
    """Say on the next page what an accepted reference finds, and if the failed search still fails."""
    flash(
        ngettext(
            "“%(source)s” now leads to “%(heading)s”, and finds %(num)s more record.",
            "“%(source)s” now leads to “%(heading)s”, and finds %(num)s more records.",
            trial.added,
            source=trial.source,
            heading=trial.heading,
        )
    )
    if trial.retry and not trial.retry.total:
        flash(trial.retry.verdict, "warning")
