"""The roles that say where a title is held: copies, and the runs of a serial."""

import re

from indexer.mapping.description import Copy
from indexer.mapping.details import iso_date
from indexer.mapping.field import Field, Worksheet

_CHRONOLOGY = "ijklm"
_MIN_TIE = 7
"""A shorter link is a sequence number, and not the number of a holding."""


def _status(field: Field) -> str:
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
    opening = field.rule.note_opens
    if not field.rule.note:
        return ""
    return " ".join(text[len(opening) :].strip() for text in field.all(field.rule.note) if text.startswith(opening))


def _link(field: Field) -> str:
    return field.first(field.rule.link).partition(".")[0]


def item(sheet: Worksheet, field: Field) -> None:
    rule, status = field.rule, _status(field)
    due = iso_date(field.first(rule.due)) if status == "on_loan" else ""
    place = field.first(rule.library), field.first(rule.location)
    call_number = field.text() or field.first(rule.otherwise)
    found = Copy(*place, call_number, status, due, field.first(rule.volume), _note(field))
    if found != Copy():
        sheet.items.append((rule.rank, found))
        if rule.link:
            sheet.places[_link(field)] = sheet.places[""] = found


def holdings(sheet: Worksheet, field: Field) -> None:
    _add_run(sheet, field, " ".join(field.all(field.rule.take)))


def captions(sheet: Worksheet, field: Field) -> None:
    sheet.captions[_link(field)] = dict(field.taken(field.rule.take))


def enumeration(sheet: Worksheet, field: Field) -> None:
    """Numbers and dates under their captions: `v.1:no.2 (1990)-v.5:no.4 (1994)`."""
    named, values = sheet.captions.get(_link(field), {}), field.taken(field.rule.take)

    def end(which: int) -> str:
        numbers, dates = list[str](), list[str]()
        for code, text in values:
            caption = named.get(code, "")
            if value := text.split("-")[which].strip():
                (dates if code in _CHRONOLOGY else numbers).append(value if caption[:1] == "(" else caption + value)
        number, date = ":".join(numbers), ":".join(dates)
        return f"{number} ({date})" if number and date else number or date

    first, last = end(0), end(-1)
    still_received = any(text.endswith("-") for _code, text in values)
    _add_run(sheet, field, f"{first}-" if still_received else first if first == last else f"{first}-{last}")


def _add_run(sheet: Worksheet, field: Field, text: str) -> None:
    """To the location that has its number, or else to the last one."""
    note, link = _note(field), _link(field)
    if text or note:
        sheet.runs.append((link if len(link) >= _MIN_TIE else "", sheet.places.get(""), text, note))


def shown_items(sheet: Worksheet) -> list[Copy]:
    """The copies of the lowest rank, then the other locations that have a run."""
    best = min((rank for rank, _item in sheet.items), default=0)
    items = [item for rank, item in sheet.items if rank == best]
    listed, nowhere = set(map(id, items)), Copy()
    for link, last, text, note in sheet.runs:
        place = (sheet.places.get(link) if link else last) or nowhere
        place.holdings = " ; ".join(dict.fromkeys(filter(None, (*place.holdings.split(" ; "), text))))
        place.note = place.note if note in place.note else f"{place.note} {note}".strip()
        if id(place) not in listed:
            listed.add(id(place))
            items.append(place)
    return items
