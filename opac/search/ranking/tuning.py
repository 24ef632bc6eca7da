"""What can be adjusted in a search without rebuilding the index."""

from dataclasses import dataclass

from indexer.engine.query import Weights
from opac.search.request.declarations import FIELDS


@dataclass(frozen=True)
class Tuning:
    weights: dict[str, float]
    """By index field. 0 leaves a field out."""
    references: bool = True
    stemming: bool = True
    narrower: bool = False

    def fields(self, search_field: str) -> Weights:
        names = (name for name in FIELDS[search_field].covers if self.references or name != "reference")
        return tuple((name, self.weights[name]) for name in names if self.weights[name] > 0)
