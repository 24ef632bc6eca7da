"""Facets as a search gives them: their values with labels and counts, and those that were read in the words."""

import math
from functools import partial
from operator import attrgetter
from typing import NamedTuple

from indexer.engine.interface import Index
from indexer.engine.query import Bucket, Keys, Retrieval
from indexer.mapping.card import decode_card
from indexer.mapping.copies import copy_key
from indexer.schema import FACETS, column_key
from indexer.settings.codes import shipped_label
from indexer.settings.model import Settings
from indexer.support.i18n import _, language
from opac.search.ranking.plan import Plan
from opac.search.request.extras import COUNTED_FACETS
from opac.search.request.model import Reading
from opac.search.request.state import SearchState
from opac.search.results.answer import FacetValue, Understood
from opac.search.results.copies import wanted_copy
from opac.search.results.listing import Listing

FACET_SIZE = 10
EVERY_VALUE = 10_000_000
USUAL_FACETS = dict.fromkeys(COUNTED_FACETS, FACET_SIZE) | {"year": 10_000}
"""How many values of each facet a search counts."""


class Span(NamedTuple):
    """The first and last years of some serials, and how many they are."""

    first: int
    last: int
    hits: int


class Labels:
    """The words for codes and facet values, in the current language."""

    def __init__(self, index: Index, settings: Settings) -> None:
        self._index = index
        self._settings = settings

    def of_code(self, table: str, code: str) -> str:
        """The library's own label for a code, else the shipped one."""
        own = self._settings.codes.get(table)
        return _(own[code]) if own and code in own else shipped_label(table, code, language.get())

    def of_value(self, facet: str, value: str) -> str:
        """The label of a facet's value, as a filter gives it."""
        if facet == "title_entry":
            return next((bucket.label for bucket in self._index.buckets(facet, [value]).values()), value)
        if facet == "work":
            editions = self._index.search(Retrieval(Keys(facet, (value,)), limit=1)).hits
            return decode_card(editions[0].data).title if editions else value
        if facet == "year" and "-" in value:
            first, _dash, last = value.partition("-")
            return period_label(first, last)
        table = FACETS[facet].codes if facet in FACETS else None
        return self.of_code(table, value) if table else value


def period_label(first: object, last: object) -> str:
    """A span of years in words. Either end may be missing."""
    if not first:
        return _("until %(year)s", year=last) if last else ""
    if not last:
        return _("since %(year)s", year=first)
    return str(first) if first == last else f"{first}–{last}"


def facet_values(listing: Listing, labels: Labels, name: str, buckets: list[Bucket]) -> list[FacetValue]:
    """A facet's commonest values, then those that are chosen without being among them."""
    state = listing.state
    if not buckets and not state.filters:
        return []
    if name == "year":
        return [FacetValue(bucket.key, bucket.key, bucket.count) for bucket in sorted(buckets, key=attrgetter("key"))]
    if name in ("library", "availability"):
        buckets = _counted_by_copy(listing, name, buckets)
    chosen = {column_key(name, value): value for facet, value in state.filters if facet == name}
    is_own_label = FACETS[name].keyed == "heading" and not FACETS[name].codes
    label = str if is_own_label else partial(labels.of_value, name)
    values = []
    for bucket in buckets:
        value = chosen.pop(bucket.key, None)
        values.append(FacetValue(value or bucket.label, label(bucket.label), bucket.count, value is not None))
    for value in chosen.values():
        values.append(FacetValue(value, labels.of_value(name, value), _count(listing, name, value), True))
    return _by_age(listing, values) if name == "audience" else values


def _without_facet(state: SearchState, name: str) -> SearchState:
    return state.change(filters=tuple(choice for choice in state.filters if choice[0] != name))


def _count(listing: Listing, name: str, value: str) -> int:
    """How many hits the search has with this value as the only one chosen in its facet."""
    others = _without_facet(listing.state, name)
    return listing.fetch(0, state=others.change(filters=(*others.filters, (name, value)))).total


def _counted_by_copy(listing: Listing, name: str, buckets: list[Bucket]) -> list[Bucket]:
    """The branches when a status is asked for, or the reverse, counting only the records where one copy has both.

    The engine's own `buckets` do when the other facet is free, or when the generation has no `copy` column.
    """
    wanted = wanted_copy(listing.state, listing.plan.matching)
    asked = wanted.statuses if name == "library" else wanted.libraries
    if not asked or "copy" not in listing.index.manifest.schema.columns:
        return buckets
    others = _without_facet(listing.state, name)
    found = listing.fetch(0, {name: EVERY_VALUE, "copy": EVERY_VALUE}, others).facets
    if wanted == wanted_copy(listing.state) and len(asked[0]) == 1:
        # The usual case, one filter: each count is that of one key of the `copy` column.
        (other,) = asked[0]
        pairs = {bucket.key: bucket.count for bucket in found["copy"]}
        keys = (copy_key(one.key, other) if name == "library" else copy_key(other, one.key) for one in found[name])
        counts = [pairs.get(key, 0) for key in keys]
    else:
        counts = [_count(listing, name, bucket.key) for bucket in found[name]]
    counted = [Bucket(one.key, one.label, count) for one, count in zip(found[name], counts, strict=True) if count]
    return sorted(counted, key=lambda bucket: (-bucket.count, bucket.key))


def _by_age(listing: Listing, audiences: list[FacetValue]) -> list[FacetValue]:
    """Audiences from the youngest up, then those that give no age."""
    ages = {audience.key: age for age, audience in listing.lookups.minimum_ages}
    return sorted(audiences, key=lambda audience: ages.get(column_key("audience", audience.value), math.inf))


def understood_facets(plan: Plan | None, labels: Labels) -> list[Understood]:
    """The facets that a plan read in the words, in the order typed, as the patron is shown them."""
    if plan is None or plan.request is None:
        return []
    shown: dict[str, Understood] = {}
    for reading in sorted(plan.understood, key=lambda reading: reading.tokens[0].start):
        if reading.filter not in shown and _is_shown(reading, plan):
            facet, _colon, value = reading.filter.partition(":")
            shown[reading.filter] = Understood(
                typed=plan.request.typed(reading.tokens),
                label=labels.of_value(facet, value),
                filter=reading.filter,
                preferred=reading.effect != "filter",
                without=plan.request.without(reading),
            )
    return list(shown.values())


def _is_shown(reading: Reading, plan: Plan) -> bool:
    """Whether the patron is told. `musique` may or may not name a type, so in `musique baroque` it is not shown."""
    if not reading.filter:
        return False
    stands_alone = all(clause.token in reading.tokens for clause in plan.required)
    return reading.effect != "also" or stands_alone or len(plan.understood) > 1
