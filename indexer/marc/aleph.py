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
    return bool(_FIRST.search("\n".join(text.lstrip().split("\n")[:5])))


def read(stream: BinaryIO, name: str, encoding: str | None = None) -> Iterator[Reading | Rejection]:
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


def _record(text: str, number: str) -> tuple[MarcRecord, list[Notice]]:
    leader = "00000nam  2200000   4500"
    packed: Packed = []
    repairs = [notice("bad_bytes")] if "\ufffd" in text else []
    for line in _CONTROLS.sub(" ", text).split("\n"):
        if not (found := _LINE.fullmatch(line)):
            if line.strip(" \t\0\x1a"):
                repairs.append(notice("text_outside_fields", text=line.strip()[:80]))
            continue
        tag, indicators, value = found[1], found[2].replace("^", " ").ljust(2), (found[3] or "").rstrip()
        if tag == "LDR":
            leader = re.sub(r"[\^-]", " ", value).ljust(24)[:24]
        elif tag < "010" and not value.startswith("$$"):
            packed.append((tag, value.replace("^", " ")))
        elif (continued := _CONTINUED.match(value)) and packed and packed[-1][0] == tag:
            packed[-1] = (tag, packed[-1][1] + (" " if continued[1] else "") + _data(value[continued.end() :]))
        else:
            packed.append((tag, indicators + _data(value if value.startswith("$$") else f"$$a{value}")))
    if not any(tag == "001" and data.strip() for tag, data in packed):
        packed = [("001", number), *(field for field in packed if field[0] != "001")]
    if any(_deletes(tag, data[2:].upper()) for tag, data in packed):
        leader = f"{leader[:5]}d{leader[6:]}"
    return MarcRecord(leader, packed), repairs


def _data(value: str) -> str:
    return _NON_FILING.sub("\x98\\1\x9c", value).replace("$$", DELIMITER)


def _deletes(tag: str, data: str) -> bool:
    return (tag == "DEL" and data != f"{DELIMITER}AN") or (tag == "STA" and data.startswith(f"{DELIMITER}ADELETED"))
