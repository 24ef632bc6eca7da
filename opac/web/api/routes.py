"""The JSON routes. `openapi` describes them."""

from flask import Blueprint, Response, request, url_for

from opac.search.help.completion import Completions, complete
from opac.search.request.extras import Extras
from opac.search.results.record_json import record_json
from opac.web.api import openapi
from opac.web.api.etags import revalidated
from opac.web.site.answers import json_response
from opac.web.site.context import record_or_404, search_state, searcher

blueprint = Blueprint("api", __name__, url_prefix="/api/v1")


@blueprint.get("/search")
@revalidated()
def search() -> Response:
    """The results of a search, with their facets."""
    state = search_state()
    extras = Extras.from_params(request.args.items(multi=True))
    return json_response(searcher().search(state, extras.facets, extras.explain))


@blueprint.get("/complete")
@revalidated()
def completions() -> Response:
    """The titles and headings that begin with what was typed."""
    state = search_state()
    return json_response(Completions(complete(searcher().lookups, state.q, state.field)))


@blueprint.get("/records/", strict_slashes=False)
@blueprint.get("/records/<id:record_id>")
@revalidated()
def record(record_id: str | None = None) -> Response:
    """One record, whose id is in the path or in `?id=`."""
    return json_response(record_json(record_or_404(record_id)))


@blueprint.get("/openapi.json")
@revalidated(reads_catalogue=False)
def description() -> Response:
    """The OpenAPI document."""
    return json_response(openapi.document(url_for(".description", _external=True).rpartition("/")[0]))
