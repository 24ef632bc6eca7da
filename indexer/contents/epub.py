"""The table of an EPUB: its navigation document (EPUB 3), or else its NCX (EPUB 2)."""

import posixpath
import zipfile
import zlib
from collections.abc import Iterator
from html.entities import html5
from pathlib import Path
from urllib.parse import unquote

from lxml import etree

from indexer.contents.limits import MAX_NAVIGATION_BYTES
from indexer.contents.model import TableEntry
from indexer.contents.text import tidy
from indexer.contents.tree import nested
from indexer.files.zips import open_member
from indexer.support.errors import InputError
from indexer.support.notices import notice

_CONTAINER = "META-INF/container.xml"
_NCX = "application/x-dtbncx+xml"
_TYPE = "{http://www.idpf.org/2007/ops}type"
_UNREADABLE = (zipfile.BadZipFile, zlib.error, etree.XMLSyntaxError, KeyError, EOFError, RuntimeError, ValueError)


def read_epub(path: Path) -> list[TableEntry]:
    """The entries of an EPUB, which have no pages."""
    try:
        with zipfile.ZipFile(path) as book:
            if _CONTAINER not in book.namelist():
                raise InputError(notice("printed_unknown_kind"))
            return _entries(book)
    except _UNREADABLE as error:
        raise InputError(notice("printed_damaged", cause=error)) from error


def _entries(book: zipfile.ZipFile) -> list[TableEntry]:
    rootfile = _document(book, _CONTAINER).find(".//{*}rootfile")
    if rootfile is None:
        return []
    package = rootfile.get("full-path", "")
    names = set(book.namelist())
    from_ncx: list[TableEntry] = []
    for item in _document(book, package).iter("{*}item"):
        name = posixpath.normpath(posixpath.join(posixpath.dirname(package), unquote(item.get("href", ""))))
        if name not in names:
            continue
        if "nav" in item.get("properties", "").split():
            if entries := nested(_nav_entries(_document(book, name))):
                return entries
        elif item.get("media-type") == _NCX and not from_ncx:
            from_ncx = nested(_ncx_entries(_document(book, name)))
    return from_ncx


def _document(book: zipfile.ZipFile, name: str) -> etree._Element:
    """One XML file of the book, read leniently. Its entities are not expanded, and nothing is fetched."""
    with open_member(book, name) as file:
        data = file.read(MAX_NAVIGATION_BYTES + 1)
    if len(data) > MAX_NAVIGATION_BYTES:
        raise InputError(notice("printed_navigation_too_large", name=name, size=MAX_NAVIGATION_BYTES >> 20))
    parser = etree.XMLParser(recover=True, resolve_entities=False, no_network=True, remove_comments=True)
    root = etree.fromstring(data, parser)
    if root is None:
        raise InputError(notice("printed_damaged", cause=name))
    return root


def _nav_entries(document: etree._Element) -> Iterator[tuple[int, TableEntry]]:
    """The items of the `toc` list with their depths. The lists of pages and landmarks are passed over."""
    for nav in document.iter("{*}nav"):
        if "toc" in nav.get(_TYPE, "").split() or nav.get("role") == "doc-toc":
            for item in nav.iter("{*}li"):
                if title := tidy(_words(item)):
                    yield len(list(item.iterancestors("{*}li"))), TableEntry(title)
            return


def _ncx_entries(document: etree._Element) -> Iterator[tuple[int, TableEntry]]:
    for point in document.iter("{*}navPoint"):
        label = point.find("{*}navLabel")
        if label is not None and (title := tidy(_words(label))):
            yield len(list(point.iterancestors("{*}navPoint"))), TableEntry(title)


def _words(element: etree._Element) -> str:
    """The text of an element, without that of the lists inside it."""
    parts = [element.text or ""]
    for child in element:
        if not isinstance(child.tag, str):  # An entity that XHTML declares, such as `&nbsp;`.
            parts.append(html5.get((child.text or "").lstrip("&"), ""))
        elif (name := child.tag.rpartition("}")[2]) in ("br", "img"):
            parts.append(f" {child.get('alt', '')} ")
        elif name not in ("ol", "ul"):
            parts.append(_words(child))
        parts.append(child.tail or "")
    return "".join(parts)
