"""Facets as pages show them: panels of links, active filters, the histogram of years, the full list."""

from collections.abc import Iterable
from dataclasses import dataclass

from flask import url_for
from unidecode import unidecode

from indexer.schema import FACETS
from indexer.support.i18n import _
from opac.search.request.state import SearchState
from opac.search.results.answer import FacetValue, Results
from opac.search.results.facets import period_label
from opac.web.site.context import searcher
from opac.web.site.templating import heading, number, upper_first
from opac.web.site.urls import search_url, with_params

VALUES_SHOWN = 6
PANELS_OPEN = 5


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
    options: list[Option]
    more_url: str
    open: bool


@dataclass(slots=True)
class ActiveFilter:
    """A filter in force, with the link that removes it."""

    facet: str
    label: str
    excluded: bool
    remove_url: str


class FacetLinks:
    """Links that refine one search. Its address is built once: a page has a hundred of them."""

    def __init__(self, state: SearchState) -> None:
        self.state = state.change()
        self._url = search_url(self.state)

    def options(self, facet: str, values: Iterable[FacetValue]) -> list[Option]:
        """The option for each of these values of a facet."""
        return [self._option(facet, value) for value in values]

    def _option(self, facet: str, value: FacetValue) -> Option:
        label = upper_first(value.label)
        count = number(value.count)
        choice = (facet, value.value)
        if choice in self.state.filters or choice in self.state.excludes:
            status = "excluded" if choice in self.state.excludes else "selected"
            return Option(label, count, status, search_url(self.state.without(*choice)), "")
        text = f"{facet}:{value.value}"
        url, exclude_url = (with_params(self._url, [(name, text)]) for name in ("filter", "exclude"))
        return Option(label, count, "", url, exclude_url)


def panels(state: SearchState, results: Results) -> list[Panel]:
    """A panel for each listed facet that has values among the hits."""
    links = FacetLinks(state)
    params = links.state.params()
    active = {name for name, _value in (*state.filters, *state.excludes)}
    found: list[Panel] = []
    for name, facet in FACETS.items():
        values = results.facets.get(name)
        if not facet.listed or not values:
            continue
        shown = [value for rank, value in enumerate(values) if rank < VALUES_SHOWN or value.selected]
        more = with_params(url_for("public.facet", name=name), params) if len(values) > VALUES_SHOWN else ""
        is_open = len(found) < PANELS_OPEN or name in active
        found.append(Panel(name, _(facet.label), links.options(name, shown), more, is_open))
    return found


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
