"""MARC files, and the French table of contents (359) as the contents note (327) that other countries read."""

from collections.abc import Iterable, Iterator

from indexer.mapping.contents import LEVELS
from indexer.marc.export import as_iso2709, as_marcxml
from indexer.marc.flavour import flavour
from indexer.marc.record import DELIMITER, MarcRecord, Packed, subfields
from opac.export.entry import Exported

_FIELD_BYTES = 9_990
"""ISO 2709 gives a field's length four digits."""


def write_marcxml(entries: Iterable[Exported]) -> Iterator[bytes]:
    return as_marcxml(entry.marc() for entry in entries)


def write_iso2709(entries: Iterable[Exported]) -> Iterator[bytes]:
    return as_iso2709(entry.marc() for entry in entries)


def with_327(record: MarcRecord) -> MarcRecord:
    tables = [data for tag, data in record.packed if tag == "359"]
    if not tables or flavour(record)[0] == "marc21":
        return record
    kept = [field for field in record.packed if field[0] != "359"]
    place = next((at for at, (tag, _data) in enumerate(kept) if tag > "327"), len(kept))
    return MarcRecord(record.label, [*kept[:place], *_notes(tables), *kept[place:]])


def _notes(tables: list[str]) -> Packed:
    notes: Packed = []
    volume = ""
    for data in tables:
        parts = [(code.lower(), text) for code, text in subfields(data)]
        if any(code in LEVELS for code, _text in parts):
            entries, volume = _entries(parts, volume)
            for text in _fitted(entries):
                continued = notes and notes[-1][1][1] == "1"
                notes.append(("327", f"{' ' if continued else '1'}1{text}"))
        elif texts := [text for code, text in parts if code == "a"]:
            texts[0] = " : ".join([*(_volume(text) for code, text in parts if code == "v"), texts[0]])
            notes.append(("327", "1 " + "".join(f"{DELIMITER}a{text}" for text in texts)))
            volume = ""
    return notes


def _entries(parts: list[tuple[str, str]], volume: str) -> tuple[list[str], str]:
    """Each entry's subfields, and the volume left open. 327 has no $v: a volume becomes the level above its entries."""
    pages_first = next(code for code, _text in parts if code == "p" or code in LEVELS) == "p"
    entries: list[str] = []
    waiting = ""
    for code, text in parts:
        if code == "v" and text != volume:
            volume = text
            entries.append(f"{DELIMITER}b{_volume(text)}")
        elif code == "a" or code in LEVELS:
            level = min(max(LEVELS.find(code), 0) + bool(volume), len(LEVELS) - 1)
            entries.append(f"{DELIMITER}{LEVELS[level]}{text}{waiting}")
            waiting = ""
        elif code in "puz" and (not entries or (code == "p" and pages_first)):
            waiting += f"{DELIMITER}{code}{text}"
        elif code in "puz":
            entries[-1] += f"{DELIMITER}{code}{text}"
    entries[-1] += waiting
    return entries, volume


def _volume(text: str) -> str:
    return f"Vol. {text}" if text.isdigit() else text


def _fitted(entries: list[str]) -> Iterator[str]:
    field, size = "", 0
    for entry in entries:
        length = len(entry.encode(errors="replace"))
        if field and size + length > _FIELD_BYTES:
            yield field
            field, size = "", 0
        field, size = field + entry, size + length
    yield field
