"""The relevance lab's pages. The work itself is done in `opac.evaluation`."""

from flask import Blueprint

from indexer.support.errors import SommaireError
from indexer.support.i18n import N_
from opac.web.lab import context, files, headings, judging, runs, sets, tasks, weights
from opac.web.site.login import guard

blueprint = Blueprint("lab", __name__, url_prefix="/lab")
guard(blueprint, N_("Relevance lab"), "lab.sets.home")
blueprint.register_error_handler(SommaireError, context.refused)
blueprint.url_defaults(context.same_set)
for _pages in (sets, headings, judging, runs, weights, files, tasks):
    blueprint.register_blueprint(_pages.blueprint)
