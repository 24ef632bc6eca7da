"""What reference managers and search engines read: unAPI 1, and the metadata within a record's page."""

from urllib.parse import quote, unquote
from xml.etree.ElementTree import Element

from flask import Blueprint, Response, abort, request

from indexer.mapping.description import Description
from opac.export import CITATION, FORMATS
from opac.export.citation import cite
from opac.export.embedded import coins, json_ld
from opac.web.protocols.markup import add, xml_response
from opac.web.public.exports import download, permalinks
from opac.web.site.context import searcher

blueprint = Blueprint("citing", __name__)

_OFFERED = {name: one for name, one in FORMATS.items() if one.purpose == CITATION}
"""Offered MARC, Zotero would take it and pass over the library's mapping and preferred names."""


@blueprint.app_template_global()
def embedded_metadata(record: Description) -> dict[str, object]:
    """The COinS and the JSON-LD for a record's page."""
    cited, url = cite(record), permalinks(lasting=True)(record.id)
    return {"coins": coins(cited, url), "json_ld": json_ld(cited, url)}


@blueprint.app_template_filter()
def unapi_id(record_id: str) -> str:
    """A record's id for unAPI: escaped, because Zotero puts it in an address as it stands."""
    return quote(record_id, safe="")


@blueprint.get("/unapi")
def unapi() -> Response:
    """The list of formats, or one record in the format asked for."""
    asked, name = request.args.get("id"), request.args.get("format")
    formats = Element("formats")
    for key, one in _OFFERED.items():
        add(formats, "format", name=key, type=one.media_type)
    if not asked:
        return xml_response(formats)
    record_id = next((one for one in (asked, unquote(asked)) if searcher().generation.source(one)), None)
    if record_id is None:
        abort(404)
    if not name:
        formats.set("id", unapi_id(record_id))
        return xml_response(formats, status=300)
    if name not in _OFFERED:
        abort(406)
    return download([record_id], "record")
