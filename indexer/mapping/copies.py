"""The roles that say where a title is held: copies, and the runs of a serial."""

import re

from indexer.mapping.description import Copy
from indexer.mapping.details import iso_date
from indexer.mapping.field import Field, Run, Worksheet
from indexer.text.keys import QUALIFIER, filing_key

_CHRONOLOGY = "ijklm"
MIN_TIE = 7
"""A shorter link is a sequence number, and not the number of a holding."""


def copy_key(library: str, status: str) -> str:
    """The key of the `copy` column for a status at a branch."""
    return f"{library}{QUALIFIER}{status}"


def location_key(copy: Copy) -> str:
    """What opens the `shelf` key of every copy that stands in the same section of the same branch."""
    return f"{copy.library}{QUALIFIER}{copy.location}{QUALIFIER}"


def shelf_place(copy: Copy, record_id: str) -> str:
    """What follows the `location_key` in the `shelf` column, and files the copy within its location."""
    return f"{filing_key(copy.call_number)}{QUALIFIER}{record_id}"


def _status(field: Field) -> str:
    """A copy's availability, by the first status rule that fits. Empty if it is not known."""
    for status in field.profile.status.get(field.rule.status, ()):
        for code, text in field.subfields:
            if (
                code in status.subfield
                and re.fullmatch(status.match, text, re.IGNORECASE)
                and re.search(status.when, field.data)
            ):
                return "" if status.code == "unknown" else status.code
    return ""


def _note(field: Field) -> str:
    """A copy's note for the public."""
    opening = field.rule.note_opens
    if not field.rule.note:
        return ""
    return " ".join(text[len(opening) :].strip() for text in field.all(field.rule.note) if text.startswith(opening))


def link_number(field: Field) -> str:
    """The number that ties a field to others, without its sequence number."""
    return field.first(field.rule.link).partition(".")[0]


def read_copy(field: Field) -> Copy:
    """What one field says of its copy."""
    rule, status = field.rule, _status(field)
    due = iso_date(field.first(rule.due)) if status == "on_loan" else ""
    place = field.first(rule.library), field.first(rule.location)
    call_number = field.text() or field.first(rule.otherwise)
    volume = ", ".join(dict.fromkeys(filter(None, map(field.first, rule.volume)))) if rule.volume else ""
    return Copy(*place, call_number, status, due, volume, _note(field))


def copy(sheet: Worksheet, field: Field) -> None:
    """Add a copy, unless the field says nothing of it."""
    rule, found = field.rule, read_copy(field)
    if found != Copy():
        sheet.copies.append((rule.rank, found))
        if rule.link:
            sheet.places[link_number(field)] = sheet.places[""] = found


def holdings(sheet: Worksheet, field: Field) -> None:
    """Add a serial's run that is stated in words, after the rule's `value`."""
    text = " ".join(field.all(field.rule.take))
    _add_run(sheet, field, field.rule.value + text if text else "")


def captions(sheet: Worksheet, field: Field) -> None:
    """Note the captions, such as `v.` and `no.`, that a later field gives the numbers of."""
    sheet.captions[link_number(field)] = dict(field.taken(field.rule.take))


def enumeration(sheet: Worksheet, field: Field) -> None:
    """Add a run from numbers and dates under their captions: `v.1:no.2 (1990)-v.5:no.4 (1994)`."""
    named, values = sheet.captions.get(link_number(field), {}), field.taken(field.rule.take)

    def end(which: int) -> str:
        numbers, dates = list[str](), list[str]()
        for code, text in values:
            caption = named.get(code, "")
            if value := text.split("-")[which].strip():
                levels = dates if code in _CHRONOLOGY else numbers
                levels.append(value if caption.startswith("(") else caption + value)  # "(year)" is not displayed.
        number, date = ":".join(numbers), ":".join(dates)
        return f"{number} ({date})" if number and date else number or date

    first, last = end(0), end(-1)
    still_received = any(text.endswith("-") for _code, text in values)
    if still_received:
        _add_run(sheet, field, f"{first}-")
    else:
        _add_run(sheet, field, first if first == last else f"{first}-{last}")


def _add_run(sheet: Worksheet, field: Field, text: str) -> None:
    """Note a run, for the location that has its number or else for the last one."""
    note, link = _note(field), link_number(field)
    if text or note:
        sheet.runs.append(Run(link if len(link) >= MIN_TIE else "", sheet.places.get(""), text, note))


def shown_copies(sheet: Worksheet) -> list[Copy]:
    """The copies of the lowest rank, then the other locations that have a run. Each run is put on its location."""
    lowest_rank = min((rank for rank, _copy in sheet.copies), default=0)
    shown = [found for rank, found in sheet.copies if rank == lowest_rank]
    listed = set(map(id, shown))  # Two copies may be equal, so they are told apart by identity.
    no_location = Copy()
    for run in sheet.runs:
        place = (sheet.places.get(run.link) if run.link else run.previous_place) or no_location
        statements = filter(None, (*place.holdings.split(" ; "), run.text))
        place.holdings = " ; ".join(dict.fromkeys(statements))
        if run.note not in place.note:
            place.note = f"{place.note} {run.note}".strip()
        if id(place) not in listed:
            listed.add(id(place))
            shown.append(place)
    return shown
