"""What a program wants beside its hits. It is no part of the search itself, so no link, shelf or count carries it."""

from collections.abc import Iterable
from dataclasses import dataclass

from indexer.schema import FACETS
from indexer.support.i18n import _
from opac.search.request.state import BadRequest, one_of

COUNTED_FACETS = (*(name for name, facet in FACETS.items() if facet.listed), "year")
"""The facets that a search counts, unless it is asked for fewer."""
NO_FACETS = "none"
EXPLAIN = ("on", "off")


@dataclass(frozen=True)
class Extras:
    """The text under each attribute describes its parameter in the OpenAPI document."""

    facets: tuple[str, ...] = COUNTED_FACETS
    """The facets to count, with commas between them, or `none`. All of them by default."""
    explain: bool = True
    """`off` leaves the `matches` of the hits empty, and offers no spelling, suggestion, heading or way out."""

    @classmethod
    def from_params(cls, params: Iterable[tuple[str, str]]) -> "Extras":
        """Read (name, value) pairs. Empty values count as absent and unknown names are ignored."""
        facets: list[str] = []
        explain = "on"
        for name, value in params:
            if name == "facets":
                facets += filter(None, map(str.strip, value.split(",")))
            elif name == "explain" and value.strip():
                explain = one_of(name, value.strip(), EXPLAIN)
        return cls(_named_facets(set(facets)), explain == "on")


def _named_facets(names: set[str]) -> tuple[str, ...]:
    """The facets that these names ask for, in their usual order."""
    if not names:
        return COUNTED_FACETS
    if names != {NO_FACETS} and not names.issubset(COUNTED_FACETS):
        message = _(
            "“facets” must be “none”, or some of these names with commas between them: %(allowed)s.",
            allowed=", ".join(COUNTED_FACETS),
        )
        raise BadRequest(message)
    return tuple(name for name in COUNTED_FACETS if name in names)
