"""MARC-in-JSON: one object, an array of them, or one a line."""

import json
import re
from collections.abc import Iterator
from itertools import count
from typing import Any, BinaryIO

from indexer.files.limits import MAX_RECORD_BYTES
from indexer.files.textfile import TextFile, too_long
from indexer.marc.reading import Place, Reading, Rejection, Unreadable
from indexer.marc.record import DELIMITER, MarcRecord
from indexer.support.notices import Message, notice

# Quotes are escaped inside strings, so this is found only where a record starts, however damaged the one before.
_START = r'\{\s*(?:"[\w@-]+"\s*:\s*(?:"[^"\n]{0,200}"|[\w.]+)\s*,\s*){0,8}"(?:leader|fields)"\s*:'
_ID = re.compile(r'"001"\s*:\s*"([^"\n]{1,200})"')
_ENVELOPE = re.compile(r'\s*[\[{](?!.*"subfields").*[\[:]\s*|[\s\[\],}\x1a\x1e\x00]*|\s*[\]}][^{]*', re.S)
_UNUSABLE = re.compile("[\x1d-\x1f\ud800-\udfff]")
_DECODER = json.JSONDecoder(strict=False, parse_int=str, parse_float=str)


def sniff(text: str) -> bool:
    """Whether a file that starts with this text is MARC-in-JSON."""
    return text.lstrip("\ufeff \t\r\n\x1e").startswith(("{", "[")) and bool(re.search(_START, text))


def read(stream: BinaryIO, name: str, encoding: str | None = None) -> Iterator[Reading | Rejection]:
    """Each record of a MARC-in-JSON file, or why it is rejected."""
    file, numbers = TextFile(stream, encoding), count(1)
    for line, data in file.pieces(re.compile(_START.encode())):
        if len(data) > MAX_RECORD_BYTES:
            yield Rejection(Place(name, next(numbers), line=line), too_long(), data)
            continue
        text = file.decode(data)
        if re.match(_START, text):
            place = Place(name, next(numbers), line=line)
            try:
                value, end = _DECODER.raw_decode(text)
                record = _record(value)
            except (ValueError, RecursionError) as error:
                cause = notice("malformed_json", cause=_fault(error))
                yield Rejection(place, cause, data, _id(text))
                continue
            repairs = (notice("bad_bytes"),) if "\ufffd" in text else ()
            yield Reading(record, place, repairs + file.detector.doubts())
            rest = text[end:].lstrip(", \t\n")
            line, text = line + text.count("\n") - rest.count("\n"), rest
        if not _ENVELOPE.fullmatch(text):
            place = Place(name, next(numbers), line=line)
            yield Rejection(place, notice("not_a_json_record"), text.encode(), _id(text))


def _fault(error: Exception) -> Message:
    """What is wrong with a record, without the parser's position in it."""
    if isinstance(error, Unreadable):
        return error.cause
    return str(getattr(error, "msg", error))


def _id(text: str) -> str:
    found = _ID.search(text)
    return found[1] if found else ""


def _pairs(value: object) -> list[tuple[str, object]]:
    """The members of a list of objects, or of one object."""
    items: list[Any] = value if isinstance(value, list) else [value]
    if not all(isinstance(item, dict) for item in items):
        raise Unreadable(notice("fields_not_objects"))
    return [pair for item in items for pair in item.items()]


def _text(value: object, tag: str) -> str:
    if value is not None and not isinstance(value, str):
        raise Unreadable(notice("field_not_text", tag=tag))
    return _UNUSABLE.sub(" ", (value or "").replace("\x00", ""))


def _record(value: dict[str, object]) -> MarcRecord:
    packed = []
    for tag, field in _pairs(value.get("fields") or []):
        if len(tag) != 3 or not tag.isalnum():
            raise Unreadable(notice("not_a_tag", tag=ascii(tag[:20])))
        if isinstance(field, dict):
            data = "".join((_text(field.get(key), tag) or " ")[0] for key in ("ind1", "ind2"))
            for code, texts in _pairs(field.get("subfields")):
                for text in texts if isinstance(texts, list) else [texts]:
                    data += DELIMITER + (_text(code, tag) or "a")[0] + _text(text, tag)
        else:
            data = _text(field, tag)
            if tag.isdigit() and tag >= "010":
                data = f"  {DELIMITER}a{data}"
        packed.append((tag, data))
    if not packed:
        raise Unreadable(notice("no_fields"))
    return MarcRecord(_text(value.get("leader"), "LDR").ljust(24)[:24], packed)
