"""An answer in XML, read without its namespaces and with no entity or outside file."""

from lxml import etree
from lxml.etree import _Element as Element

from opac.availability.copies import ServiceError

__all__ = ["Element", "parse", "text"]


def parse(body: bytes) -> Element:
    """The root element, with namespaces taken off every tag. Anything but plain XML is a `ServiceError`."""
    parser = etree.XMLParser(resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True)
    try:
        root = etree.fromstring(body.lstrip(), parser)
    except etree.XMLSyntaxError:
        raise ServiceError("not XML") from None
    if root.getroottree().docinfo.internalDTD is not None:
        raise ServiceError("a web page, or XML with a DOCTYPE")
    for element in root.iter():
        element.tag = str(element.tag).rpartition("}")[2]
    return root


def text(element: Element, *paths: str) -> str:
    """The text at the first of these paths that has some, with its spaces tidied."""
    return next(filter(None, (" ".join((element.findtext(path) or "").split()) for path in paths)), "")
