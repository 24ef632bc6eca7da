"""For a monitor or a load balancer: whether this process can search the live catalogue."""

from flask import Blueprint, Response, current_app

from indexer.support.errors import CatalogueError
from opac.web.site.answers import json_response
from opac.web.site.context import searcher
from opac.web.site.freshness import freshness

blueprint = Blueprint("health", __name__)


@blueprint.get("/health")
def health() -> Response:
    """The live generation, its number of records and their age, or 503 if it cannot be searched."""
    try:
        index = searcher().index
        index.check()
        response = json_response(
            {"status": "ok", "generation": index.name, "records": index.size, "freshness": freshness()}
        )
    except CatalogueError as error:
        current_app.logger.error("%s", error)
        response = json_response({"status": "unavailable"}, 503)
    response.headers["Cache-Control"] = "no-store"
    return response
