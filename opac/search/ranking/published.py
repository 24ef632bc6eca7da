"""`weights.json`: the field weights that librarians published, which win over the settings, and those before them."""

import os
from collections.abc import Callable, Mapping
from datetime import UTC, datetime
from pathlib import Path

import msgspec

from indexer.durable import write_durably
from indexer.errors import CatalogueError, ConfigError
from indexer.formats import decode_versioned
from indexer.i18n import _
from indexer.schema import SEARCHED_FIELDS

FILE = "weights.json"
FORMAT = 1
MAX_WEIGHT = 1000
MAX_HISTORY = 100


class Publication(msgspec.Struct, frozen=True):
    weights: dict[str, float]
    """Laid over the settings. Empty returns to them."""
    author: str = ""
    when: str = ""
    note: str = ""


class _File(msgspec.Struct):
    format: int
    history: list[Publication]


def checked_weights(weights: Mapping[str, float]) -> dict[str, float]:
    for name, weight in weights.items():
        if name not in SEARCHED_FIELDS:
            raise ConfigError(f"weights.{name}: {_('no such key')}")
        if not 0 <= weight <= MAX_WEIGHT:
            raise ConfigError(f"weights.{name}: " + _("a weight is a number from 0 to %(limit)s", limit=MAX_WEIGHT))
    if len(weights) == len(SEARCHED_FIELDS) and not any(weights.values()):
        raise ConfigError(_("With every weight at 0, no search would find anything."))
    return {name: float(weight) for name, weight in weights.items()}


class PublishedWeights:
    def __init__(self, folder: Path) -> None:
        self.path = folder / FILE

    def stamp(self) -> tuple[int, int, int] | None:
        """Changes with the file. Cheap enough to ask at every request."""
        try:
            status = os.stat(self.path)
        except OSError:
            return None
        return status.st_ino, status.st_mtime_ns, status.st_size

    def history(self) -> list[Publication]:
        """The one in force first."""
        try:
            history = decode_versioned(self.path.read_bytes(), _File, self.path, FORMAT).history
            for publication in history:
                checked_weights(publication.weights)
        except FileNotFoundError:
            return []
        except (OSError, ValueError, msgspec.DecodeError, ConfigError) as error:
            raise CatalogueError(f"{self.path}: {error}") from error
        return history

    def current(self) -> dict[str, float]:
        return next((publication.weights for publication in self.history()), {})

    def publish(self, weights: Mapping[str, float], author: str = "", note: str = "") -> None:
        new = Publication(checked_weights(weights), author, datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ"), note)
        self._change(lambda history: [new, *history][:MAX_HISTORY])

    def undo(self) -> None:
        """Back to the publication before, or to the settings."""
        self._change(lambda history: history[1:])

    def _change(self, change: Callable[[list[Publication]], list[Publication]]) -> None:
        from filelock import FileLock

        try:
            with FileLock(self.path.with_suffix(".lock"), timeout=30):
                data = msgspec.json.format(msgspec.json.encode(_File(FORMAT, change(self.history()))))
                write_durably(self.path, data)
        except OSError as error:
            raise CatalogueError(f"{self.path}: {error}") from error
