"""The years of the hits, as a few round periods that each filter the search."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate

from opac.search.request.state import SearchState
from opac.search.results.answer import FacetValue
from opac.search.results.facets import Span
from opac.web.site.urls import open_ended, search_url

BARS = 10
HEIGHT = 40
_STEPS = (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000)
_OLD_SHARE = 0.05
"""The oldest hits share the first bar, so that one incunable does not squeeze the rest into the last."""


@dataclass(slots=True)
class Bar:
    """One period of the histogram, with the link that limits the search to it."""

    period: str
    count: int
    height: int
    url: str


def year_bars(state: SearchState, years: list[FacetValue], spans: Sequence[Span] = ()) -> list[Bar]:
    """The histogram's bars, within the years already chosen, so that choosing a bar opens it up.

    A serial counts in the bar of its first year, and by its span in each later one that it reaches.
    """
    low = state.year_from or 0
    high = 9999 if state.year_to is None else state.year_to
    counts = {year: one.count for one in years if low <= (year := int(one.value)) <= high}
    if len(counts) < 2:
        return []
    oldest, newest = min(counts), max(counts)
    step = _years_per_bar(counts)
    # Periods are numbered `year // step`. The first also takes every earlier year.
    last = newest // step
    first = max(oldest // step, last - BARS + 1)
    starts = [oldest, *range((first + 1) * step, newest + 1, step)]
    ends = [*(start - 1 for start in starts[1:]), newest]
    hits = [0] * len(starts)
    for year, count in counts.items():
        hits[bisect_right(starts, year) - 1] += count
    for span in spans:
        for reached in range(bisect_right(starts, span.first), bisect_right(starts, span.last)):
            hits[reached] += span.hits
    url = open_ended(search_url(state.change(year_from=None, year_to=None)))
    highest = max(hits)
    return [
        Bar(
            period=str(start) if start == end else f"{start}–{end}",
            count=count,
            height=max(2, count * HEIGHT // highest),
            url=f"{url}year_from={start}&year_to={end}",
        )
        for start, end, count in zip(starts, ends, hits, strict=True)
    ]


def _years_per_bar(counts: dict[int, int]) -> int:
    """The shortest round period that fits all but the oldest hits into `BARS` bars. The years are in rising order."""
    old_hits = sum(counts.values()) * _OLD_SHARE
    running_totals = zip(counts, accumulate(counts.values()), strict=True)
    first_usual_year = next(year for year, total in running_totals if total > old_hits)
    return next(step for step in _STEPS if max(counts) // step - first_usual_year // step < BARS)
