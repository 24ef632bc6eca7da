"""`job/forms/`: the answers that forms got, and the forms that wait for their user."""

import hashlib
import re
import secrets
import shutil
import time
from contextlib import AbstractContextManager, suppress
from pathlib import Path
from typing import IO, TypeVar

import msgspec

from opac.web.site.jobs import FOLDER

FORMAT = 1
KEPT_SECONDS = 24 * 3600
PATIENCE_SECONDS = 120


class Receipt(msgspec.Struct):
    """How a form that acted was answered."""

    sent: str
    """A checksum of what it sent."""
    location: str
    messages: list[tuple[str, str]]
    format: int = FORMAT


class KeptForm(msgspec.Struct):
    """A form that did not act, as it was sent but for its passwords."""

    target: str
    """The path that it was sent to."""
    fields: dict[str, list[str]]
    edited: list[str]
    shown: dict[str, str]
    """For the edited fields, the digests against which a later change by someone else is still to be noticed."""
    files: dict[str, list[tuple[str, str]]]
    """By field, each file's key in the store and its name."""
    status: int = 200
    message: str = ""
    format: int = FORMAT


T = TypeVar("T", Receipt, KeptForm)


class FormStore:
    """The receipts, kept forms and kept files of one catalogue, which every worker shares."""

    def __init__(self, catalogue: Path) -> None:
        self.folder = catalogue / FOLDER / "forms"

    def turn(self, endpoint: str) -> AbstractContextManager[object]:
        """The lock that lets one form at a time reach a view."""
        from filelock import FileLock

        self._create()
        return FileLock(self.folder / f"{endpoint}.lock", timeout=PATIENCE_SECONDS)

    def write(self, key: str, entry: Receipt | KeptForm) -> None:
        """Store an entry, in place of any that has this key."""
        self._create()
        self._path(key).write_bytes(msgspec.json.encode(entry))

    def read(self, key: str, kind: type[T]) -> T | None:
        """The entry that has this key, or None if there is none that this release can read."""
        try:
            entry = msgspec.json.decode(self._path(key).read_bytes(), type=kind)
        except (OSError, msgspec.DecodeError):
            return None
        return entry if entry.format == FORMAT else None

    def keep_file(self, account: str, stream: IO[bytes]) -> str:
        """Store an uploaded file for this account alone, and return its key."""
        self._create()
        key = secrets.token_hex(16)
        stream.seek(0)
        with self._path(f"{account} {key}").open("wb") as target:
            shutil.copyfileobj(stream, target)
        return key

    def open_file(self, account: str, key: str) -> IO[bytes]:
        """A kept file. Raises `OSError` if it is gone."""
        return self._path(f"{account} {key}").open("rb")

    def remove_file(self, account: str, key: str) -> None:
        """Delete a kept file."""
        self.remove(f"{account} {key}")

    def remove(self, key: str) -> None:
        """Delete an entry, if it can be."""
        with suppress(OSError):
            self._path(key).unlink()

    def expire(self) -> None:
        """Delete what is more than a day old."""
        for path in self.folder.glob("*"):
            with suppress(OSError):
                if re.fullmatch(r"[0-9a-f]+", path.name) and path.stat().st_mtime < time.time() - KEPT_SECONDS:
                    path.unlink()

    def _create(self) -> None:
        self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)

    def _path(self, key: str) -> Path:
        return self.folder / hashlib.sha256(key.encode(errors="replace")).hexdigest()
