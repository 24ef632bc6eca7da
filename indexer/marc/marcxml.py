"""MARCXML, MarcXchange and PMB's XML, bare or inside an SRU or OAI-PMH response.

Each record is cut out of the file and parsed alone, so that a malformed one costs no other. The parser never sees
a document type, hence no entity that it could resolve.
"""

import html
import re
from collections.abc import Iterator
from html.entities import html5
from io import BytesIO
from itertools import chain, pairwise
from typing import BinaryIO

from lxml import etree

from indexer.files.limits import MAX_RECORD_BYTES
from indexer.files.textfile import TextFile, declared_charset, too_long
from indexer.marc import pmb
from indexer.marc.reading import Place, Reading, Rejection, Unreadable
from indexer.marc.record import DELIMITER, MarcRecord, Packed, subfields
from indexer.support.notices import Notice, notice

_PREFIX = r"(?:[\w.-]{1,40}:)?"
_CLOSED_COMMENT = r"!--(?:[^<]|<(?!!--)){0,60000}?-->"
_CDATA_OF_TEXT = r"!\[CDATA\[(?!\s*<)(?:[^<\n]|<(?!!\[CDATA\[)){0,9999}?\]\]>"
"""Both without their `<`. As in `pmb.CDATA`, the search for an end stops at the next start."""
_BOUNDARY = re.compile(
    rf"<(?:/?{_PREFIX}(?:record|notice)(?=[\s>/])|(?P<skip>{_CLOSED_COMMENT}|{_CDATA_OF_TEXT}))".encode()
)
_RECORD_TAG = re.compile(rf"</?{_PREFIX}(?:record|notice)(?:[\s/][^<>]*)?>".encode())
_FIELD = re.compile(rf"<{_PREFIX}(?:leader|controlfield|datafield|subfield)\b|{pmb.FIELD}".encode())
_STRING_PACKED = re.compile(rf"&(?:lt|#60|#x3[cC]);{_PREFIX}(?:record|notice)\b[^<]*".encode())
_FOLLOWERS = re.compile(rf"</{_PREFIX}(?:collection|unimarc|recordData|metadata)>".encode())
_COLLECTION = re.compile(rf"<{_PREFIX}(?:collection|unimarc)[\s>]".encode())
_COMMENT = re.compile(f"<{_CLOSED_COMMENT}".encode())
_DIAGNOSTIC = re.compile(rf"(?:<|&lt;){_PREFIX}diagnostic(?:[\s>]|&gt;)".encode())
_ID = re.compile(rb"""(?:tag|c)=["']001["'][^<>]{0,200}+>([^<]{1,200})<""")
_PREFIXED = re.compile(r"<(/?)[\w.-]{1,40}:(?=leader|controlfield|datafield|subfield|embeddeddata)")
_FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_MENDABLE = re.compile(
    rf"({pmb.CDATA}|<{_CLOSED_COMMENT}|</?(?:leader|controlfield|datafield|subfield|embeddeddata)\b[^<>]*>)"
    r"|&(#\d{1,7};|#x[0-9a-fA-F]{1,6};|\w{1,32};)?|[<>]",
    re.S,
)


def sniff(text: str) -> bool:
    """Whether a file that starts with this text is XML that may hold records."""
    names = r"record|collection|unimarc|notice|leader|controlfield|datafield|searchRetrieveResponse|OAI-PMH"
    return text.lstrip("\ufeff \t\r\n").startswith("<") and bool(re.search(rf"<{_PREFIX}(?:{names})[\s>/]", text))


