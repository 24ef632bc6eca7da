"""ILS-DI answers: GetAvailability, and GetRecords as Koha, Nanook and BiblixNet each shape it."""

from opac.availability.copies import LiveCopies, LiveCopy, ServiceError, iso_day, koha_status, status_of
from opac.availability.markup import Element, parse, text


def read(body: bytes) -> LiveCopies:
    """The copies in an ILS-DI answer, by record number. The protocol calls a copy an item."""
    root = parse(body)
    if root.tag not in ("collection", "GetRecords") or root.find("code") is not None:
        raise ServiceError("not an ILS-DI list of records: is the service switched on, and open to this address?")
    found: LiveCopies = {}
    for record in root.iterfind("record"):
        if (title := record.find("bibliographic")) is not None:
            number = title.get("id", "")
            copies = [_simple(item) for item in record.iterfind("items/item/simpleavailability")]
            copies = copies or [_field_995(field) for field in record.iterfind(".//datafield[@tag='995']")]
        elif number := text(record, "bibId"):
            copies = [_nanook(item) for item in record.iterfind("items/item") if text(item, "visible") != "0"]
        else:
            number = text(record, "biblionumber", "items/item/biblionumber")
            copies = [_koha(item) for item in record.iterfind("items/item")]
        found.setdefault(number, []).extend(copies)
    return found


def _simple(item: Element) -> LiveCopy:
    status, reason = status_of(text(item, "availabilitystatus")), status_of(text(item, "availabilitymsg"))
    if status and reason not in ("", "available"):
        status = reason
    due = iso_day(text(item, "dateavailable"))
    return LiveCopy(status, due, text(item, "location"), call_number=text(item, "itemcallnumber"))


def _field_995(field: Element) -> LiveCopy:
    words, due, library, call_number = (text(field, f"subfield[@code='{code}']") for code in "onbk")
    return LiveCopy(status_of(words, iso_day(due)), iso_day(due), library, call_number=call_number)


def _nanook(item: Element) -> LiveCopy:
    due = iso_day(text(item, "dueDate"))
    return LiveCopy(status_of(text(item, "available"), due), due, text(item, "locationLabel"))


def _koha(item: Element) -> LiveCopy:
    due = text(item, "onloan", "date_due")
    out_of_use = [text(item, name) for name in ("itemlost", "withdrawn", "wthdrawn", "damaged")]
    status = koha_status([*out_of_use, item.find("transfer/*") is not None], due, text(item, "notforloan"))
    library = text(item, "holdingbranchname", "holdingbranch", "homebranchname", "homebranch")
    return LiveCopy(status, iso_day(due), library, text(item, "location"), text(item, "itemcallnumber"))
