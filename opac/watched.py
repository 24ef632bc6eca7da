"""A list kept in the catalogue's folder, which any server process may change and all of them follow."""

import os
from collections.abc import Callable
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, Generic, TypeVar

import msgspec

from indexer.support.durable import write_durably
from indexer.support.errors import CatalogueError, ConfigError
from indexer.support.formats import decode_versioned

T = TypeVar("T")


class _File(msgspec.Struct):
    format: int
    history: list[Any]


def now() -> str:
    """The present time, in ISO 8601 and UTC."""
    return datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


class WatchedFile(Generic[T]):
    """A versioned JSON file of entries of one type."""

    def __init__(self, path: Path, version: int, entry: type[T]) -> None:
        self.path = path
        self._version = version
        self._entry = entry

    def stamp(self) -> tuple[int, int, int] | None:
        """A value that changes with the file. It is cheap enough to ask at every request."""
        try:
            status = os.stat(self.path)
        except OSError:
            return None
        return status.st_ino, status.st_mtime_ns, status.st_size

    def history(self) -> list[T]:
        """The entries, the latest first."""
        try:
            listed = decode_versioned(self.path.read_bytes(), _File, self.path, self._version).history
            return [self._checked(msgspec.convert(one, self._entry)) for one in listed]
        except FileNotFoundError:
            return []
        except (OSError, ValueError, msgspec.DecodeError, ConfigError) as error:
            raise CatalogueError(f"{self.path}: {error}") from error

    def _checked(self, entry: T) -> T:
        """The entry, unless it is wrong in a way that its type cannot tell."""
        return entry

    def _change(self, change: Callable[[list[T]], list[T]]) -> None:
        """Replace the entries by what `change` makes of them, while no other process can."""
        from filelock import FileLock

        try:
            with FileLock(self.path.with_suffix(".lock"), timeout=30):
                data = msgspec.json.format(msgspec.json.encode(_File(self._version, change(self.history()))))
                write_durably(self.path, data)
        except OSError as error:
            raise CatalogueError(f"{self.path}: {error}") from error
