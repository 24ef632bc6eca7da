"""`weights.json`: the field weights that librarians published, which win over the settings, and those before them."""

import os
from collections.abc import Callable, Mapping
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, Generic, TypeVar

import msgspec

from indexer.schema import SEARCHED_FIELDS
from indexer.support.durable import write_durably
from indexer.support.errors import CatalogueError, ConfigError
from indexer.support.formats import decode_versioned
from indexer.support.i18n import _

FILE = "weights.json"
FORMAT = 1
MAX_WEIGHT = 1000
MAX_HISTORY = 100

T = TypeVar("T")


class Publication(msgspec.Struct, frozen=True):
    weights: dict[str, float]
    """Laid over the settings. Empty returns to them."""
    author: str = ""
    when: str = ""
    note: str = ""


class _File(msgspec.Struct):
    format: int
    history: list[Any]


def checked_weights(weights: Mapping[str, float]) -> dict[str, float]:
    for name, weight in weights.items():
        if name not in SEARCHED_FIELDS:
            raise ConfigError(f"weights.{name}: {_('no such key')}")
        if not 0 <= weight <= MAX_WEIGHT:
            raise ConfigError(f"weights.{name}: " + _("a weight is a number from 0 to %(limit)s", limit=MAX_WEIGHT))
    if len(weights) == len(SEARCHED_FIELDS) and not any(weights.values()):
        raise ConfigError(_("With every weight at 0, no search would find anything."))
    return {name: float(weight) for name, weight in weights.items()}


class LiveFile(Generic[T]):
    """A list in the catalogue's folder, which any worker may change and all of them follow."""

    def __init__(self, path: Path, version: int, entry: type[T]) -> None:
        self.path, self._version, self._entry = path, version, entry

    def stamp(self) -> tuple[int, int, int] | None:
        """Changes with the file. Cheap enough to ask at every request."""
        try:
            status = os.stat(self.path)
        except OSError:
            return None
        return status.st_ino, status.st_mtime_ns, status.st_size

    def history(self) -> list[T]:
        """The latest first."""
        try:
            listed = decode_versioned(self.path.read_bytes(), _File, self.path, self._version).history
            return [self._checked(msgspec.convert(one, self._entry)) for one in listed]
        except FileNotFoundError:
            return []
        except (OSError, ValueError, msgspec.DecodeError, ConfigError) as error:
            raise CatalogueError(f"{self.path}: {error}") from error

    def _checked(self, entry: T) -> T:
        return entry

    def _change(self, change: Callable[[list[T]], list[T]]) -> None:
        from filelock import FileLock

        try:
            with FileLock(self.path.with_suffix(".lock"), timeout=30):
                data = msgspec.json.format(msgspec.json.encode(_File(self._version, change(self.history()))))
                write_durably(self.path, data)
        except OSError as error:
            raise CatalogueError(f"{self.path}: {error}") from error


class PublishedWeights(LiveFile[Publication]):
    def __init__(self, folder: Path) -> None:
        super().__init__(folder / FILE, FORMAT, Publication)

    def _checked(self, entry: Publication) -> Publication:
        checked_weights(entry.weights)
        return entry

    def current(self) -> dict[str, float]:
        return next((publication.weights for publication in self.history()), {})

    def publish(self, weights: Mapping[str, float], author: str = "", note: str = "") -> None:
        new = Publication(checked_weights(weights), author, datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ"), note)
        self._change(lambda history: [new, *history][:MAX_HISTORY])

    def undo(self) -> None:
        """Back to the publication before, or to the settings."""
        self._change(lambda history: history[1:])
