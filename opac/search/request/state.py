"""The state of a search: read from a URL's parameters, and the source of every link on a results page."""

import re
import unicodedata
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from typing import Any

from indexer.schema import FACETS
from indexer.support.errors import SommaireError
from indexer.support.i18n import _
from indexer.text.words import fold
from opac.search.request.declarations import FIELDS, ORDERS

DEFAULT_SIZE = 20
MAX_SIZE = 100
MAX_PAGE = 10_000_000
MAX_QUERY_LENGTH = 5000
MAX_FILTERS = 50

OPTIONS: dict[str, Collection[str]] = {
    "field": FIELDS,
    "sort": ORDERS,
    "group": ("none", "work"),
    "references": ("on", "off"),
    "narrower": ("on", "off"),
    "literal": ("on", "off"),
    "related": ("on", "off"),
    "view": ("page",),
}
"""The parameters that take one of a few values."""
RANGES = {"year_from": (0, 9999), "year_to": (0, 9999), "page": (1, MAX_PAGE), "size": (1, MAX_SIZE)}
"""The parameters that take a whole number, with its bounds."""
REPEATED = {"filters": "filter", "excludes": "exclude"}
"""The parameters that may be repeated, each after its attribute."""

Choice = tuple[str, str]
"""A facet's name and one of its values."""


class BadRequest(SommaireError):
    """A parameter is wrong or past a limit. Pages and the API answer 400 with the message."""


@dataclass(frozen=True)
class SearchState:
    """The text under each attribute describes its parameter in the OpenAPI document."""

    q: str = ""
    """Words, "phrases" and operators. Empty means every record."""
    field: str = "all"
    """Where to search."""
    filters: tuple[Choice, ...] = ()
    """`NAME:VALUE` keeps the records with this value of a facet. Values of one facet combine with OR."""
    excludes: tuple[Choice, ...] = ()
    """`NAME:VALUE` leaves out the records with this value of a facet."""
    year_from: int | None = None
    """The earliest year of publication, included."""
    year_to: int | None = None
    """The latest year of publication, included."""
    sort: str = "relevance"
    """The order of the hits."""
    page: int = 1
    """A page past the last has no hits."""
    size: int = DEFAULT_SIZE
    """Hits on a page."""
    group: str = "none"
    """`work` shows the editions and translations of a work as one hit."""
    references: str = "on"
    """`off` searches the words alone, without following the vocabulary."""
    narrower: str = "off"
    """`on` also finds the subjects below those searched."""
    literal: str = "off"
    """`on` searches the words as words: no type, language, audience or date is read in them, and none is corrected."""
    related: str = ""
    """`on` follows the records that have the words with those on the same subject. With `view=page`, it is the wider
    search: the results, the closest records and the related ones, as one list."""
    view: str = ""
    """`page` answers as the results page does: only the records that answer the whole request, with a clear slip
    corrected, and a few suggestions apart."""

    @classmethod
    def from_params(cls, params: Iterable[tuple[str, str]]) -> "SearchState":
        """Read (name, value) pairs. Empty values count as absent and unknown names are ignored."""
        pairs = [(name, _text(value)) for name, value in params if value.strip()]
        single = dict(pairs)
        q = single.get("q", "")
        if is_longer(q, MAX_QUERY_LENGTH):
            raise BadRequest(_("A search is limited to %(limit)s characters.", limit=MAX_QUERY_LENGTH))
        given: dict[str, Any] = {attribute: _choices(name, pairs) for attribute, name in REPEATED.items()}
        given |= {name: one_of(name, single[name], allowed) for name, allowed in OPTIONS.items() if name in single}
        given |= {name: number(name, single[name], *bounds) for name, bounds in RANGES.items() if name in single}
        return cls(q=q, **given)

    def params(self) -> list[tuple[str, str]]:
        """The pairs that `from_params` reads back as this state, defaults left out."""
        pairs: list[tuple[str, str]] = []
        for name, value in vars(self).items():
            if name in REPEATED:
                pairs += [(REPEATED[name], f"{facet}:{chosen}") for facet, chosen in value]
            elif value != getattr(SearchState, name):
                pairs.append((name, str(value)))
        return pairs

    def change(self, **changes: Any) -> "SearchState":
        """Another search, back on its first page unless `page` is given."""
        return replace(self, **{"page": 1, **changes})

    def without(self, facet: str, value: str) -> "SearchState":
        return self.change(
            filters=tuple(choice for choice in self.filters if choice != (facet, value)),
            excludes=tuple(choice for choice in self.excludes if choice != (facet, value)),
        )

    def excluding(self, facet: str, value: str) -> "SearchState":
        state = self.without(facet, value)
        return state.change(excludes=(*state.excludes, (facet, value)))

    def unfiltered(self) -> "SearchState":
        return self.change(filters=(), excludes=(), year_from=None, year_to=None)

    @property
    def filtered(self) -> bool:
        return bool(self.filters or self.excludes) or (self.year_from, self.year_to) != (None, None)

    @property
    def offset(self) -> int:
        return (self.page - 1) * self.size


def is_longer(text: str, limit: int) -> bool:
    """Whether a text is past a limit, as typed or as searched: folding turns some signs into several words."""
    return len(text) > limit or len(unicodedata.normalize("NFC", fold(text))) > limit


def _text(value: str) -> str:
    """Control characters and lone surrogates become spaces."""
    return unicodedata.normalize("NFC", re.sub(r"[\x00-\x1f\x7f\ud800-\udfff]", " ", value)).strip()


def one_of(name: str, value: str, allowed: Collection[str]) -> str:
    if value not in allowed:
        raise BadRequest(_("“%(name)s” must be one of: %(allowed)s.", name=name, allowed=", ".join(allowed)))
    return value


def number(name: str, value: str | None, low: int, high: int) -> int | None:
    if value is None:
        return None
    if not re.fullmatch(r"[0-9]{1,9}", value) or not low <= int(value) <= high:
        raise BadRequest(
            _("“%(name)s” must be a whole number from %(low)s to %(high)s.", name=name, low=low, high=high)
        )
    return int(value)


def _choices(name: str, pairs: list[tuple[str, str]]) -> tuple[Choice, ...]:
    choices = []
    for text in dict.fromkeys(value for key, value in pairs if key == name):
        facet, _colon, value = text.partition(":")
        if facet not in FACETS or not value.strip():
            raise BadRequest(
                _(
                    "“%(name)s” must be NAME:VALUE, where NAME is one of: %(allowed)s.",
                    name=name,
                    allowed=", ".join(FACETS),
                )
            )
        choices.append((facet, value.strip()))
    if len(choices) > MAX_FILTERS:
        raise BadRequest(_("A search is limited to %(limit)s filters.", limit=MAX_FILTERS))
    return tuple(choices)
