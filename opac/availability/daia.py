"""DAIA answers, in JSON or in the older XML."""

import re
from codecs import BOM_UTF8
from collections.abc import Collection

import msgspec
from msgspec import Struct

from opac.availability.copies import LiveCopies, LiveCopy, ServiceError, iso_day
from opac.availability.markup import Element, parse, text

SERVICES = {"loan": "available", "presentation": "reference", "openaccess": "online", "remote": "online"}
"""The status of a copy that offers each, the best first."""
_SHORT_DELAY = re.compile(r"(P(0+D)?(T.*)?|unknown)?")
"""None, hours, or one that is not known: a trip to the stacks. Some servers offer a lent copy with a delay of weeks."""


class _Place(Struct, frozen=True):
    content: str = ""


class _Service(Struct):
    service: str = ""
    delay: str = ""
    expected: str = ""

    @property
    def name(self) -> str:
        return self.service.removeprefix("http://purl.org/ontology/dso#").lower()


class _Item(Struct):
    """A copy, under the name that DAIA gives it."""

    label: str = ""
    department: _Place = _Place()
    storage: _Place = _Place()
    available: list[_Service] = []
    unavailable: list[_Service] = []


class _Document(Struct):
    id: str = ""
    requested: str = ""
    item: list[_Item] = []


class _Answer(Struct):
    document: list[_Document]


def read(body: bytes, asked: Collection[str]) -> LiveCopies:
    """The copies in a DAIA answer, by the id that was `asked` for where the answer repeats it."""
    body = body.removeprefix(BOM_UTF8).lstrip()
    found: LiveCopies = {}
    for document in _from_xml(body) if body.startswith(b"<") else _from_json(body):
        key = document.requested if document.requested in asked else document.id
        found.setdefault(key, []).extend(map(_copy, document.item))
    return found


def _from_json(body: bytes) -> list[_Document]:
    try:
        return msgspec.json.decode(body, type=_Answer).document
    except (msgspec.DecodeError, ValueError, RecursionError):
        raise ServiceError("not a DAIA answer") from None


def _from_xml(body: bytes) -> list[_Document]:
    def services(item: Element, tag: str) -> list[_Service]:
        return [_Service(*(e.get(name, "") for name in _Service.__struct_fields__)) for e in item.iterfind(tag)]

    def item(e: Element) -> _Item:
        department, storage = _Place(text(e, "department")), _Place(text(e, "storage"))
        return _Item(text(e, "label"), department, storage, services(e, "available"), services(e, "unavailable"))

    if (root := parse(body)).tag != "daia":
        raise ServiceError("not a DAIA answer")
    return [_Document(e.get("id", ""), item=list(map(item, e.iterfind("item")))) for e in root.iterfind("document")]


def _copy(item: _Item) -> LiveCopy:
    offered = {service.name for service in item.available if _SHORT_DELAY.fullmatch(service.delay)}
    refused = [service for service in item.unavailable if service.name in ("loan", "presentation")]
    due = min(filter(None, (iso_day(service.expected) for service in refused)), default="")
    offered -= {service.name for service in refused}
    status = next((code for name, code in SERVICES.items() if name in offered), "")
    if not status and refused:
        status = "on_loan" if due else "unavailable"
    return LiveCopy(status, due, item.department.content, item.storage.content, item.label)
