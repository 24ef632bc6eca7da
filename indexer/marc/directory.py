"""Finds the fields of an ISO 2709 record whose directory cannot be taken at its word."""

import re
from itertools import accumulate, pairwise

from msgspec import Struct

from indexer.marc.reading import Unreadable
from indexer.support.notices import Notice, notice

END_OF_FIELD = b"\x1e"

_ENTRIES = re.compile(rb"(?:[0-9A-Za-z]{3}\d{9})+")
_TAGS = re.compile(rb"(?s)(?:[0-9A-Za-z ]{3}.{9})+")


class Recovery(Struct):
    """The leader and the fields that were found in a damaged record, and what was mended to find them."""

    leader: bytes
    tags: list[bytes]
    fields: list[bytes]
    repairs: list[Notice]
    in_characters: bool = False
    """The only fault is that lengths count characters rather than bytes."""
    rest: bytes = b""
    """What follows the last field: perhaps another record."""


def recover(data: bytes, closed: bool) -> Recovery:
    """What can be found of a record. Raises `Unreadable` if its fields cannot be told apart.

    `closed` tells that a record terminator followed, so that the last field is whole even without its own.
    """
    head, found, body = data.partition(END_OF_FIELD)
    if not found or not body:
        raise Unreadable(notice("no_field"))
    *fields, tail = body.split(END_OF_FIELD)
    if closed and tail.strip():
        fields.append(tail)
        body += END_OF_FIELD
    if widened := _widened(head, fields):
        return widened
    size = _leader_size(head, len(fields))
    entries = [head[at : at + 12] for at in range(size, len(head), 12)]
    recovery = Recovery(head[:size], [entry[:3] for entry in entries], fields, [])
    if size != 24:
        recovery.repairs.append(notice("leader_length"))
    spans = [(int(entry[7:]), int(entry[3:7])) for entry in entries if entry[3:].isdigit()]
    numeric = len(spans) == len(entries)
    if numeric and _by_offsets(recovery, spans, body):
        return recovery
    if len(entries) != len(fields):
        raise Unreadable(notice("wrong_field_count", listed=len(entries), held=len(fields)))
    if not (numeric and _by_lengths(recovery, spans)):
        recovery.repairs.append(notice("wrong_directory"))
    recovery.rest = b"" if closed else tail
    return recovery


def _leader_size(head: bytes, count: int) -> int:
    size = len(head) - 12 * count
    if 0 <= size < 36 and _ENTRIES.fullmatch(head, size):
        return size
    if _TAGS.fullmatch(head, 24):
        return 24
    raise Unreadable(notice("unreadable_directory"))


def _widened(head: bytes, fields: list[bytes]) -> Recovery | None:
    """The record, if it is oversized and its directory's numbers have as many digits as they need."""
    sizes = [len(field) + 1 for field in fields]
    if sum(sizes) < 10_000:
        return None
    numbers = [b"%04d%05d" % pair for pair in zip(sizes, accumulate(sizes, initial=0), strict=False)]
    start = at = len(head) - sum(map(len, numbers)) - 3 * len(numbers)
    if not 24 <= start <= 28:
        return None
    tags = []
    for number in numbers:
        if not head.startswith(number, at + 3):
            return None
        tags.append(head[at : at + 3])
        at += 3 + len(number)
    return Recovery(head[:start], tags, fields, [])


def _by_offsets(recovery: Recovery, spans: list[tuple[int, int]], body: bytes) -> bool:
    """Believes a directory whose entries each end on a terminator, in whatever order the data lies."""
    ordered = sorted(spans)
    gaps = [after - start - size for (start, size), (after, _size) in pairwise([(0, 0), *ordered])]
    end = sum(ordered[-1])
    if min(gaps) < 0 or end > len(body) or not all(size for _start, size in spans):
        return False
    counted = len(spans) == len(recovery.fields)
    fields = [body[start : start + size - 1] for start, size in spans]
    unended = sum(body[start + size - 1] != 0x1E for start, size in spans)
    if unended or any(END_OF_FIELD in field for field in fields):
        # One terminator overwritten, or one astray in a field, and everything else in its place.
        if counted or any(gaps) or unended > 1 or body[end - 1] != 0x1E:
            return False
        recovery.repairs.append(notice("stray_field_terminator"))
    elif any(gaps):
        recovery.repairs.append(notice("unlisted_bytes"))
    recovery.fields = [field.replace(END_OF_FIELD, b" ") for field in fields]
    recovery.rest = body[end:]
    return True


def _by_lengths(recovery: Recovery, spans: list[tuple[int, int]]) -> bool:
    """Accepts lengths that count characters, and those that an oversized record had no room for."""
    fields = recovery.fields
    order = sorted(range(len(spans)), key=lambda entry: spans[entry][0])
    if [spans[entry][1] for entry in order] == [len(field.decode(errors="replace")) + 1 for field in fields]:
        if sum(map(len, fields)) + len(fields) <= 99_999:
            recovery.fields = [field for _entry, field in sorted(zip(order, fields, strict=True))]
            recovery.in_characters = not all(map(bytes.isascii, fields))
            return recovery.in_characters
        return True
    sizes = [len(field) + 1 for field in fields]
    return sum(sizes) > 9_999 and all(
        stated in (min(size, 9_999), size % 10_000) for (_start, stated), size in zip(spans, sizes, strict=True)
    )
