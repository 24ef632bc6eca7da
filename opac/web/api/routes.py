"""The JSON routes. `openapi` describes them."""

from flask import Blueprint, request, url_for

from opac.search.help.completion import Completions, complete
from opac.search.request.extras import Extras
from opac.search.results.answer import Results
from opac.search.results.record_json import Record, record_json
from opac.web.api import openapi
from opac.web.api.etags import revalidated
from opac.web.site.context import record_or_404, search_state, searcher

blueprint = Blueprint("api", __name__, url_prefix="/api/v1")


@blueprint.get("/search")
@revalidated()
def search() -> Results:
    """The results of a search, with their facets."""
    state = search_state()
    extras = Extras.from_params(request.args.items(multi=True))
    return searcher().search(state, extras.facets, extras.explain)


@blueprint.get("/complete")
@revalidated()
def completions() -> Completions:
    """The titles and headings that begin with what was typed."""
    state = search_state()
    return Completions(complete(searcher().lookups, state.q, state.field))


@blueprint.get("/records/", strict_slashes=False)
@blueprint.get("/records/<id:record_id>")
@revalidated()
def record(record_id: str | None = None) -> Record:
    """One record, whose id is in the path or in `?id=`."""
    return record_json(record_or_404(record_id))


@blueprint.get("/openapi.json")
@revalidated(reads_catalogue=False)
def description() -> openapi.Json:
    """The OpenAPI document."""
    return openapi.document(url_for(".description", _external=True).rpartition("/")[0])
