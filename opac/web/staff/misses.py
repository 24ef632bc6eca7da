"""The page of counted searches: its switches, and turning a failed search into a reference or a lab topic."""

from flask import (
    Blueprint,
    flash,
    redirect,
    render_template,
    request,
    url_for,
)
from flask.typing import ResponseReturnValue

from indexer.settings import stored as stored_settings
from indexer.support.i18n import _
from opac.search.request.state import SearchState, one_of
from opac.web.site import forms
from opac.web.site.context import page_searcher, site
from opac.web.site.counting import counted
from opac.web.site.login import managers_only
from opac.web.staff import demand, references

SHOWN = 100
ADVISED = 20
"""For how many of the commonest a reference is looked for."""
SWITCHES = {"failed": "staff.count_failed_searches", "all": "staff.count_searches"}

blueprint = Blueprint("misses", __name__, url_prefix="/searches")


def _back(section: str | None = None) -> ResponseReturnValue:
    return redirect(url_for(".listed", _anchor=section), 303)


@blueprint.get("")
def listed() -> str:
    """The page of what patrons look for, and of what they do not find, with the references that might help."""
    from opac.evaluation.advice import for_failed_search, judged_sets
    from opac.evaluation.store import LabStore

    counted().expire()
    misses = counted().failures(SHOWN)
    known = site().catalogue.accepted.history()
    accepted = {miss: [one for one in known if one.is_for(miss.query)] for miss in misses}
    pending = [miss for miss in misses if not accepted[miss]][:ADVISED]
    sets = judged_sets(LabStore(site().index)) if pending else []
    trials = {miss: for_failed_search(page_searcher(), miss.query, miss.field, sets) for miss in pending}
    return render_template("staff/misses.html", misses=misses, accepted=accepted, trials=trials, **demand.overview())


@blueprint.app_template_global()
def counting_is_configured(what: str) -> bool:
    """Whether the configuration decides one of the `SWITCHES`, so that staff cannot."""
    return stored_settings.overruled(site().settings, SWITCHES[what])


@blueprint.post("/counting")
@managers_only
def switch() -> ResponseReturnValue:
    """Turn the counting of failed searches, or of all searches, on or off."""
    what = one_of("what", request.form.get("what", "failed"), SWITCHES)
    stored_settings.change(site().index, SWITCHES[what], request.form["switch"] == "on")
    return _back()


@blueprint.post("/dismiss")
@managers_only
def dismiss() -> ResponseReturnValue:
    """Take words off the list of purchases to consider, or put them back."""
    counted().set_dismissed(request.form["q"], "undo" not in request.form)
    return _back("purchases")


@blueprint.post("/reference")
@managers_only
def reference() -> ResponseReturnValue:
    """Add a line for a failed search to the typed list, and forget its counts. Scripts call this; no page does."""
    query, field = request.form["q"], request.form["field"]
    references.add_line(query, request.form["heading"])
    counted().forget(query, field)
    flash(_("The reference is in the list. Apply it from the References tab."))
    return _back()


@blueprint.post("/topic")
def topic() -> ResponseReturnValue:
    """Make a failed search a topic of the lab."""
    from opac.evaluation.store import LabStore

    lab = LabStore(site().index)
    name = _("Searches that found nothing")
    state = SearchState.from_params([("q", request.form["q"]), ("field", request.form["field"])])
    test_set = next((known for known in lab.test_sets() if known.name == name), None) or lab.create_set(name)
    if not any((known.query, known.field) == (state.q, state.field) for known in lab.topics(test_set.id)):
        lab.add_topic(test_set.id, state.q, field=state.field)
    flash(_("“%(query)s” is a topic of the lab’s test set “%(name)s”.", query=state.q, name=name))
    return _back()


@blueprint.post("/forget")
@managers_only
def forget() -> ResponseReturnValue:
    """Remove one failed search from the counts."""
    forms.ask_first(_("Forget the counts of “%(query)s”? This cannot be undone.", query=request.form["q"]), _("Forget"))
    counted().forget(request.form["q"], request.form["field"])
    return _back()


@blueprint.post("/erase")
@managers_only
def erase() -> ResponseReturnValue:
    """Remove every search from the counts, and the totals."""
    question = _("Erase the counts of all searches, and the totals by week? This cannot be undone.")
    forms.ask_first(question, _("Erase all counts"))
    counted().erase()
    return _back()
