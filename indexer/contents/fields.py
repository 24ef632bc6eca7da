"""Writes tables of contents as MARC fields: UNIMARC's 359, and MARC 21's enhanced 505."""

import re
from collections.abc import Iterable, Iterator

from indexer.contents.model import MAX_LEVELS, Table, TableEntry
from indexer.marc.record import DELIMITER

LEVELS = "bcdefghi"
"""The subfield of each level, in 359 and in 327."""
FIELD_BYTES = 9_990
"""ISO 2709 gives a field's length four digits. This leaves room for the indicators and the terminator."""
_NOT_TEXT = re.compile("[\\s\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]+")
_SEPARATOR = " --"
"""What ends each part of a 505 but the last."""


def plain(text: str | None) -> str:
    """A text on one line, without the characters that MARC or XML would take for something else."""
    if text and (not text.isprintable() or "  " in text):
        text = _NOT_TEXT.sub(" ", text)
    return text.strip() if text else ""


def subfield(code: str, text: str | None) -> str:
    """A packed subfield, or nothing if it has no text."""
    cleaned = plain(text)
    return f"{DELIMITER}{code}{cleaned}" if cleaned else ""


def levelled(entries: list[TableEntry], level: int = 0) -> Iterator[tuple[int, TableEntry]]:
    """The entries that have a title, in reading order, each after its level from 0."""
    for entry in entries:
        has_title = bool(plain(entry.title))
        if has_title:
            yield min(level, MAX_LEVELS - 1), entry
        yield from levelled(entry.children, level + has_title)


def as_359(tables: list[Table]) -> list[str]:
    """The data of the 359 fields for these tables: one a volume, or several if it is too long for one."""
    fields = []
    for table in tables:
        entries = list(levelled(table.entries))
        indicators = "2 " if any(level for level, _entry in entries) else "1 "
        volume = subfield("v", table.volume)
        texts = (
            subfield(LEVELS[level], entry.title) + subfield("z", entry.info) + subfield("p", entry.page)
            for level, entry in entries
        )
        fields += [indicators + volume + text for text in split_into_fields(texts, len(volume.encode()))]
    return fields


def as_505(tables: list[Table]) -> list[str]:
    """The data of the enhanced 505 fields for these tables. They have no levels."""
    fields: list[str] = []
    for table in tables:
        parts = [_note_part(entry) for _level, entry in levelled(table.entries)]
        if parts:
            parts[0] = subfield("g", _without_separator(table.volume)) + parts[0]
        for text in split_into_fields(parts):
            indicators = "80" if fields else "00"  # Only the first field is labelled "Contents".
            fields.append(indicators + text.removesuffix(_SEPARATOR))
    return fields


def _note_part(entry: TableEntry) -> str:
    """One part of a 505, with the separator that follows it."""
    part = subfield("t", _without_separator(entry.title))
    if plain(entry.info):
        part += " /" + subfield("r", _without_separator(entry.info))
    if plain(entry.page):
        part += subfield("g", f"p. {_without_separator(entry.page)}")
    return part + _SEPARATOR


def _without_separator(text: str | None) -> str:
    return re.sub("--+", "—", text) if text and "--" in text else text or ""


def split_into_fields(entries: Iterable[str], reserved: int = 0) -> Iterator[str]:
    """The entries, joined into as few texts as fit in a field of which `reserved` bytes are taken."""
    field, size = "", reserved
    for entry in entries:
        length = len(entry.encode(errors="replace"))
        if field and size + length > FIELD_BYTES:
            yield field
            field, size = "", reserved
        field, size = field + entry, size + length
    if field:
        yield field
