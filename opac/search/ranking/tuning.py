"""What can be adjusted in a search without rebuilding the index."""

from dataclasses import dataclass

from indexer import schema
from indexer.engine.query import Weights
from opac.search.request.declarations import FIELDS

VARIANT = 0.6
"""What another form of a word counts for, beside the form that was typed."""


@dataclass(frozen=True)
class Tuning:
    """The weights of the fields, and the aids to searching that are switched on."""

    weights: dict[str, float]
    """By index field. 0 leaves a field out."""
    references: bool = True
    stemming: bool = True
    narrower: bool = False
    related: bool = False
    """Whether related records follow, for a search that does not say."""
    view: str = ""
    """`page` for the lists of the results page, for a search that does not say: see `SearchState.view`."""
    accepted: str = ""
    """A digest of the accepted references in force, which tells apart the answers given before and after a change."""

    @property
    def variant(self) -> float:
        """What another form of a word counts for: nothing, without stemming."""
        return VARIANT if self.stemming else 0.0

    def fields(self, search_field: str) -> Weights:
        """The index fields that a search field covers, with their weights."""
        names = (name for name in FIELDS[search_field].covers if self.references or name != "reference")
        weights = ((name, self.weights[schema.FIELDS[name].part_of or name]) for name in names)
        return tuple((name, weight) for name, weight in weights if weight > 0)
