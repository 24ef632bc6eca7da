"""The French table of contents (359) as the contents note (327) that other countries read."""

from indexer.contents.fields import LEVELS, split_into_fields
from indexer.marc.flavour import flavour
from indexer.marc.record import DELIMITER, MarcRecord, Packed, subfields


def with_327(record: MarcRecord) -> MarcRecord:
    """The record with its 359 fields rewritten as 327. A MARC 21 record is returned as it is."""
    tables = [data for tag, data in record.packed if tag == "359"]
    if not tables or flavour(record)[0] == "marc21":
        return record
    kept = [field for field in record.packed if field[0] != "359"]
    place = next((at for at, (tag, _data) in enumerate(kept) if tag > "327"), len(kept))
    return MarcRecord(record.label, [*kept[:place], *_contents_notes(tables), *kept[place:]])


def _contents_notes(tables: list[str]) -> Packed:
    """The 327 fields that say what these 359 fields say."""
    notes: Packed = []
    volume = ""
    for data in tables:
        parts = [(code.lower(), text) for code, text in subfields(data)]
        if any(code in LEVELS for code, _text in parts):
            entries, volume = _entries(parts, volume)
            for text in split_into_fields(entries):
                first_indicator = " " if _ends_with_structured_note(notes) else "1"
                notes.append(("327", f"{first_indicator}1{text}"))
        elif texts := [text for code, text in parts if code == "a"]:
            texts[0] = " : ".join([*(_volume(text) for code, text in parts if code == "v"), texts[0]])
            notes.append(("327", "1 " + "".join(f"{DELIMITER}a{text}" for text in texts)))
            volume = ""
    return notes


def _ends_with_structured_note(notes: Packed) -> bool:
    """Whether the last note has 1 as its second indicator, so that a further structured one continues it."""
    if not notes:
        return False
    _tag, data = notes[-1]
    return data[1] == "1"


def _entries(parts: list[tuple[str, str]], volume: str) -> tuple[list[str], str]:
    """Each entry's subfields, and the volume left open. 327 has no $v: a volume becomes the level above its entries."""
    pages_first = next(code for code, _text in parts if code == "p" or code in LEVELS) == "p"
    entries: list[str] = []
    for_next_entry = ""
    for code, text in parts:
        if code == "v" and text != volume:
            volume = text
            entries.append(f"{DELIMITER}b{_volume(text)}")
        elif code == "a" or code in LEVELS:
            level = min(max(LEVELS.find(code), 0) + bool(volume), len(LEVELS) - 1)
            entries.append(f"{DELIMITER}{LEVELS[level]}{text}{for_next_entry}")
            for_next_entry = ""
        elif code in "puz" and (not entries or (code == "p" and pages_first)):
            for_next_entry += f"{DELIMITER}{code}{text}"
        elif code in "puz":
            entries[-1] += f"{DELIMITER}{code}{text}"
    entries[-1] += for_next_entry
    return entries, volume


def _volume(text: str) -> str:
    return f"Vol. {text}" if text.isdigit() else text
