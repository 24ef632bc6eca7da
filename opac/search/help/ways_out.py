"""What to change in a search that found nothing, or little. Each way out is tried before it is offered."""

from collections.abc import Iterator

from indexer.engine.query import All
from opac.search.ranking.plan import Plan
from opac.search.request.state import SearchState
from opac.search.results.answer import WayOut
from opac.search.results.finder import Finder

FEW = 5
"""A title search with fewer complete hits than this also looks in the contents."""
_MAX_FILTERS = 8


def ways_out(finder: Finder, state: SearchState, plan: Plan, complete: int) -> list[WayOut]:
    found: list[WayOut] = []
    for kind, name, value, changed in _changes(state, complete):
        if kind == "all_filters" and found:
            continue
        query = (plan if kind != "field" else finder.plan(changed)).complete
        if finder.index.count(
            finder.narrowed(All((query,), excluded=(plan.complete,)) if complete else query, changed)
        ):
            found.append(WayOut(kind, name, value, finder.total(query, changed), changed.params()))
    return found


def _changes(state: SearchState, complete: int) -> Iterator[tuple[str, str, str, SearchState]]:
    if not complete:
        for name, value in (*state.filters, *state.excludes)[:_MAX_FILTERS]:
            yield "filter", name, value, state.without(name, value)
        if state.year_from is not None or state.year_to is not None:
            yield "years", "", "", state.change(year_from=None, year_to=None)
        if state.filtered:
            yield "all_filters", "", "", state.unfiltered()
    if state.q and state.field == "title" and complete < FEW:
        yield "field", "field", "toc", state.change(field="toc")
    if state.q and state.field != "all" and not complete:
        yield "field", "field", "all", state.change(field="all")
