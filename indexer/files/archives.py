"""Opens folders and archives, one within another, down to the files that they hold."""

import bz2
import gzip
import io
import lzma
import os
import shutil
import sys
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from pathlib import Path, PurePosixPath
from typing import Any, BinaryIO

from msgspec import Struct

from indexer.files import limits
from indexer.files.zips import open_member
from indexer.support.errors import InputError
from indexer.support.i18n import _
from indexer.support.notices import Notice, notice

_HEAD = 1 << 16
_COMPRESSED: dict[bytes, Callable[[BinaryIO], Any]] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
_DAMAGE = (
    EOFError,
    zlib.error,
    lzma.LZMAError,
    zipfile.BadZipFile,
    tarfile.TarError,
    UnicodeDecodeError,
    NotImplementedError,  # A zip file that asks for a version which does not exist.
)


class Member(Struct):
    """A file to read before asking for the next."""

    name: str
    head: bytes
    """Its first bytes, which `stream` gives too."""
    stream: BinaryIO
    alone: bool
    """It is what the user named, rather than one of the files in a folder or an archive."""


class Damage(Struct):
    """An archive, or a file in one, that cannot be read to its end, and why."""

    name: str
    cause: Notice


class _Source(io.RawIOBase):
    """A stream whose head can be looked at, whose bytes are counted, and which ends where it is damaged."""

    def __init__(self, stream: Any, count: Callable[[int], None], packed: bool) -> None:
        self._stream, self._count, self._packed = stream, count, packed
        self.damaged = False
        self.head = b""
        while len(self.head) < _HEAD and (data := self._next(_HEAD)):
            self.head += data
        self._ahead = self.head

    def _next(self, size: int) -> bytes:
        try:
            data: bytes = b"" if self.damaged else self._stream.read1(size)
        except (OSError, *_DAMAGE):
            if not self._packed:
                raise
            self.damaged, data = True, b""
        self._count(len(data))
        return data

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._ahead[: len(buffer)] or self._next(len(buffer))
        self._ahead = self._ahead[len(data) :]
        buffer[: len(data)] = data
        return len(data)


class Unpacker:
    """Walks a path down to its plain files, and stops an archive that unpacks to too much."""

    def __init__(self) -> None:
        self.done = 0
        """How many bytes of the named file or folder have been read."""
        self._name = ""
        """The outermost file that is being read."""
        self._done_before = 0
        self._unpacked = 0

    def members(self, path: Path) -> Iterator[Member | Damage]:
        """Each plain file at a path (a file, a folder, an archive, or `-`), and each damage met on the way."""
        if str(path) == "-":
            yield from self._outermost(sys.stdin.buffer, _("standard input"), alone=True)
            return
        folder = path.is_dir()
        for file in _walk(path) if folder else [path]:
            with file.open("rb") as stream:
                yield from self._outermost(stream, str(file), alone=not folder)

    def _outermost(self, stream: BinaryIO, name: str, alone: bool) -> Iterator[Member | Damage]:
        self._name = name
        self._done_before = self.done
        self._unpacked = 0
        yield from self._open(stream, name, 0, alone)

    def _count_read(self, size: int) -> None:
        self.done += size

    def _count_unpacked(self, size: int) -> None:
        self._unpacked += size
        allowed = max(limits.EXPANSION_GRACE_BYTES, limits.MAX_EXPANSION * (self.done - self._done_before))
        if self._unpacked > min(allowed, limits.MAX_UNPACKED_BYTES):
            cause = _(
                "it unpacks to more than the limit: %(times)s times its size, or %(size)s GiB",
                times=limits.MAX_EXPANSION,
                size=limits.MAX_UNPACKED_BYTES >> 30,
            )
            raise InputError(f"{self._name}: {cause}")

    def _open(self, raw: Any, name: str, depth: int, alone: bool) -> Iterator[Member | Damage]:
        if depth > limits.MAX_NESTING:
            raise InputError(f"{name}: " + _("archives are nested more than %(depth)s deep", depth=limits.MAX_NESTING))
        source = _Source(raw, self._count_unpacked if depth else self._count_read, packed=depth > 0)
        head, stream = source.head, io.BufferedReader(source, _HEAD)
        opener = next((opener for magic, opener in _COMPRESSED.items() if head.startswith(magic)), None)
        damaged = False
        try:
            if opener:
                with opener(stream) as inner:
                    yield from self._open(inner, name, depth + 1, alone)
            elif head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
                yield from self._zip(stream, name, depth + 1, alone)
            elif head[257:262] == b"ustar":
                yield from self._tar(stream, name, depth + 1)
            elif head or not source.damaged:
                yield Member(name, head, stream, alone)
        except _DAMAGE:
            damaged = True
        if damaged or source.damaged:
            yield Damage(name, notice("archive_damaged"))

    def _zip(self, stream: BinaryIO, name: str, depth: int, alone: bool) -> Iterator[Member | Damage]:
        with ExitStack() as stack:
            # A zip file lists its members at its end, and a pipe cannot go back.
            copy = stack.enter_context(tempfile.TemporaryFile())
            shutil.copyfileobj(stream, copy)
            archive = stack.enter_context(zipfile.ZipFile(copy))
            if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
                copy.seek(0)
                head = copy.read(_HEAD)
                copy.seek(0)
                yield Member(name, head, copy, alone)
                return
            for entry in sorted(archive.infolist(), key=lambda entry: entry.filename):
                if entry.is_dir() or _hidden(entry.filename):
                    continue
                inner_name = f"{name}/{entry.filename}"
                try:
                    inner = stack.enter_context(open_member(archive, entry))
                except (RuntimeError, OSError, ValueError, zipfile.BadZipFile):
                    yield Damage(inner_name, notice("member_unreadable"))
                    continue
                yield from self._open(inner, inner_name, depth, alone=False)

    def _tar(self, stream: BinaryIO, name: str, depth: int) -> Iterator[Member | Damage]:
        with tarfile.open(fileobj=stream, mode="r|") as archive:
            for entry in archive:
                if entry.isfile() and not _hidden(entry.name):
                    yield from self._open(archive.extractfile(entry), f"{name}/{entry.name}", depth, alone=False)


def _hidden(name: str) -> bool:
    """Whether a path is one of those that file managers leave in folders."""
    return any(
        (part.startswith(".") and part != "..") or part.lower() in ("__macosx", "thumbs.db", "desktop.ini")
        for part in PurePosixPath(name).parts
    )


def _walk(folder: Path) -> Iterator[Path]:
    with os.scandir(folder) as listing:
        entries = sorted((entry for entry in listing if not _hidden(entry.name)), key=lambda entry: entry.name)
    for entry in entries:
        if entry.is_dir(follow_symlinks=False):
            yield from _walk(Path(entry.path))
        elif entry.is_file():
            yield Path(entry.path)
