"""The vocabularies in use: removing one, and downloading RAMEAU."""

from flask import Blueprint, render_template, request
from flask.typing import ResponseReturnValue

from indexer.support.errors import InputError
from indexer.support.i18n import _
from opac.web.site import forms
from opac.web.site.context import searcher, site
from opac.web.staff.runs import file_names, jobs, to_progress

blueprint = Blueprint("vocabularies", __name__, url_prefix="/vocabularies")


@blueprint.get("")
def page() -> str:
    """The page that lists the vocabularies in use."""
    origins = searcher().index.manifest.vocabularies if site().catalogue.store.current() else None
    return render_template("staff/vocabularies.html", origins=origins)


@blueprint.post("/remove")
def remove() -> ResponseReturnValue:
    """Start a reindexing without one vocabulary."""
    name = request.form["name"]
    if all(origin.name != name for origin in searcher().index.manifest.vocabularies):
        raise InputError(_("“%(name)s” is no longer in use.", name=name))
    (shown,) = file_names([name])
    question = _("Remove “%(name)s”? Its references will no longer lead anywhere.", name=shown)
    forms.ask_first(question, _("Remove and reindex"))
    jobs().start_on("removal", name, site().settings)
    return to_progress()


@blueprint.post("/rameau")
def rameau() -> ResponseReturnValue:
    """Start downloading RAMEAU. Its address is the preset's: nothing that the form sends is read."""
    jobs().start_on("preset", "rameau", site().settings)
    return to_progress()