def read(stream: BinaryIO, name: str, encoding: str | None = None) -> Iterator[Reading | Rejection]:
    """Each record of an XML file, mended if need be, or why it is rejected."""
    file = TextFile(stream, encoding)
    file.detector.declared = declared_charset(file.head)
    parser = etree.XMLParser(
        resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True, huge_tree=True
    )
    for number, (line, data, following) in enumerate(_records(file), 1):
        place = Place(name, number, line=line)
        if _is_diagnostic(data):
            yield Rejection(place, _diagnosis(file.decode(data[:9999])), b"", "")
            continue
        try:
            record, repairs = _record(file, data, following, parser)
        except ValueError as error:
            found = _ID.search(data)
            whole = data + following.partition(b">")[0] + b">" if following.startswith(b"</") else data
            cause = error.cause if isinstance(error, Unreadable) else str(error)
            yield Rejection(place, cause, whole, file.decode(found[1]).strip() if found else "")
        else:
            yield Reading(record, place, tuple(dict.fromkeys(repairs)) + file.detector.doubts())


def _records(file: TextFile, unpack: bool = True) -> Iterator[tuple[int, bytes, bytes]]:
    """Line, bytes, and the piece that follows, for each piece that is more than an envelope."""
    collected = _COLLECTION.search(file.head) is not None
    for (line, data), (_line, following) in pairwise(chain(file.pieces(_BOUNDARY), [(0, b"")])):
        bare = _COMMENT.sub(b"", data) if b"<!--" in data else data
        if _FIELD.search(bare) or _is_diagnostic(bare):
            yield line, data, following
        elif unpack and (packed := _STRING_PACKED.search(bare)):
            # Latin-1 carries the bytes through, whatever their character set.
            text = re.sub(r"&#?\w{1,8};", _unpacked, packed[0].decode("latin-1"))
            for _line, inner, after in _records(TextFile(BytesIO(text.encode("latin-1"))), unpack=False):
                yield line, inner, after
        elif len(data) > MAX_RECORD_BYTES or (not following and (_is_cut(bare) or (collected and _is_unclosed(bare)))):
            yield line, data, following


def _is_diagnostic(data: bytes) -> bool:
    """Whether a piece is what an SRU server sends in place of a record that it cannot give."""
    return (
        b"diagnostic" in data
        and data[:2] != b"</"
        and bool(_RECORD_TAG.match(data) and _DIAGNOSTIC.search(data) and not _FIELD.search(data))
    )


def _diagnosis(text: str) -> Notice:
    parts = re.findall(rf"<{_PREFIX}(?:uri|details|message)\b[^<>]*>([^<]+)", html.unescape(text))
    cause = " ".join(_FORBIDDEN.sub(" ", ", ".join(parts)).split())[:300]
    return notice("sru_diagnostic", cause=cause)


def _unpacked(reference: re.Match[str]) -> str:
    char = html.unescape(reference[0])
    return char if char.isascii() else reference[0]


def _is_unclosed(tail: bytes) -> bool:
    return tail.startswith(b"</") and not _FOLLOWERS.search(tail) and b"OAI-PMH>" not in tail


def _is_cut(tail: bytes) -> bool:
    opening = _RECORD_TAG.match(tail)
    return tail.rfind(b"<") > tail.rfind(b">") or bool(opening and b"/" not in opening[0][1:2] + opening[0][-2:])


def _record(file: TextFile, data: bytes, following: bytes, parser: etree.XMLParser) -> tuple[MarcRecord, list[Notice]]:
    if len(data) > MAX_RECORD_BYTES:
        raise Unreadable(too_long())
    repairs = []
    opening = _RECORD_TAG.match(data)
    body = data[opening.end() :] if opening else _from_first_field(data)
    follower = _FOLLOWERS.search(body)
    if not following and not follower:
        raise Unreadable(notice("file_cut_short"))
    if follower and not _FIELD.search(body, follower.end()):
        body = body[: follower.start()]
    if follower or not following.startswith(b"</") or not opening or data.startswith(b"</"):
        repairs.append(notice("no_record_tag"))
    text = _PREFIXED.sub(r"<\1", pmb.as_marcxml(file.decode(body)))
    if "\ufffd" in text:
        repairs.append(notice("bad_bytes"))
    try:
        root = etree.fromstring(f"<record>{text}</record>", parser)
    except (etree.XMLSyntaxError, ValueError):
        try:
            root = etree.fromstring(f"<record>{_FORBIDDEN.sub(' ', _MENDABLE.sub(_mended, text))}</record>", parser)
        except etree.XMLSyntaxError as error:
            cause = re.sub(r",? line \d+(, column \d+)?", "", error.msg)
            raise Unreadable(notice("malformed_xml", cause=cause)) from None
        repairs.append(notice("bad_xml_characters"))
    leaders = root.findall("{*}leader")
    if len(leaders) > 1:
        raise Unreadable(notice("two_leaders"))
    packed = _fields(root, repairs)
    if not packed:
        raise Unreadable(notice("no_fields"))
    return MarcRecord((_text(leaders[0]).strip("\n") if leaders else "").ljust(24)[:24], packed), repairs


