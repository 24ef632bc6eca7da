"""The years of the hits, as a few round periods that each filter the search."""

from collections import Counter
from dataclasses import dataclass
from itertools import accumulate

from opac.search.request.state import SearchState
from opac.search.results.answer import FacetValue
from opac.web.site.urls import search_url, with_params

BARS = 10
HEIGHT = 40
_STEPS = (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000)
_OLD_SHARE = 0.05
"""The oldest hits share the first bar, so that one incunable does not squeeze the rest into the last."""


@dataclass(slots=True)
class Bar:
    period: str
    count: int
    height: int
    url: str


def year_bars(state: SearchState, years: list[FacetValue]) -> list[Bar]:
    """Within the years already chosen, so that choosing a bar opens it up."""
    low, high = state.year_from or 0, 9999 if state.year_to is None else state.year_to
    counts = {int(year.value): year.count for year in years if low <= int(year.value) <= high}
    if len(counts) < 2:
        return []
    oldest, newest, old = min(counts), max(counts), sum(counts.values()) * _OLD_SHARE
    usual = next(year for year, seen in zip(counts, accumulate(counts.values()), strict=True) if seen > old)
    step = next(step for step in _STEPS if newest // step - usual // step < BARS)
    first = max(oldest // step, newest // step - BARS + 1)
    periods = Counter[int]()
    for year, count in counts.items():
        periods[max(year // step, first)] += count
    url, highest, bars = search_url(state.change(year_from=None, year_to=None)), max(periods.values()), []
    for period in range(first, newest // step + 1):
        start, end = oldest if period == first else period * step, min(period * step + step - 1, newest)
        link = with_params(url, [("year_from", str(start)), ("year_to", str(end))])
        height = max(2, periods[period] * HEIGHT // highest)
        bars.append(Bar(str(start) if start == end else f"{start}–{end}", periods[period], height, link))
    return bars
