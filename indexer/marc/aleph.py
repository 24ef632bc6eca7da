"""Aleph sequential: a field a line, after the record's system number. `^` is a blank and `$$` opens a subfield."""

import re
from collections.abc import Iterator
from typing import BinaryIO

from indexer.files.limits import MAX_RECORD_BYTES
from indexer.files.textfile import TextFile, too_long
from indexer.marc.reading import Place, Reading, Rejection
from indexer.marc.record import DELIMITER, MarcRecord, Packed
from indexer.support.notices import Notice, notice

_LINE = re.compile(r"\s*\d{9}\s(\w{3})(.{0,2}?)\s[A-Z](?:\s(.*))?")
_FIRST = re.compile(r"(?m)^\s*\d{9}\s(?:(?:FMT|LDR|00\d)\s+[A-Z]\s|\w{3}.{0,2}\s[A-Z]\s\$\$)")
_START = re.compile(rb"(?m)^[ \t]{0,9}\d{9}[ \t]")
_CONTINUED = re.compile(r"\$\$9\^(?:(\^)\$\$.|(?=\$\$))")
"""Aleph cuts a long field into several, between two subfields (`^`) or inside one (`^^`)."""
_NON_FILING = re.compile(r"<<([^<>]{1,40})>>")
_CONTROLS = re.compile("[\x1d-\x1f]")


def sniff(text: str) -> bool:
    """Whether a file that starts with this text is in Aleph sequential."""
    return bool(_FIRST.search("\n".join(text.lstrip().split("\n")[:5])))


def read(stream: BinaryIO, name: str, encoding: str | None = None) -> Iterator[Reading | Rejection]:
    """Each record of an Aleph sequential file, or why it is rejected."""
    file = TextFile(stream, encoding)
    for rank, (line, number, data) in enumerate(_records(file), 1):
        place = Place(name, rank, line=line)
        if len(data) > MAX_RECORD_BYTES:
            yield Rejection(place, too_long(), b"", number)
            continue
        record, repairs = _record(file.decode(data), number)
        yield Reading(record, place, (*repairs, *file.detector.doubts()))


def _records(file: TextFile) -> Iterator[tuple[int, str, bytes]]:
    first, number, data = 1, "", bytearray()
    for line, piece in file.pieces(_START):
        own = piece.lstrip()[:9].decode() if _START.match(piece) else number
        if own != number:
            if number:
                yield first, number, bytes(data)
                data.clear()
            first, number = line, own
        if len(data) <= MAX_RECORD_BYTES:
            data += piece
    if number:
        yield first, number, bytes(data)


def _record(text: str, system_number: str) -> tuple[MarcRecord, list[Notice]]:
    """The record that the lines of one system number make, and what was mended in it."""
    leader = "00000nam  2200000   4500"
    packed: Packed = []
    repairs = [notice("bad_bytes")] if "\ufffd" in text else []
    for line in _CONTROLS.sub(" ", text).split("\n"):
        found = _LINE.fullmatch(line)
        if not found:
            if line.strip(" \t\0\x1a"):
                repairs.append(notice("text_outside_fields", text=line.strip()[:80]))
            continue
        tag, indicators, value = found.groups("")
        if tag == "LDR":
            leader = re.sub(r"[\^-]", " ", value.rstrip()).ljust(24)[:24]
        else:
            _add_field(packed, tag, indicators, value.rstrip())
    packed = _with_control_number(packed, system_number)
    if any(_deletes(tag, data[2:].upper()) for tag, data in packed):
        leader = f"{leader[:5]}d{leader[6:]}"
    return MarcRecord(leader, packed), repairs


def _add_field(packed: Packed, tag: str, indicators: str, value: str) -> None:
    """Add a line's field to `packed`, or its text to the last field if it continues that one."""
    has_subfields = value.startswith("$$")
    continued = _CONTINUED.match(value)
    if tag < "010" and not has_subfields:
        packed.append((tag, value.replace("^", " ")))
    elif continued and packed and packed[-1][0] == tag:
        space = " " if continued[1] else ""
        packed[-1] = (tag, packed[-1][1] + space + _data(value[continued.end() :]))
    else:
        data = _data(value if has_subfields else f"$$a{value}")
        packed.append((tag, indicators.replace("^", " ").ljust(2) + data))


def _with_control_number(packed: Packed, system_number: str) -> Packed:
    """The fields, with the system number as their 001 if they have none."""
    if any(tag == "001" and data.strip() for tag, data in packed):
        return packed
    return [("001", system_number), *(field for field in packed if field[0] != "001")]


def _data(value: str) -> str:
    return _NON_FILING.sub("\x98\\1\x9c", value).replace("$$", DELIMITER)


def _deletes(tag: str, data: str) -> bool:
    return (tag == "DEL" and data != f"{DELIMITER}AN") or (tag == "STA" and data.startswith(f"{DELIMITER}ADELETED"))
