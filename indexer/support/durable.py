"""Writing files so that a crash leaves the old or the new, and so that the serving user can read them."""

import os
import sys
import zlib
from contextlib import suppress
from pathlib import Path


def checksum(path: Path) -> list[int]:
    """A file's size and CRC-32."""
    crc = 0
    with path.open("rb") as stream:
        while data := stream.read(1 << 20):
            crc = zlib.crc32(data, crc)
        return [stream.tell(), crc]


def flush(path: Path) -> None:
    """Waits until a file's contents, or a folder's entries, are on the disk."""
    if os.name == "nt" and path.is_dir():
        return
    descriptor = os.open(path, os.O_RDWR if os.name == "nt" else os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def share(path: Path) -> None:
    """Let the serving user read what another user built, whatever that one's umask."""
    path.chmod(path.stat().st_mode | (0o055 if path.is_dir() else 0o044))


def rename_durably(source: Path, target: Path) -> None:
    """Renames in one step, with both the contents and the new name on the disk when it returns."""
    flush(source)
    source.replace(target)
    flush(target.parent)


def write_durably(path: Path, data: bytes, secret: bool = False) -> None:
    """Replaces a file in one step. Anyone may read it, unless it is `secret`."""
    temporary = path.with_name(f"{path.name}.{os.getpid()}.new")
    try:
        if secret:
            create_private(temporary)
        temporary.write_bytes(data)
        if not secret:
            share(temporary)
        rename_durably(temporary, path)
    finally:
        temporary.unlink(missing_ok=True)


def create_private(path: Path) -> None:
    """An empty file for the folder's owner alone, or for its group too if the group may write there."""
    path.touch(0o600)
    if sys.platform != "win32":
        folder = path.parent.stat()
        with suppress(OSError):
            os.chown(path, folder.st_uid if os.geteuid() == 0 else -1, folder.st_gid)
        with suppress(OSError):
            path.chmod(0o660 if folder.st_mode & 0o022 == 0o020 else 0o600)
