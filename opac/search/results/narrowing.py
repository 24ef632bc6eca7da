"""A search's filters and order, as the engine takes them."""

import re
from collections import defaultdict
from collections.abc import Iterable

from indexer.engine.interface import Index
from indexer.engine.query import All, Either, Keys, Query, Range, Retrieval, Sort
from indexer.schema import column_key
from indexer.text.keys import QUALIFIER
from opac.search.request.dates import published_between
from opac.search.request.declarations import ORDERS
from opac.search.request.state import Choice, SearchState
from opac.search.results.copies import wanted_copy

LAST_YEAR = 9999


def retrieval(
    query: Query, state: SearchState, limit: int, facets: dict[str, int], probes: tuple[Query, ...] = ()
) -> Retrieval:
    """What to ask the engine for one page of a query's records, filtered, sorted and grouped as the search says."""
    return Retrieval(
        _without_excluded(query, state),
        _filters(query, state),
        _order(state),
        state.offset,
        limit,
        facets,
        _grouping(state),
        probes,
    )


def narrowed(query: Query, state: SearchState) -> Query:
    """The query within the search's filters."""
    filters = _filters(query, state)
    if not filters and not state.excludes:
        return query
    return All((_without_excluded(query, state), *filters.values()))


def total(index: Index, query: Query, state: SearchState) -> int:
    """How many hits a query gives within the search's filters, counted as its results page would."""
    return index.search(Retrieval(narrowed(query, state), limit=0, collapse=_grouping(state))).total


def _grouping(state: SearchState) -> str | None:
    return "work" if state.group == "work" else None


def _filters(query: Query, state: SearchState) -> dict[str, Query]:
    """The query of each facet that is filtered, by column, and under `copy` what a single copy must satisfy."""
    filters = _by_facet(state.filters)
    if state.year_from is not None or state.year_to is not None:
        period = published_between(state.year_from, state.year_to)
        filters["year"] = All((filters["year"], period)) if "year" in filters else period
    if one_copy := wanted_copy(state, query).query():
        filters["copy"] = one_copy
    return filters


def _without_excluded(query: Query, state: SearchState) -> Query:
    return All((query,), excluded=tuple(_by_facet(state.excludes).values())) if state.excludes else query


def _by_facet(choices: Iterable[Choice]) -> dict[str, Query]:
    """For each facet, the records that have any of its chosen values."""
    keys = defaultdict(list)
    for name, value in choices:
        keys[name].append(column_key(name, value))
    return {
        name: Either(tuple(map(_years, listed))) if name == "year" else Keys(name, tuple(listed))
        for name, listed in keys.items()
    }


def _years(value: str) -> Query:
    """The records of a year, or of a period such as `1980-1989` or `2015-`."""
    first, dash, last = value.partition("-")
    if re.fullmatch("[0-9]{4}-([0-9]{4})?", value):
        return published_between(int(first), int(last) if last else None)
    return Range("year", first, (last or str(LAST_YEAR)) if dash else first)


def _order(state: SearchState) -> tuple[Sort, ...]:
    """The order of the hits. With no words to rank by, a series comes in volume order and the rest newest first."""
    if state.sort != "relevance":
        return ORDERS[state.sort].keys
    if state.q:
        return (Sort("call_number"),) if state.field == "call_number" else ()
    series = [value for name, value in state.filters if name == "series"]
    if len(series) == 1:
        return Sort("volume", prefix=column_key("series", series[0]) + QUALIFIER * 2), Sort("year")
    return ORDERS["date"].keys
