"""Publishers' ONIX for Books, 2.1 and 3, in reference names or short tags: each product's table and summary.

Each product is cut out of the file and parsed alone, so that a malformed one costs no other. The parser never sees
the document type, hence no DTD or entity that it could fetch.
"""

import html
import re
from collections.abc import Iterator
from html.entities import html5
from typing import BinaryIO

from lxml import etree
from msgspec import Struct

from indexer.contents.markup import plain_lines
from indexer.contents.model import MAX_LEVELS, TableEntry
from indexer.files.limits import MAX_RECORD_BYTES
from indexer.files.textfile import TextFile, declared_charset, too_long
from indexer.marc.reading import Place, Rejection, Unreadable
from indexer.support.notices import notice

_REFERENCE_NAMES = {
    "b004": "isbn",
    "b005": "ean13",
    "b028": "distinctivetitle",
    "b030": "titleprefix",
    "b031": "titlewithoutprefix",
    "b036": "personname",
    "b203": "titletext",
    "b221": "productidtype",
    "b244": "idvalue",
    "b284": "levelsequencenumber",
    "b286": "firstpagenumber",
    "d100": "annotation",
    "d101": "maindescription",
    "d102": "texttypecode",
    "d104": "text",
    "x426": "texttype",
    "x427": "contentaudience",
}
"""By short tag, in lower case. A composite's short tag is its reference name in lower case."""
_ISBN_TYPES = ("02", "03", "15")
"""In code list 5: ISBN-10, GTIN-13 and ISBN-13."""
_TABLE_TYPE = "04"
_SUMMARY_TYPES_IN_2 = ("01", "03", "02")
"""In code list 33, best first: the main, the long and the short description."""
_SUMMARY_TYPES_IN_3 = ("03", "30", "02")
"""In code list 153, best first: the description, the abstract and the short description."""
_RESTRICTED = "01"
"""In code list 154, the audience of a text that must not be published."""
_RUN_IN_SEPARATORS = (".- ", "--", "•", " * ", " | ", "; ", " – ", " - ")
"""What parts the entries of a table given as one paragraph, the surest first."""

_PREFIX = r"(?:[\w.-]{1,40}:)?"
_COMMENT = r"!--(?:[^<]|<(?!!--)){0,60000}?-->"
_PRODUCT_START = re.compile(rf"<(?:{_PREFIX}[Pp]roduct(?=[\s>])|(?P<skip>{_COMMENT}))".encode())
_PRODUCT_END = re.compile(rf"</{_PREFIX}[Pp]roduct\s*>".encode())
_MENDABLE = re.compile(
    r"(?P<cdata><!\[CDATA\[.*?(?:\]\]>|\Z))|(?P<tag></?)[\w.-]{1,40}:|&(?P<entity>#?\w{1,32};)?", re.S
)
_FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


class Product(Struct):
    """What a publisher says of one book."""

    place: Place
    isbns: list[str]
    """Its own, not those of related products."""
    title: str
    table_lines: list[str]
    """Its table of contents, where that is given as a text."""
    content_items: list[TableEntry]
    """Its table of contents, where that is given chapter by chapter."""
    summary: str


def read_products(stream: BinaryIO, name: str) -> Iterator[Product | Rejection]:
    """Each product of an ONIX file, or why it cannot be read."""
    file = TextFile(stream)
    file.detector.declared = declared_charset(file.head)
    number = 0
    for line, data in file.pieces(_PRODUCT_START):
        start = _PRODUCT_START.match(data)
        if not start or start.lastgroup == "skip":
            continue
        number += 1
        place = Place(name, number, line=line)
        try:
            yield _product(_parsed(file, data), place)
        except Unreadable as error:
            yield Rejection(place, error.cause, b"")


def _parsed(file: TextFile, data: bytes) -> etree._Element:
    """The product that these bytes begin with. Its elements get their reference names, in lower case."""
    if len(data) > MAX_RECORD_BYTES:
        raise Unreadable(too_long())
    end = _PRODUCT_END.search(data)
    if not end:
        raise Unreadable(notice("file_cut_short"))
    text = _FORBIDDEN.sub(" ", _MENDABLE.sub(_mended, file.decode(data[: end.end()])))
    parser = etree.XMLParser(resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True)
    try:
        product = etree.fromstring(text, parser)
    except etree.XMLSyntaxError as error:
        raise Unreadable(notice("malformed_xml", cause=re.sub(r",? line \d+(, column \d+)?", "", error.msg))) from None
    for element in product.iter():
        name = etree.QName(element).localname.lower()
        element.tag = _REFERENCE_NAMES.get(name, name)
    return product


