"""ISO 2709, the binary exchange format. Records are cut at their terminators, since stated lengths are often wrong."""

import re
from collections.abc import Callable, Iterator
from functools import cache, lru_cache
from operator import itemgetter
from typing import BinaryIO

from indexer.compiled import compiled_if_available
from indexer.files import charsets, limits
from indexer.marc.directory import END_OF_FIELD, Recovery, recover
from indexer.marc.flavour import flavour
from indexer.marc.reading import Place, Reading, Rejection, Unreadable
from indexer.marc.record import DELIMITER, MarcRecord, Packed
from indexer.support.notices import Notice, notice

END_OF_RECORD = b"\x1d"

_BLOCK = 1 << 18
_PADDING = re.compile(rb"(?:[\s\x00\x1a]+|\xef\xbb\xbf)*")
_START = re.compile(rb"\d{5}[A-Za-z ][ -~]{4}22\d{5}[ -~]{3}45[ -~]{2}(?:[0-9A-Za-z]{3}\d{9})+\x1e")
_SIGNS = re.compile(rb"\d{9}\x1e|\x1e[ \d]{2}\x1f[a-z]|\d{5}[a-z ][ -~]{18}\d{240}")
_ODD_FIELD = re.compile(r"\x1e(?![ 0-9a-z|][ 0-9a-z|]\x1f|\Z)")
_CONTROL_NUMBER = re.compile(rb"[^\x1e]{24}001[^\x1e]*\x1e([ -~]{1,200})\x1e")
_TERMINATORS = {0x1D: " ", 0x1E: " "}

_Columns = Callable[[str], tuple[str, ...]]


def sniff(head: bytes) -> bool:
    """Whether a file that starts with these bytes is in ISO 2709, even damaged."""
    return _SIGNS.search(head) is not None


def read(stream: BinaryIO, name: str, encoding: str | None = None) -> Iterator[Reading | Rejection]:
    """Each record of an ISO 2709 file, mended if need be, or why it is rejected."""
    reader = _Reader(name, encoding)
    pending = b""  # What follows the last terminator.
    position = 0
    skipping = False  # Through the rest of a record that was refused for its size.
    while block := stream.read(_BLOCK):
        reader.detector.ahead = block
        *chunks, last = cut_at_terminators(block)
        for chunk in chunks:
            if pending:
                chunk, pending = pending + chunk, b""
            if not skipping and (reading := reader.sound(chunk, position)):
                yield reading
            else:
                yield from reader.damaged(chunk, position, closed=True, skipping=skipping)
            position += len(chunk) + 1
            skipping = False
        pending += last
        if len(pending) > _BLOCK:
            # No terminator in sight: let go of the records that another follows, and of one that is too large.
            recent = max(1, len(pending) - 2 * _BLOCK)
            cut = max((found.start() for found in _START.finditer(pending, recent)), default=0)
            too_large = not cut and len(pending) > limits.MAX_RECORD_BYTES + _BLOCK
            if too_large:
                cut = len(pending) - _BLOCK
            if cut:
                yield from reader.damaged(pending[:cut], position, closed=False, skipping=skipping)
                skipping = too_large and pending[:cut].strip(b"\0 ") != b""
                pending = pending[cut:]
                position += cut
    yield from reader.damaged(pending, position, closed=False, skipping=skipping, last=True)


@compiled_if_available
def cut_at_terminators(block: bytes) -> list[bytes]:
    """What comes before each terminator of a record, then what follows the last."""
    return block.split(END_OF_RECORD)


