"""A text file as any editor saves it: any byte-order mark, character set or line end."""

import codecs
import re
from collections.abc import Iterator
from contextlib import suppress
from io import BytesIO
from itertools import chain
from typing import BinaryIO

from indexer.files import charsets
from indexer.files.limits import MAX_RECORD_BYTES
from indexer.support.errors import InputError
from indexer.support.notices import Notice, notice

_CHUNK = 1 << 18
_LOOKAHEAD = 1 << 16
_NOT_ASCII_LINE = re.compile(rb"(?m)^[^\n\x1b\x80-\xff]*+[^\n]+")
_DECLARED = re.compile(rb"""<\?xml[^>]*encoding=["']([\w-]+)""")
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}


def _wide_encoding(head: bytes) -> str | None:
    """UTF-16 or UTF-32, known by its mark or by its zero bytes."""
    for mark, name in _MARKS.items():
        if head.startswith(mark):
            return name
    even, odd = head[0:4096:2].count(0), head[1:4096:2].count(0)
    if max(even, odd) > len(head[:4096]) / 16 and min(even, odd) < max(even, odd) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def declared_charset(head: bytes) -> str | None:
    """What an XML file declares, unless it is what tools declare without looking: Latin-1, Windows-1252 or UTF-8."""
    if declared := _DECLARED.search(head):
        with suppress(LookupError, InputError):
            codec = codecs.lookup(declared[1].decode()).name
            if not re.fullmatch(r"iso8859-1|cp1252|ascii|utf-.*", codec):
                return charsets.canonical(codec)
    return None


def too_long() -> Notice:
    """The cause of rejection of a record that is over `MAX_RECORD_BYTES`."""
    return notice("record_too_long", size=MAX_RECORD_BYTES >> 20)


class TextFile:
    """Cuts a stream into pieces of bytes, to be decoded one by one: a file may mix character sets."""

    def __init__(self, stream: BinaryIO, encoding: str | None = None) -> None:
        self._stream = stream
        self.head = b""
        while len(self.head) < 4096 and (data := stream.read(4096)):
            self.head += data
        self._encoding = charsets.canonical(encoding) if encoding else None
        self._wide = _wide_encoding(self.head)
        if self._encoding and self._encoding.startswith(("utf-16", "utf-32")):
            self._wide = self._wide or (self._encoding + "-le")[:9]
        if self._wide and self._encoding:
            self._encoding = charsets.UTF8
        self.detector = charsets.Detector()

    def decode(self, data: bytes) -> str:
        """The text of a piece, in the character set that was given or else in the one detected."""
        return charsets.decode(data, self._encoding) if self._encoding else self.detector.decode(data)

    def chunks(self) -> Iterator[bytes]:
        """Bytes in which ASCII is itself and every line ends with a line feed."""
        chunks: Iterator[bytes] = chain([self.head], iter(lambda: self._stream.read(_CHUNK), b""))
        if self._wide:
            chunks = (text.encode() for text in codecs.iterdecode(chunks, self._wide, "replace"))
        held = b""
        for chunk in chunks:
            chunk = held + chunk
            held = b"\r" if chunk.endswith(b"\r") else b""
            chunk = chunk.removesuffix(held).replace(codecs.BOM_UTF8, b"")
            if b"\r" in chunk:
                chunk = chunk.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
            yield chunk

    def pieces(self, start: re.Pattern[bytes]) -> Iterator[tuple[int, bytes]]:
        """The file cut before each match of `start` (under 64 KB; not where its group `skip` matched), with the
        line on which each piece begins. Of a piece longer than `MAX_RECORD_BYTES`, little more than that is kept.
        """
        line = 1  # On which the present piece begins.
        kept = bytearray()  # What has left the buffer of the present piece,
        lines = 0  # and how many line ends that had.
        buffer = b""
        scanned = 0  # How far in the buffer `start` has been looked for.
        for chunk in chain(self.chunks(), [None]):
            buffer = self.detector.ahead = buffer + (chunk or b"")
            safe = len(buffer) - (0 if chunk is None else _LOOKAHEAD)  # A match that starts before this is whole.
            cut = 0
            for found in start.finditer(buffer, scanned):
                if found.start() >= safe:
                    break
                scanned = found.end()
                if found.lastgroup != "skip":
                    part = buffer[cut : found.start()]
                    cut = found.start()
                    if kept or part:
                        yield line, bytes(kept) + part
                    line += lines + part.count(b"\n")
                    lines = 0
                    kept = bytearray()
            safe = max(safe, cut)
            lines += buffer.count(b"\n", cut, safe)
            if len(kept) <= MAX_RECORD_BYTES:
                kept += buffer[cut:safe]
            buffer = buffer[safe:]
            scanned = max(scanned - safe, 0)
        if kept:
            yield line, bytes(kept)


def whole_text(data: bytes) -> tuple[str, tuple[Notice, ...]]:
    """The text, and any doubt about its character set. Each line may have its own."""
    file = TextFile(BytesIO(data))
    data = file.detector.ahead = b"".join(file.chunks())
    if data.isascii() and b"\x1b" not in data:
        return data.decode(), ()
    text = _NOT_ASCII_LINE.sub(lambda line: file.decode(line[0]).encode(), data).decode()
    return text, file.detector.doubts()
