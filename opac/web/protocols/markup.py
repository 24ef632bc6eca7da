"""Small XML documents, well formed whatever their text."""

from datetime import UTC, datetime
from xml.etree.ElementTree import Element, SubElement, tostring

from flask import Response

from indexer.support.i18n import _
from opac.export.citation import one_line
from opac.web.site.context import site


def add(parent: Element, tag: str, text: str = "", /, **attributes: str) -> Element:
    """Add a child element, with its text and attributes each on one line, and return it."""
    element = SubElement(parent, tag, {name: one_line(value) for name, value in attributes.items()})
    element.text = one_line(text)
    return element


def xml_response(root: Element, mimetype: str = "application/xml", status: int = 200) -> Response:
    """A response that holds this element as an XML document."""
    return Response(tostring(root, encoding="utf-8", xml_declaration=True), status, mimetype=mimetype)


def timestamp(seconds: float) -> str:
    """A time in seconds since 1970, in ISO 8601 and UTC."""
    return f"{datetime.fromtimestamp(seconds, UTC):%Y-%m-%dT%H:%M:%SZ}"


def site_name() -> str:
    """The library's name, or a generic title if it has set none."""
    return site().settings.library.name or _("Library catalogue")
