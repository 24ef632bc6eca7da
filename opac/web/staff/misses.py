"""Searches that found nothing: turning one into a reference or a lab topic."""

from flask import (
    Blueprint,
    flash,
    redirect,
    render_template,
    request,
    url_for,
)
from flask.typing import ResponseReturnValue

from indexer.i18n import _
from opac.search.request.state import SearchState
from opac.web.site.context import site
from opac.web.site.counting import counted
from opac.web.staff import references

SHOWN = 100

blueprint = Blueprint("misses", __name__, url_prefix="/searches")


def _back() -> ResponseReturnValue:
    return redirect(url_for(".listed"), 303)


@blueprint.get("")
def listed() -> str:
    return render_template("staff/misses.html", misses=counted().commonest(SHOWN))


@blueprint.post("/reference")
def reference() -> ResponseReturnValue:
    references.add(request.form["q"], request.form["heading"])
    counted().forget(request.form["q"], request.form["field"])
    flash(_("The reference is in the list. Apply it from the References tab."))
    return _back()


@blueprint.post("/topic")
def topic() -> ResponseReturnValue:
    from opac.evaluation.store import LabStore

    lab, name = LabStore(site().index), _("Searches that found nothing")
    state = SearchState.from_params([("q", request.form["q"]), ("field", request.form["field"])])
    test_set = next((known for known in lab.test_sets() if known.name == name), None) or lab.create_set(name)
    if not any((known.query, known.field) == (state.q, state.field) for known in lab.topics(test_set.id)):
        lab.add_topic(test_set.id, state.q, field=state.field)
    flash(_("“%(query)s” is a topic of the lab’s test set “%(name)s”.", query=state.q, name=name))
    return _back()


@blueprint.post("/forget")
def forget() -> ResponseReturnValue:
    counted().forget(request.form["q"], request.form["field"])
    return _back()


@blueprint.post("/erase")
def erase() -> ResponseReturnValue:
    counted().erase()
    return _back()
