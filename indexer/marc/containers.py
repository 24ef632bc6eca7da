"""Tells from a file's first bytes which reader it needs, or what it is instead of MARC."""

import codecs
import re
from collections.abc import Callable, Iterator
from importlib import import_module
from typing import BinaryIO

from indexer.files import charsets
from indexer.marc import iso2709
from indexer.marc.reading import Reading, Rejection
from indexer.support.notices import Notice, notice

Reader = Callable[[BinaryIO, str, str | None], Iterator[Reading | Rejection]]

CONTAINERS = {
    "iso2709": "iso2709",
    "xml": "marcxml",
    "json": "marcjson",
    "text": "linemode",
    "aleph": "aleph",
    "table": "table",
}
"""The module that reads each container."""

_SNIFFED = 8192
_BINARY = (
    (rb"%PDF-", notice("pdf_not_marc")),
    (rb"PK\x03\x04|\xd0\xcf\x11\xe0|\{\\rtf", notice("office_not_marc")),
    (rb"\x89PNG|\xff\xd8\xff|GIF8|II\*\x00|MM\x00\*", notice("image_not_marc")),
    (rb"Rar!|7z\xbc\xaf|\x28\xb5\x2f\xfd", notice("unknown_archive")),
    (rb"SQLite format", notice("database_not_marc")),
)
_HTML = re.compile(r"(?is)\s*(?:<\?xml[^>]*>\s*)?(?:<!--[^>]*>\s*)?<(?:!doctype\s+html|html|head|body)\b")
_SKOS = re.compile(r"(?m)^[ \t]*@prefix\s|skos/core#")
_ONIX = re.compile(rb"(?i)<(?:[\w.-]{1,40}:)?ONIXMessage[\s>]")
_ID = re.compile(r"(?:=?001\s+)?(?=\D*\d)[\w./-]{1,40}")


class NotMarc(Exception):
    """A file holds no records that can be read. Its `cause` says what it is instead."""

    def __init__(self, cause: Notice) -> None:
        super().__init__(cause)
        self.cause = cause


def reader(container: str) -> Reader:
    """The function that reads a container. Its module is imported only now."""
    read: Reader = import_module(f"indexer.marc.{CONTAINERS[container]}").read
    return read


def container_of(head: bytes, encoding: str | None = None) -> str:
    """The container of a file that starts with these bytes. Raises `NotMarc` if it has none."""
    for magic, explanation in _BINARY:
        if re.match(magic, head):
            raise NotMarc(explanation)
    wide = wide_encoding(head)
    if iso2709.sniff(head) and not wide:
        return "iso2709"
    start = (head if wide else head.removeprefix(codecs.BOM_UTF8).lstrip())[:_SNIFFED]
    text = (start.decode(wide, "ignore") if wide else charsets.decode(start, encoding)).lstrip("\ufeff")
    if not text.strip("\0\x1a \t\r\n") and len(head) <= _SNIFFED:
        raise NotMarc(notice("empty_file"))
    if wide and iso2709.sniff(text.encode()):
        return "iso2709"
    if is_onix(head):
        raise NotMarc(notice("onix_not_marc"))
    if _HTML.match(text):
        raise NotMarc(notice("web_page_not_marc"))
    for container in ("xml", "aleph", "json", "text"):
        if import_module(f"indexer.marc.{CONTAINERS[container]}").sniff(text):
            return container
    if _SKOS.search(text):
        raise NotMarc(notice("skos_not_marc"))
    if text.lstrip().startswith("<"):  # Records may come after a long envelope.
        return "xml"
    if _is_list_of_ids(text):
        raise NotMarc(notice("ids_not_records"))
    if _is_table(text):
        raise NotMarc(notice("table_without_header"))
    raise NotMarc(notice("not_marc"))


def is_onix(head: bytes) -> bool:
    """Whether a file that starts with these bytes is a publisher's ONIX message."""
    narrow = head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    return narrow.startswith(b"<") and bool(_ONIX.search(narrow))


def wide_encoding(head: bytes) -> str | None:
    """The name of the file's encoding if that is UTF-16 or UTF-32, with or without a byte-order mark."""
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-32" if head.startswith(codecs.BOM_UTF32_LE) else "utf-16"
    if re.match(rb"(?:[^\x00]\x00){3}", head):
        return "utf-16-le"
    return "utf-16-be" if re.match(rb"(?:\x00[^\x00]){3}", head) else None


def _is_list_of_ids(text: str) -> bool:
    lines = [line.strip() for line in text.splitlines() if line.strip()]
    return bool(lines) and all(map(_ID.fullmatch, lines[1:-1] or lines[-1:]))


def _is_table(text: str) -> bool:
    lines = re.sub(r'"[^"]*"', "", text).splitlines()[:3]
    if len(lines) < 2 or "\0" in text or text.lstrip()[:1] in "[{":
        return False
    return any(mark in lines[0] and len({line.count(mark) for line in lines}) == 1 for mark in ",;\t")
