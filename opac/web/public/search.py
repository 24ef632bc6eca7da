"""The home page and the results."""

from flask import Blueprint, abort, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from indexer.engine.query import Either
from indexer.schema import FACETS
from indexer.support.i18n import language
from opac.search.browse.thesaurus import guidance
from opac.search.help.completion import MAX_TYPED
from opac.search.ranking.wider import related
from opac.search.request.state import MAX_PAGE, SearchState, number, one_of
from opac.search.results.answer import Results, WayOut
from opac.search.results.listing import Listing
from opac.search.results.narrowing import total
from opac.web.public import facets
from opac.web.public.counted import Counted, counted
from opac.web.public.histogram import year_bars
from opac.web.public.marking import marker
from opac.web.public.pages import pages_named
from opac.web.public.sample import sample_searches
from opac.web.public.shelves import home_shelves
from opac.web.public.summaries import summaries
from opac.web.public.trail import HitLinks, is_lengthy
from opac.web.site import counting
from opac.web.site.context import page_searcher, search_state, searcher
from opac.web.site.paging import Pager
from opac.web.site.rooms import room
from opac.web.site.shelves import shelf_reader
from opac.web.site.urls import search_url, with_params

blueprint = Blueprint("public", __name__)

VALUES_PER_PAGE = 90


blueprint.add_app_template_global(lambda: MAX_TYPED, "longest_completed")
blueprint.add_app_template_global(summaries)


@blueprint.app_template_global()
def way_url(way: WayOut) -> str:
    """The address of a search that is offered as a way out of few results or none."""
    return with_params(url_for("public.search"), way.params)


def _more_in_contents(listing: Listing, results: Results) -> int:
    """How many records the contents would add to the results of a title search."""
    if not listing.is_results or not results.total or not any(way.value == "toc" for way in results.ways_out):
        return 0
    state = listing.state
    titles = listing.plan.complete
    contents = page_searcher().plan(state.change(field="toc")).complete
    return total(listing.index, Either((titles, contents)), state) - results.total


def _years_reversed(state: SearchState) -> bool:
    """Whether the search's first year comes after its last, so that no record can pass."""
    return state.year_from is not None and state.year_to is not None and state.year_from > state.year_to


def _can_widen(listing: Listing, results: Results) -> bool:
    """Whether the wider search may add records. It is judged from the plan, since running it is slow."""
    plan = listing.plan
    if not listing.is_results or _years_reversed(listing.state):
        return False
    may_have_related = plan.subject is not None and results.total <= related.SETTINGS.plenty
    return may_have_related or (plan.has_closest and (plan.open_ended or not listing.has_results))


@blueprint.get("/")
def home() -> str:
    """The home page, with its shelves."""
    overview = shelf_reader().remembered(("home", language.get()), lambda: searcher().search(SearchState(size=0)))
    return render_template(
        "public/home.html",
        results=overview,
        shelves=home_shelves(),
        examples=sample_searches() if searcher().sample and not room() else [],
    )


@blueprint.get("/search")
def search() -> ResponseReturnValue:
    """The results page. Its links carry the search as it was run, and so with its correction."""
    finder = page_searcher()
    listing = finder.listing(search_state())
    state = listing.state
    links = HitLinks(state)
    found = Counted(finder.results(listing, facets=False)) if links.lengthy else counted(finder, listing)
    results = found.results
    refinements = facets.SearchLinks(state)
    pager = Pager(state.page, state.size, results.total, refinements.page)
    if state.page > pager.last:
        return redirect(pager.url(pager.last))
    offered_pages = pages_named(state)
    counting.note(state, is_answered=bool(results.total or offered_pages))
    return render_template(
        "public/search.html",
        state=state,
        results=results,
        offered_pages=offered_pages,
        pager=pager,
        links=links,
        wider=not listing.is_results,
        can_widen=_can_widen(listing, results),
        has_editions=found.has_editions,
        years_reversed=_years_reversed(state),
        more_in_contents=_more_in_contents(listing, results),
        routes={(reference.source, reference.target): reference.kind for reference in results.references},
        mark=marker(listing),
        guidance=guidance(finder, state, results),
        panels=refinements.panels(found),
        active=facets.active_filters(state),
        bars=year_bars(state, results.facets.get("year", []), found.spans),
    )


@blueprint.get("/search/facet/<name>")
def facet(name: str) -> ResponseReturnValue:
    """Every value of one facet among the hits or, with `panel`, its first values as a piece of the results page."""
    if name not in FACETS or not FACETS[name].listed:
        abort(404)
    state = search_state().change()
    if is_lengthy(state):
        return redirect(search_url(state))
    if "panel" in request.args:
        first = page_searcher().search(state.change(size=0), facets=[name]).facets[name]
        return render_template("search/panel.html", panel=facets.SearchLinks(state).panel(name, first))
    find = request.args.get("find", "").strip()
    order = one_of("order", request.args.get("order") or "count", ("count", "label"))
    page = number("values_page", request.args.get("values_page") or None, 1, MAX_PAGE) or 1
    values = facets.narrowed(page_searcher().facet_values(state, name), find, order == "label")
    url = with_params(url_for(".facet", name=name), [*state.params(), ("find", find), ("order", order)])
    pager = Pager(page, VALUES_PER_PAGE, len(values), lambda n: with_params(url, [("values_page", str(n))]))
    if page > pager.last:
        return redirect(pager.url(pager.last))
    shown = values[(page - 1) * VALUES_PER_PAGE : page * VALUES_PER_PAGE]
    return render_template(
        "public/facet.html",
        state=state,
        facet=FACETS[name],
        find=find,
        order=order,
        options=facets.SearchLinks(state).options(name, shown),
        pager=pager,
    )
