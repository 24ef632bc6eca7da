"""The items of one record, from Koha's public REST API."""

import msgspec

from opac.availability.copies import LiveCopy, ServiceError, iso_day, koha_status

Flag = int | bool | str | None


class _Item(msgspec.Struct):
    """A copy, as Koha's API names it and its attributes."""

    item_id: int | str
    callnumber: str | None = None
    home_library_id: str | None = None
    holding_library_id: str | None = None
    location: str | None = None
    checked_out_date: str | None = None
    """In spite of its name, the day it is due back."""
    not_for_loan_status: Flag = None
    effective_not_for_loan_status: Flag = None
    """Counts the item type's rule too."""
    lost_status: Flag = None
    damaged_status: Flag = None
    withdrawn: Flag = None
    restricted_status: Flag = None
    serial_issue_number: str | None = None


def read(body: bytes) -> list[LiveCopy]:
    """The copies in Koha's list of a record's items."""
    try:
        items = msgspec.json.decode(body, type=list[_Item])
    except (msgspec.DecodeError, ValueError, RecursionError):
        raise ServiceError("not a list of Koha items") from None
    return [
        LiveCopy(
            koha_status(
                (item.lost_status, item.damaged_status, item.withdrawn),
                item.checked_out_date,
                item.effective_not_for_loan_status or item.not_for_loan_status,
                item.restricted_status,
            ),
            iso_day(item.checked_out_date),
            item.holding_library_id or item.home_library_id or "",
            item.location or "",
            item.callnumber or "",
            item.serial_issue_number or "",
            str(item.item_id),
        )
        for item in items
    ]
