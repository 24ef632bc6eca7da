"""The SRU endpoint."""

from urllib.parse import urljoin

from flask import Blueprint, Response, abort, request, url_for

from opac.web.site.context import searcher, site
from opac.web.site.urls import record_url

MAX_BODY = 65_536

blueprint = Blueprint("sru", __name__)


@blueprint.route("/sru", methods=["GET", "POST"])
def endpoint() -> Response:
    """The answer to an SRU request, by GET, by a posted form or by SOAP."""
    from opac.protocols.sru import soap
    from opac.protocols.sru.parameters import Parameters
    from opac.protocols.sru.service import Service

    request.max_content_length = MAX_BODY
    url = url_for(".endpoint", _external=True)
    title = site().settings.library.name or "Sommaire"
    service = Service(url, title, searcher, lambda number: urljoin(url, record_url(number)))
    if request.method == "POST" and request.mimetype in (*soap.MEDIA_TYPES.values(), "application/xml"):
        reply = soap.answer(request.get_data(), request.mimetype_params.get("charset"), service.respond)
        return Response(reply.body, reply.status, mimetype=reply.media_type)
    if request.method == "POST" and request.mimetype != "application/x-www-form-urlencoded":
        abort(415)
    asked = Parameters([*request.args.items(multi=True), *request.form.items(multi=True)])
    return Response(service.answer(asked), mimetype="application/sru+xml" if asked.version == "2.0" else "text/xml")