def write(record: MarcRecord) -> bytes:
    """The record in UTF-8. A number too large for its place is written as nines: `read` needs only terminators."""
    entries = []
    fields = []
    offset = 0
    for tag, data in record.packed:
        field = data.translate(_TERMINATORS).encode(errors="replace") + END_OF_FIELD
        code = re.sub("[^0-9A-Za-z]", "0", tag).zfill(3)[:3]
        entries.append(f"{code}{min(len(field), 9_999):04}{min(offset, 99_999):05}")
        fields.append(field)
        offset += len(field)
    base = 25 + 12 * len(entries)
    label = re.sub("[^ -~]", " ", record.label).ljust(24)
    coding, last = ("a", "0") if flavour(record)[0] == "marc21" else (label[9], label[23])
    leader = f"{min(base + offset + 1, 99_999):05}{label[5:9]}{coding}22{min(base, 99_999):05}{label[17:20]}450{last}"
    return b"".join(((leader + "".join(entries)).encode(), END_OF_FIELD, *fields, END_OF_RECORD))


@cache
def _stated_lengths() -> dict[int, str]:
    """How a directory writes the length of a field of each size."""
    return {size: f"{size + 1:04}" for size in range(9_999)}


@lru_cache(maxsize=256)
def _columns(count: int) -> tuple[_Columns, _Columns, _Columns]:
    """What picks the tags, the lengths and the offsets out of a leader and a directory of two entries or more."""

    def column(start: int, end: int) -> _Columns:
        return itemgetter(*(slice(at + start, at + end) for at in range(24, 24 + 12 * count, 12)))

    return column(0, 3), column(3, 7), column(7, 12)


@compiled_if_available
def listed_fields(text: str, chunk: bytes) -> tuple[Packed, bool] | None:
    """The fields, and whether one of them may lack its indicators. None if the directory disagrees with `chunk`."""
    head, *fields = text.split("\x1e")
    count = len(fields) - 1
    if not 2 <= count <= 400 or fields.pop() or len(head) != 24 + 12 * count or not head.isascii():
        return None
    pick_tags, pick_lengths, pick_offsets = _columns(count)
    sizes = map(len, fields if chunk.isascii() and len(text) == len(chunk) else chunk.split(b"\x1e")[1:-1])
    offsets = pick_offsets(head)
    if tuple(map(_stated_lengths().get, sizes)) != pick_lengths(head) or tuple(sorted(offsets)) != offsets:
        return None
    packed = list(zip(pick_tags(head), fields, strict=False))
    after_controls = len(head)
    for tag, data in packed:
        if tag >= "010":
            break
        after_controls += len(data) + 1
    return packed, _ODD_FIELD.search(text, after_controls) is not None


