"""What to change in a search that found nothing, or little. Each way out is tried before it is offered."""

from collections.abc import Iterator

from indexer.engine.query import All
from opac.search.ranking.steps import make_plan
from opac.search.ranking.tuning import Tuning
from opac.search.request.state import SearchState
from opac.search.results.answer import WayOut
from opac.search.results.listing import Listing
from opac.search.results.narrowing import narrowed, total

FEW = 5
"""A title search with fewer complete hits than this also looks in the contents."""
_MAX_FILTERS = 8


def ways_out(listing: Listing, tuning: Tuning, complete: int) -> list[WayOut]:
    """The changes that would find a record that the search does not. `complete` is how many it finds."""
    index, plan = listing.index, listing.plan
    found: list[WayOut] = []
    for kind, name, value, changed in _changes(listing.state, complete):
        if kind == "all_filters" and found:
            continue
        other = listing
        if kind == "field":
            other = Listing(listing.lookups, changed, make_plan(listing.lookups, tuning, changed), listing.vectors)
        query = other.plan.complete
        new_records = All((query,), excluded=(plan.complete,)) if complete else query
        if index.count(narrowed(new_records, changed)):
            # From the wider search, a way out leads to another wider search.
            count = other.fetch(0, state=changed).total if plan.tuning.view else total(index, query, changed)
            found.append(WayOut(kind, name, value, count, changed.params()))
    return found


def _changes(state: SearchState, complete: int) -> Iterator[tuple[str, str, str, SearchState]]:
    """The changes worth trying: each with its kind, the parameter and value concerned, and the changed search."""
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