def _from_first_field(data: bytes) -> bytes:
    """The inside of a record that lacks its start tag."""
    first = _FIELD.search(data)
    return data[first.start() :] if first else data


def _mended(found: re.Match[str]) -> str:
    if found[1]:
        return found[1]
    if found[2] and (found[2][0] == "#" or found[2] in html5):
        return html.escape(html.unescape(found[0]) or " ")
    return html.escape(found[0])


def _text(element: etree._Element) -> str:
    return "".join(map(str, element.itertext())) if len(element) else element.text or ""


def _fields(parent: etree._Element, repairs: list[Notice]) -> Packed:
    packed: Packed = []
    strays = [parent.text]
    for field in parent:
        kind, tag = str(field.tag).rpartition("}")[2], field.get("tag", "").strip()
        strays.append(field.tail)
        if kind in ("controlfield", "datafield") and tag:
            tag = tag.zfill(3)
            if kind == "controlfield" or (tag < "010" and not len(field)):
                packed.append((tag, _text(field)))
            else:
                packed.append((tag, _data(field, repairs)))
        elif kind != "leader":
            packed += _fields(field, repairs)
    for stray in strays:
        if stray and not stray.isspace():
            repairs.append(notice("text_outside_fields", text=stray.strip()[:80]))
    return packed


def _data(field: etree._Element, repairs: list[Notice]) -> str:
    def loose(text: str) -> str:
        repairs.append(notice("no_subfield_code", tag=field.get("tag")))
        return f"{DELIMITER}a{text.strip()}"

    data = (field.get("ind1") or " ")[0] + (field.get("ind2") or " ")[0]
    if field.text and not field.text.isspace():
        data += loose(field.text)
    for part in field:
        if code := part.get("code"):
            data += DELIMITER + code[0] + _text(part)
        elif str(part.tag).endswith("embeddeddata"):
            data += "".join(f"{DELIMITER}1{tag}{embedded}" for tag, embedded in _fields(part, repairs))
        elif _text(part).strip():
            data += loose(_text(part))
        if part.tail and not part.tail.isspace():
            data += loose(part.tail)
    return data


def to_element(record: MarcRecord, namespace: str | None = "http://www.loc.gov/MARC21/slim") -> etree._Element:
    """The record as XML, without the characters that XML forbids."""
    prefix = f"{{{namespace}}}" if namespace else ""
    root = etree.Element(prefix + "record", nsmap={None: namespace} if namespace else None)  # type: ignore[dict-item]

    def add(parent: etree._Element, kind: str, text: str, **attributes: str) -> etree._Element:
        element = etree.SubElement(parent, prefix + kind, {k: _FORBIDDEN.sub(" ", v) for k, v in attributes.items()})
        element.text = _FORBIDDEN.sub("", text) or None
        return element

    add(root, "leader", _FORBIDDEN.sub(" ", record.label))
    for tag, data in record.packed:
        if DELIMITER not in data and (tag < "010" or len(data) > 2):
            add(root, "controlfield", data, tag=tag)
            continue
        indicators = data.partition(DELIMITER)[0].ljust(2)
        field = add(root, "datafield", "", tag=tag, ind1=indicators[0], ind2=indicators[1])
        for code, text in subfields(data):
            add(field, "subfield", text, code=code)
    return root
