"""Facets as pages show them: panels of links, active filters, the histogram of years, the full list."""

from collections.abc import Iterable
from dataclasses import dataclass

from flask import url_for
from unidecode import unidecode

from indexer.schema import FACETS
from indexer.support.i18n import _
from opac.search.request.state import SearchState
from opac.search.results.answer import FacetValue
from opac.search.results.facets import period_label
from opac.web.public.counted import LISTED, Counted
from opac.web.site.context import searcher
from opac.web.site.fixed import fixed
from opac.web.site.templating import heading, number, upper_first
from opac.web.site.urls import encoded, open_ended, search_url, with_params

VALUES_SHOWN = 6


@dataclass(slots=True)
class Option:
    """One value of a facet, with the links that apply or exclude it."""

    label: str
    count: str
    status: str
    """Either selected, excluded or empty."""
    url: str
    """Applies the value, or removes it if it has a status."""
    exclude_url: str


@dataclass(slots=True)
class Panel:
    """One facet beside the results, with its first values."""

    name: str
    label: str
    url: str
    """The address of the page of all its values."""
    options: list[Option]
    """Empty while it is folded."""
    has_more: bool


@dataclass(slots=True)
class ActiveFilter:
    """A filter in force, with the link that removes it."""

    facet: str
    label: str
    excluded: bool
    remove_url: str


class SearchLinks:
    """Links that refine one search. Its address is built once: a page has a hundred of them."""

    def __init__(self, state: SearchState) -> None:
        self.state = state.change()
        self._chosen = {*state.filters, *state.excludes}
        self._url = search_url(self.state)
        self._start = open_ended(self._url)
        self._query = with_params("", self.state.params())
        self._facet_url = fixed(url_for)

    def page(self, number: int) -> str:
        """The address of one page of the results."""
        return f"{self._start}page={number}" if number > 1 else self._url

    def panels(self, counted: Counted) -> list[Panel]:
        """A panel for each listed facet that has values among the hits."""
        values = counted.results.facets
        return [self.panel(name, values.get(name, [])) for name in LISTED if values.get(name) or name in counted.folded]

    def panel(self, facet: str, values: list[FacetValue]) -> Panel:
        """A facet's panel, with the first of these values and those that are chosen."""
        shown = [value for rank, value in enumerate(values) if rank < VALUES_SHOWN or value.selected]
        url = self._facet_url("public.facet", name=facet) + self._query
        return Panel(facet, _(FACETS[facet].label), url, self.options(facet, shown), len(values) > VALUES_SHOWN)

    def options(self, facet: str, values: Iterable[FacetValue]) -> list[Option]:
        """The option for each of these values of a facet."""
        return [self._option(facet, value) for value in values]

    def _option(self, facet: str, value: FacetValue) -> Option:
        label = upper_first(value.label)
        count = number(value.count)
        choice = (facet, value.value)
        if choice in self._chosen:
            status = "excluded" if choice in self.state.excludes else "selected"
            return Option(label, count, status, search_url(self.state.without(*choice)), "")
        text = encoded(f"{facet}:{value.value}")
        return Option(label, count, "", f"{self._start}filter={text}", f"{self._start}exclude={text}")


def active_filters(state: SearchState) -> list[ActiveFilter]:
    """The search's filters, exclusions and range of years."""
    found = [
        ActiveFilter(
            _(FACETS[name].label),
            heading(searcher().facet_label(name, value)),
            excluded,
            search_url(state.without(name, value)),
        )
        for excluded, choices in ((False, state.filters), (True, state.excludes))
        for name, value in choices
    ]
    if years := period_label(state.year_from, state.year_to):
        found.append(ActiveFilter(_("Year"), years, False, search_url(state.change(year_from=None, year_to=None))))
    return found


def narrowed(values: list[FacetValue], text: str, alphabetical: bool) -> list[FacetValue]:
    """The values whose label holds every word of `text`, whatever the case and accents."""
    words = set(unidecode(text).lower().split())
    if not words and not alphabetical:
        return values
    folded = [(unidecode(value.label).lower(), value) for value in values]
    if alphabetical:
        folded.sort(key=lambda pair: pair[0])
    return [value for label, value in folded if all(word in label for word in words)]
