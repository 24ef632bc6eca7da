"""The OAI-PMH route."""

import time
from urllib.parse import urljoin

from flask import Blueprint, Response, request, url_for

from indexer.support.i18n import speaking
from opac.web.site.context import searcher, site
from opac.web.site.urls import record_url

blueprint = Blueprint("oai", __name__)
_MAX_FORM = 16_384


@blueprint.route("/oai", methods=["GET", "POST"])
def endpoint() -> Response:
    """The answer to an OAI-PMH request, by GET or POST."""
    from opac.protocols.oai.items import last_rollback
    from opac.protocols.oai.repository import Repository

    # Before the generation is chosen: a harvester will next ask for what changed from this moment.
    now = time.time()
    request.max_content_length = _MAX_FORM
    settings, url = site().settings, url_for("oai.endpoint", _external=True)
    repository = Repository(
        searcher().generation,
        settings,
        last_rollback(site().index),
        url,
        lambda record_id: urljoin(url, record_url(record_id)),
    )
    with speaking(settings.library.language):
        body = repository.answer(((name, value) for name, values in request.values.lists() for value in values), now)
    return Response(body, content_type="text/xml; charset=utf-8", headers={"Cache-Control": "no-store"})
