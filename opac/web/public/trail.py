"""From the results to a record, and from there to the next result or the previous one."""

from dataclasses import dataclass

from flask import request

from indexer.mapping.card import decode_card
from opac.search.request.state import MAX_PAGE, SearchState, number
from opac.search.results.listing import Listing
from opac.web.site.fixed import fixed
from opac.web.site.urls import record_url, search_url, with_params

MAX_REPEATED = 1500
"""The longest address, in bytes, that a page repeats in every link. A longer search gets a page with few links."""


def is_lengthy(state: SearchState) -> bool:
    """Whether a search is too long to be repeated in every link of a page."""
    return len(search_url(SearchState(state.q))) > MAX_REPEATED


class HitLinks:
    """The links of one page of hits. Each carries the search and, as `n`, the hit's rank in it."""

    def __init__(self, state: SearchState) -> None:
        self.lengthy = is_lengthy(state)
        self._state = state
        self._prefix = fixed(record_url)("-").removesuffix("-")
        self._params = with_params("", state.params())[1:]

    def record(self, record_id: str, rank: int | None) -> str:
        """The address of a hit's page. A suggestion has no rank."""
        url = self._prefix + record_id if record_id.isascii() and record_id.isalnum() else record_url(record_id)
        if self.lengthy:
            return url
        params = self._params
        if rank:
            params += f"&n={rank}" if params else f"n={rank}"
        return f"{url}{'&' if '?' in url else '?'}{params}"

    def editions(self, work: str) -> str:
        """The address of the same search, limited to the editions of one work."""
        ungrouped = SearchState() if self.lengthy else self._state.change(group="none")
        return with_params(search_url(ungrouped), [("filter", f"work:{work}")])


@dataclass(frozen=True)
class Trail:
    """A record's rank in the results, with the addresses of the hits before and after it, if any."""

    rank: int
    total: int
    previous: str
    next: str


def trail(listing: Listing, record_id: str) -> Trail | None:
    """A record's place in the results, or None unless it is still at the rank that the address gives."""
    state = listing.state
    rank = number("n", request.args.get("n") or None, 1, MAX_PAGE)
    if rank is None:
        return None
    first = max(1, rank - 1)
    answer = listing.fetch(3, state=state.change(page=first, size=1))
    ids = {place: decode_card(hit.data).id for place, hit in enumerate(answer.hits, first)}
    if ids.get(rank) != record_id:
        return None

    def url(place: int) -> str:
        page = (place - 1) // state.size + 1
        return HitLinks(state.change(page=page)).record(ids[place], place) if place in ids else ""

    return Trail(rank, answer.total, url(rank - 1), url(rank + 1))
