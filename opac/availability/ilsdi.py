"""ILS-DI answers: GetAvailability, and GetRecords as Koha, Nanook and BiblixNet each shape it."""

from opac.availability.copies import (
    NOT_FOR_LOAN,
    LiveCopies,
    LiveCopy,
    ServiceError,
    iso_day,
    koha_status,
    status_of,
    volume_of,
)
from opac.availability.markup import Element, parse, text


class IllegalParameter(ServiceError):
    """Koha does not know one of the request's parameters."""


def read(body: bytes) -> LiveCopies:
    """The copies in an ILS-DI answer, by record number. The protocol calls a copy an item."""
    root = parse(body)
    if text(root, "code") == "IllegalParameter":
        raise IllegalParameter("a parameter of the address is refused")
    if root.tag not in ("collection", "GetRecords") or root.find("code") is not None:
        raise ServiceError("not an ILS-DI list of records: is the service switched on, and open to this address?")
    found: LiveCopies = {}
    for record in root.iterfind("record"):
        if (title := record.find("bibliographic")) is not None:
            number = title.get("id", "")
            copies = [_simple(item) for item in record.iterfind("items/item[simpleavailability]")]
            copies = copies or [_field_995(field) for field in record.iterfind(".//datafield[@tag='995']")]
        elif number := text(record, "bibId"):
            copies = [_nanook(item) for item in record.iterfind("items/item") if text(item, "visible") != "0"]
        else:
            number = text(record, "biblionumber", "items/item/biblionumber")
            copies = [_koha(item) for item in record.iterfind("items/item")]
        found.setdefault(number, []).extend(copies)
    return found


def _simple(item: Element) -> LiveCopy:
    def said(name: str) -> str:
        return text(item, f"simpleavailability/{name}")

    status, reason = status_of(said("availabilitystatus")), status_of(said("availabilitymsg"))
    if status and reason not in ("", "available"):
        status = reason
    return LiveCopy(
        status,
        iso_day(said("dateavailable")),
        said("location"),
        call_number=said("itemcallnumber"),
        number=item.get("id") or said("identifier"),
        may_be_restricted=True,
    )


def _field_995(field: Element) -> LiveCopy:
    def said(*codes: str) -> str:
        return text(field, *(f"subfield[@code='{code}']" for code in codes))

    due = iso_day(said("n"))
    volume = volume_of(said("v"), said("l"))
    return LiveCopy(_own_status(said("o"), due), due, said("b", "a"), call_number=said("k"), volume=volume)


def _nanook(item: Element) -> LiveCopy:
    due = iso_day(text(item, "dueDate"))
    status = _own_status(text(item, "available"), due)
    return LiveCopy(status, due, text(item, "locationLabel"), number=text(item, "barcode"))


def _own_status(words: str, due: str) -> str:
    """The status in a system that has other words for a copy on order, so that "not for loan" is not vague."""
    status = status_of(words, due)
    return "reference" if status == NOT_FOR_LOAN else status


def _koha(item: Element) -> LiveCopy:
    due = text(item, "onloan", "date_due")
    out_of_use = [text(item, name) for name in ("itemlost", "withdrawn", "wthdrawn", "damaged")]
    in_transit = item.find("transfer/*") is not None
    return LiveCopy(
        koha_status([*out_of_use, in_transit], due, text(item, "notforloan"), text(item, "restricted")),
        iso_day(due),
        text(item, "holdingbranchname", "holdingbranch", "homebranchname", "homebranch"),
        text(item, "location"),
        text(item, "itemcallnumber"),
        text(item, "enumchron"),
        text(item, "itemnumber"),
    )
