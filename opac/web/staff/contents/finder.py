"""Choosing a book: the one in hand, or the next on the worklist."""

from functools import lru_cache
from pathlib import Path

from babel.numbers import format_percent
from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from indexer.contents.books import isbn_key
from indexer.engine.query import Keys
from indexer.support.i18n import language
from opac.search.browse.worklist import Coverage, Location, coverage, coverage_by_location, lacking_a_table
from opac.search.request.state import MAX_QUERY_LENGTH, SearchState
from opac.search.results.answer import Hit
from opac.web.site.context import page_searcher, searcher, site
from opac.web.site.paging import Pager
from opac.web.site.urls import with_params

PAGE_SIZE = 25

blueprint = Blueprint("finder", __name__)


@blueprint.app_template_filter()
def share_in_percent(share: float) -> str:
    """A share as a percentage, to one decimal since the first tables weigh little."""
    return format_percent(round(share, 3), locale=language.get(), decimal_quantization=False)


@blueprint.get("")
def find() -> ResponseReturnValue:
    """The search box, and the books that answer it. An ISBN that one record has leads straight to its editor."""
    wanted = request.args.get("q", "").strip()[:MAX_QUERY_LENGTH]
    hits = books_for(wanted)
    if len(hits) == 1 and isbn_key(wanted):
        return redirect(url_for("contents.book.edit", id=hits[0].id))
    last = searcher().record(request.args["last"]) if request.args.get("last") else None
    return render_template("staff/contents/find.html", wanted=wanted, hits=hits, last=last)


def books_for(wanted: str) -> list[Hit]:
    """The record that has this id, then those that this ISBN or these words find."""
    if not wanted:
        return []
    numbered = searcher().hits(Keys("id", (wanted,)), 1)
    state = SearchState.from_params([("q", wanted), ("field", "isbn" if isbn_key(wanted) else "all")])
    return numbered + [hit for hit in page_searcher().search(state, facets=False).hits if hit.id != wanted]


@blueprint.get("/worklist")
def worklist() -> str:
    """A page of the non-fiction that has no table, in one location or in all."""
    chosen = {name: request.args.get(name, "") for name in Location._fields} if "library" in request.args else {}
    location = Location(**chosen) if chosen else None
    covered = coverage(searcher().index, location)
    last = max(1, -(-covered.missing // PAGE_SIZE))
    page = min(max(request.args.get("page", 1, int), 1), last)
    address = url_for(".worklist")
    pager = Pager(page, PAGE_SIZE, covered.missing, lambda n: with_params(address, [*chosen.items(), ("page", str(n))]))
    books = lacking_a_table(searcher().generation, location, (page - 1) * PAGE_SIZE, PAGE_SIZE)
    return render_template("staff/contents/worklist.html", location=location, covered=covered, books=books, pager=pager)


@blueprint.get("/locations")
def locations() -> str:
    """The share of the non-fiction that has a table, location by location."""
    by_location = _coverage_by_location(site().index, searcher().index.name)
    return render_template("staff/contents/locations.html", locations=by_location, covered=coverage(searcher().index))


@lru_cache(maxsize=1)
def _coverage_by_location(_folder: Path, _generation: str) -> dict[Location, Coverage]:
    """The request's generation, counted once: it takes a search for each location."""
    return coverage_by_location(searcher().index)
