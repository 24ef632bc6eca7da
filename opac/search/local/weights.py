"""`weights.json`: the field weights that librarians published, which win over the settings, and those before them."""

from collections.abc import Mapping
from pathlib import Path

import msgspec

from indexer.schema import SEARCHED_FIELDS
from indexer.support.errors import ConfigError
from indexer.support.i18n import _
from opac.watched import WatchedFile, now

FILE = "weights.json"
FORMAT = 1
MAX_WEIGHT = 1000
MAX_HISTORY = 100


class Publication(msgspec.Struct, frozen=True):
    """The weights that somebody published, and when."""

    weights: dict[str, float]
    """Laid over the settings. Empty returns to them."""
    author: str = ""
    when: str = ""
    note: str = ""


def checked_weights(weights: Mapping[str, float]) -> dict[str, float]:
    """The weights as numbers, or an error that names the wrong one."""
    for name, weight in weights.items():
        if name not in SEARCHED_FIELDS:
            raise ConfigError(f"weights.{name}: {_('no such key')}")
        if not 0 <= weight <= MAX_WEIGHT:
            raise ConfigError(f"weights.{name}: " + _("a weight is a number from 0 to %(limit)s", limit=MAX_WEIGHT))
    if len(weights) == len(SEARCHED_FIELDS) and not any(weights.values()):
        raise ConfigError(_("With every weight at 0, no search would find anything."))
    return {name: float(weight) for name, weight in weights.items()}


class PublishedWeights(WatchedFile[Publication]):
    """The published weights of one catalogue."""

    def __init__(self, folder: Path) -> None:
        super().__init__(folder / FILE, FORMAT, Publication)

    def _checked(self, entry: Publication) -> Publication:
        checked_weights(entry.weights)
        return entry

    def current(self) -> dict[str, float]:
        """The weights in force, to be laid over the settings."""
        return next((publication.weights for publication in self.history()), {})

    def publish(self, weights: Mapping[str, float], author: str = "", note: str = "") -> None:
        """Put these weights in force."""
        new = Publication(checked_weights(weights), author, now(), note)
        self._change(lambda history: [new, *history][:MAX_HISTORY])

    def undo(self) -> None:
        """Go back to the publication before, or to the settings."""
        self._change(lambda history: history[1:])
