"""Memory-mapped files that are checked a block at a time, the first time that each block is read."""

import mmap
import os
import weakref
from pathlib import Path

from msgspec import Struct
from zlib_ng.zlib_ng import crc32

from indexer.support.errors import Damaged
from indexer.support.i18n import _
from indexer.support.notices import notice

BLOCK = 1 << 16


class Checksums(Struct):
    """A file's size and the CRC-32 of each of its blocks."""

    size: int
    block: int
    sums: bytes
    """The CRC-32 of each block, in four bytes, little-endian."""
    whole: int | None = None
    """That of the whole file, which is computed in one call and so lets other threads run."""


def checksums(path: Path) -> Checksums:
    """The checksums of a file as it is now."""
    sums, whole = [], 0
    with path.open("rb") as stream:
        while data := stream.read(BLOCK):
            sums.append(crc32(data).to_bytes(4, "little"))
            whole = crc32(data, whole)
        return Checksums(stream.tell(), BLOCK, b"".join(sums), whole)


def damaged(path: Path) -> Damaged:
    """The error to raise for a file that is missing or fails its checksums."""
    return Damaged(_("%(file)s is missing or damaged.", file=path), notice("verify_to_mend"))


class MappedFile:
    """A mapped file, which outlives its removal. One that is missing or cut fails when it is read, not when opened.

    Only a file that this run has just written comes without checksums.
    """

    def __init__(self, path: Path, expected: Checksums | None = None) -> None:
        self.path, self.expected = path, expected
        self.buffer: mmap.mmap | bytes = b""
        self._descriptor, self._stamp = -1, (0, 0)
        try:
            self._descriptor = os.open(path, os.O_RDONLY)
            weakref.finalize(self, os.close, self._descriptor)
            self._stamp = self._status()
            self.buffer = mmap.mmap(self._descriptor, 0, access=mmap.ACCESS_READ) if self._stamp[0] else b""
        except FileNotFoundError:
            if not expected:
                raise
        self.size = expected.size if expected else len(self.buffer)
        self._block = expected.block if expected else BLOCK
        self._unchecked = bytearray([bool(expected)]) * -(-self.size // self._block)

    def _status(self) -> tuple[int, int]:
        status = os.fstat(self._descriptor)
        return status.st_size, status.st_mtime_ns

    def touched(self) -> bool:
        """Whether the file's status has changed since it was mapped."""
        return self._descriptor >= 0 and self._status() != self._stamp

    @property
    def checked(self) -> bool:
        """Whether every block has passed its check."""
        return 1 not in self._unchecked

    def require_whole(self) -> None:
        """Raise `Damaged` unless the file has its expected size."""
        if len(self.buffer) != self.size:
            raise damaged(self.path)

    def check(self, start: int = 0, end: int | None = None) -> None:
        """Check the blocks of a range that have not been yet, or of the whole file. Raises `Damaged`."""
        if end is None and self.expected and self.expected.whole is not None and not self.checked:
            self.require_whole()
            if crc32(self.buffer) == self.expected.whole:
                self._unchecked[:] = bytes(len(self._unchecked))
        last = len(self._unchecked) if end is None else (end - 1) // self._block + 1
        block = self._unchecked.find(1, start // self._block, last)
        while block >= 0:
            assert self.expected
            self.require_whole()
            with memoryview(self.buffer) as view:
                found = crc32(view[block * self._block : (block + 1) * self._block])
            if found.to_bytes(4, "little") != self.expected.sums[4 * block : 4 * block + 4]:
                raise damaged(self.path)
            self._unchecked[block] = 0
            block = self._unchecked.find(1, block, last)

    def read(self, start: int, end: int) -> bytes:
        """The bytes of a range, checked."""
        if self._unchecked.find(1, start // self._block, (end - 1) // self._block + 1) >= 0:
            self.check(start, end)
        return self.buffer[start:end]

    def release(self) -> None:
        """Let go of the pages read so far. They are read again if needed."""
        if isinstance(self.buffer, mmap.mmap) and hasattr(mmap, "MADV_DONTNEED"):
            self.buffer.madvise(mmap.MADV_DONTNEED)
