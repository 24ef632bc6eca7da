"""Builds XML from any text."""

from lxml import etree

from opac.protocols.dublin_core import xml_text


def root(namespace: str, name: str, prefix: str) -> etree._Element:
    """A new element that declares its namespace under this prefix."""
    return etree.Element(f"{{{namespace}}}{name}", nsmap={prefix: namespace})


def add(parent: etree._Element, tag: str, text: object = "", /, **attributes: str) -> etree._Element:
    """Add a child in its parent's namespace, and return it."""
    child = etree.SubElement(parent, f"{{{etree.QName(parent).namespace}}}{tag}", attributes)
    child.text = xml_text(str(text)) or None
    return child