def _mended(found: re.Match[str]) -> str:
    """A tag without its prefix, or the character for an entity of HTML, which ONIX 2.1 declares in its DTD."""
    if found["cdata"] or found["tag"]:
        return found["cdata"] or found["tag"]
    entity = found["entity"] or ""
    is_known = entity.startswith("#") or entity in html5
    return html.escape(html.unescape(found[0]) if is_known else found[0])


def _product(product: etree._Element, place: Place) -> Product:
    isbns = [_value(product, "isbn"), _value(product, "ean13")]
    for identifier in product.findall("productidentifier"):
        if _value(identifier, "productidtype") in _ISBN_TYPES:
            isbns.append(_value(identifier, "idvalue"))
    in_2 = _texts(product.findall("othertext"), "texttypecode")
    in_3 = _texts(product.findall("collateraldetail/textcontent"), "texttype")
    summaries = [
        *(in_3.get(kind) for kind in _SUMMARY_TYPES_IN_3),
        product.find("maindescription"),
        *(in_2.get(kind) for kind in _SUMMARY_TYPES_IN_2),
        product.find("annotation"),
    ]
    summary = next(filter(None, map(_lines, summaries)), [])
    return Product(
        place,
        isbns=list(dict.fromkeys(filter(None, isbns))),
        title=_title(product),
        table_lines=_one_entry_a_line(_lines(in_3.get(_TABLE_TYPE)) or _lines(in_2.get(_TABLE_TYPE))),
        content_items=_content_items(product),
        summary=" ".join(" ".join(summary).split()),
    )


def _value(element: etree._Element, path: str) -> str:
    return " ".join((element.findtext(path) or "").split())


def _texts(composites: list[etree._Element], type_name: str) -> dict[str, etree._Element]:
    """The first text of each type, but for those that the publisher restricts."""
    texts: dict[str, etree._Element] = {}
    for composite in composites:
        audiences = [(audience.text or "").strip() for audience in composite.findall("contentaudience")]
        if _RESTRICTED not in audiences and (text := composite.find("text")) is not None:
            texts.setdefault(_value(composite, type_name), text)
    return texts


def _lines(text: etree._Element | None) -> list[str]:
    """The lines of an element that holds plain text, escaped HTML or XHTML."""
    if text is None:
        return []
    if len(text):
        return plain_lines(etree.tostring(text, encoding="unicode", with_tail=False))
    return plain_lines(text.text or "")


def _one_entry_a_line(lines: list[str]) -> list[str]:
    """The lines of a table, or its entries if it is run together as one paragraph."""
    if len(lines) == 1:
        for separator in _RUN_IN_SEPARATORS:
            if lines[0].count(separator) > 1:
                return [entry.strip() for entry in lines[0].split(separator) if entry.strip()]
    return lines


def _title(element: etree._Element) -> str:
    """The title of a product or of a content item."""
    for path in ("descriptivedetail/titledetail/titleelement", "titledetail/titleelement", "title", "."):
        for title in element.findall(path):
            in_two_parts = f"{_value(title, 'titleprefix')} {_value(title, 'titlewithoutprefix')}".strip()
            if text := _value(title, "titletext") or _value(title, "distinctivetitle") or in_two_parts:
                return text
    return ""


def _content_items(product: etree._Element) -> list[TableEntry]:
    """The chapters that a product lists one by one, nested by their sequence numbers, such as `2.1`."""
    entries: list[TableEntry] = []
    for item in product.iter("contentitem"):
        if not (title := _title(item)):
            continue
        authors = [_value(contributor, "personname") for contributor in item.findall("contributor")]
        siblings = entries
        for _level in range(min(_value(item, "levelsequencenumber").count("."), MAX_LEVELS - 1)):
            siblings = siblings[-1].children if siblings else siblings
        page = _value(item, "textitem//firstpagenumber")
        siblings.append(TableEntry(title, page or None, ", ".join(filter(None, authors)) or None))
    return entries