class _Reader:
    """Reads the records of one file, and remembers what the file has shown so far."""

    def __init__(self, name: str, encoding: str | None) -> None:
        self._name, self._encoding = name, encoding
        self._number = 0
        self.detector = charsets.Detector()
        self._told_of_framing = False

    def sound(self, chunk: bytes, position: int) -> Reading | None:
        """The record, if its directory lists its fields in their order and with their lengths."""
        if not chunk[:5].isdigit() or len(chunk) > 99_999:
            return None
        text, repairs = self._decode(chunk)
        listed = listed_fields(text, chunk)
        if not listed:
            return None
        packed, has_odd_field = listed
        if has_odd_field:
            repairs += _mend_indicators(packed)
        return Reading(MarcRecord(text[:24], packed), self._place(position), repairs + self.detector.doubts())

    def damaged(
        self, chunk: bytes, position: int, *, closed: bool, skipping: bool, last: bool = False
    ) -> Iterator[Reading | Rejection]:
        """Whatever lies between two terminators: padding, a damaged record, or several records run together."""
        starts = [0, *(found.start() for found in _START.finditer(chunk, 1))]
        for start, end in zip(starts, [*starts[1:], len(chunk)], strict=True):
            if skipping and start == 0 and not _START.match(chunk):
                continue
            final = end == len(chunk)
            yield from self._piece(chunk[start:end], position + start, closed and final, last and final)

    def _piece(self, data: bytes, position: int, closed: bool, last: bool) -> Iterator[Reading | Rejection]:
        while data:
            found = _PADDING.match(data)
            padding = found.end() if found else 0
            data = data[padding:]
            position += padding
            if not data:
                return
            if len(data) > limits.MAX_RECORD_BYTES:
                cause = notice("record_too_large", size=limits.MAX_RECORD_BYTES >> 20)
                yield Rejection(self._place(position), cause, b"", _control_number(data))
                return
            try:
                recovery = recover(_unwrapped(data), closed)
            except Unreadable as error:
                cause = notice("file_cut_short") if last else error.cause
                yield Rejection(self._place(position), cause, data + END_OF_RECORD, _control_number(data))
                return
            yield self._recovered(recovery, position, closed and not recovery.rest.strip(b"\0\x1e \r\n"))
            # A byte or two is what became of the terminator.
            rest = recovery.rest if len(recovery.rest.strip(b"\0\x1e \r\n")) > 3 else b""
            position += len(data) - len(rest)
            data = rest

    def _recovered(self, recovery: Recovery, position: int, closed: bool) -> Reading:
        text, repairs = self._decode(END_OF_FIELD.join(recovery.fields))
        fields = text.split("\x1e")
        if len(fields) != len(recovery.tags):  # A character set that was forced on the record ate a terminator.
            fields = [self._decode(field)[0] for field in recovery.fields]
        packed = [(tag.decode("latin-1"), field) for tag, field in zip(recovery.tags, fields, strict=True)]
        repairs += (*recovery.repairs, *_mend_indicators(packed))
        if not self._told_of_framing and (recovery.in_characters or not closed):
            self._told_of_framing = True
            if recovery.in_characters:
                repairs += (notice("lengths_in_characters"),)
            else:
                repairs += (notice("no_record_terminator"),)
        return Reading(
            MarcRecord(_label(recovery.leader), packed), self._place(position), repairs + self.detector.doubts()
        )

    def _decode(self, data: bytes) -> tuple[str, tuple[Notice, ...]]:
        text = charsets.decode(data, self._encoding) if self._encoding else self.detector.decode(data)
        if "\ufffd" in text and text.count("\ufffd") > data.count("\ufffd".encode()):
            return text, (notice("bad_bytes_shown"),)
        return text, ()

    def _place(self, position: int) -> Place:
        self._number += 1
        return Place(self._name, self._number, position)


def _unwrapped(data: bytes) -> bytes:
    """Without the line ends that a transfer in text mode put in, if the stated length shows that it did."""
    if b"\n" in data:
        one_line = data.translate(None, b"\r\n")
        if one_line[:5] == b"%05d" % (len(one_line) + 1):
            return one_line
    return data


def _label(leader: bytes) -> str:
    label = re.sub("[^ -~]", " ", leader.decode("latin-1"))
    if len(label) != 24 and (found := re.match(r"\d{0,8}(?=[a-z])", label)):
        label = found[0].zfill(5)[-5:] + label[found.end() :]
    return label.ljust(24)[:24]


def _control_number(data: bytes) -> str:
    found = _CONTROL_NUMBER.match(data)
    return found[1].decode().strip() if found else ""


def _mend_indicators(packed: Packed) -> tuple[Notice, ...]:
    """Gives every data field two indicators, and puts text that has no subfield code in $a."""
    mended = []
    for place, (tag, data) in enumerate(packed):
        if tag < "010" or not tag.isdigit():
            continue
        before, delimiter, after = data.partition(DELIMITER)
        indicators = before[:2].ljust(2)
        text = ""
        if len(before) > 2 and not re.fullmatch(r"[ \d#|]{2}", indicators):
            indicators = "  "
            text = before if len(before) > 3 or not delimiter else ""
        elif len(before) > 3 or not delimiter:
            text = before[2:]
        if len(before) != 2:
            mended.append(tag)
        first = f"{DELIMITER}a{text}" if text.strip() else ""
        packed[place] = tag, re.sub("[^ 0-9A-Za-z|]", " ", indicators) + first + delimiter + after
    if not mended:
        return ()
    return (notice("indicators_mended", tags=", ".join(dict.fromkeys(mended))),)
