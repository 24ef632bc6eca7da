"""OpenSearch 1.1: the description that browsers read, their suggestions, and searches and shelves as Atom."""

import textwrap
from typing import NamedTuple
from xml.etree.ElementTree import Element

import msgspec
from flask import Blueprint, Response, request, url_for

from indexer.engine.query import Keys, Retrieval, Sort
from indexer.generations.state.revisions import epoch_times
from indexer.mapping.card import decode_card
from indexer.source import Source, decode_source
from indexer.support.i18n import _, language
from opac.export.citation import cite
from opac.search.help.completion import complete
from opac.search.request.state import SearchState
from opac.search.results.listing import Listing, within_limits
from opac.search.results.narrowing import narrowed
from opac.web.protocols.markup import add, site_name, timestamp, xml_response
from opac.web.public.exports import permalinks
from opac.web.site.context import search_state, searcher
from opac.web.site.fixed import fixed
from opac.web.site.shelves import shelf_or_404, shelf_reader
from opac.web.site.urls import with_params

blueprint = Blueprint("opensearch", __name__)

FEED_SIZE = 50
_NAMESPACE = "http://a9.com/-/spec/opensearch/1.1/"
_ATOM = "application/atom+xml"
_DESCRIPTION = "application/opensearchdescription+xml"
_SUGGESTIONS = "application/x-suggestions+json"
_NEWEST = (Sort("added", descending=True), Sort("epoch", descending=True), Sort("id"))
"""Not by change alone: every loan changes a record, and would push the new arrivals out."""


class _Head(NamedTuple):
    """What a feed says of itself."""

    title: str
    address: str
    page: str
    """The address of the page that shows the same records."""
    subtitle: str = ""


def _feed_params(state: SearchState) -> list[tuple[str, str]]:
    return [(name, value) for name, value in state.params() if name not in ("page", "size", "sort", "group")]


@blueprint.app_template_global()
def feed_url(state: SearchState) -> str:
    """The address of the Atom feed of the list that a results page shows."""
    return with_params(fixed(url_for)("opensearch.feed"), _feed_params(state.change(view="page")))


@blueprint.get("/opensearch.xml")
def description() -> Response:
    """The document that lets a browser add the catalogue as a search engine."""
    root = Element("OpenSearchDescription", xmlns=_NAMESPACE)
    name = site_name()
    add(root, "ShortName", textwrap.shorten(name, 16, placeholder="") or name[:16])
    add(root, "LongName", name[:48])
    add(root, "Description", name[:1024])
    add(root, "InputEncoding", "UTF-8")
    add(root, "Image", url_for("static", filename="favicon.svg", _external=True), type="image/svg+xml")
    for kind, endpoint in (("text/html", "public.search"), (_ATOM, ".feed"), (_SUGGESTIONS, ".suggestions")):
        add(root, "Url", type=kind, template=url_for(endpoint, _external=True) + "?q={searchTerms}")
    add(root, "Url", type=_DESCRIPTION, rel="self", template=url_for(".description", _external=True))
    return xml_response(root, _DESCRIPTION)


@blueprint.get("/suggestions")
def suggestions() -> Response:
    """The completions of what is typed in a browser's search bar."""
    texts = dict.fromkeys(found.text for found in complete(searcher().lookups, search_state().q))
    return Response(msgspec.json.encode([request.args.get("q", ""), list(texts)]), mimetype=_SUGGESTIONS)


@blueprint.get("/feed")
def feed() -> Response:
    """An Atom feed of the latest arrivals that have every word of the search, or that are in its wider search."""
    state = search_state()
    sources, total = _newest(searcher().listing(state))
    params = _feed_params(state)
    terms = [state.q, *(searcher().facet_label(name, value) for name, value in state.filters)]
    head = _Head(
        title=" · ".join(filter(None, (*terms, _("New arrivals")))),
        address=with_params(url_for(".feed", _external=True), params),
        page=with_params(url_for("public.search", _external=True), [*params, ("sort", "added")]),
    )
    return _atom(head, sources, total)


@blueprint.get("/shelf/<slug>/feed")
def shelf_feed(slug: str) -> Response:
    """An Atom feed of a shelf: its whole list in order, or the latest arrivals of its search."""
    shelf = shelf_or_404(slug)
    reader = shelf_reader()
    head = _Head(
        title=shelf.title,
        address=url_for(".shelf_feed", slug=slug, _external=True),
        page=url_for("shelves.show", slug=slug, _external=True),
        subtitle=shelf.text,
    )
    if shelf.records is not None:
        found = (searcher().generation.source(hit.id) for hit in reader.listed(shelf.records))
        sources = [source for source in found if source]
        return _atom(head, sources, len(sources))
    total = reader.first(shelf, 1).total
    return _atom(head, _newest(reader.listing(shelf))[0] if total else [], total)


def _atom(head: _Head, sources: list[Source], total: int) -> Response:
    """The feed of these records, or 304 if its reader has it already."""
    times = epoch_times(searcher().index)
    link = permalinks()
    root = _feed_head(head, max((times[source.epoch] for source in sources), default=times[0]))
    add(root, "opensearch:totalResults", str(total))
    for source in sources:
        cited = cite(searcher().generation.describe(source))
        entry = add(root, "entry")
        add(entry, "id", link(source.id))
        add(entry, "title", cited.title)
        add(entry, "link", href=link(source.id), type="text/html")
        add(entry, "updated", timestamp(times[source.epoch]))
        for agent in cited.authors:
            add(add(entry, "author"), "name", agent.inverted)
        for keyword in cited.keywords:
            add(entry, "category", term=keyword)
        imprint = ", ".join(filter(None, (cited.publisher, cited.year)))
        add(entry, "summary", " — ".join(filter(None, (imprint, cited.abstract))) or cited.title)
    response = xml_response(root, _ATOM)
    response.add_etag()
    response.make_conditional(request)
    return response


def _newest(listing: Listing) -> tuple[list[Source], int]:
    """The records of a search's feed, and how many the search has in all."""
    state = listing.state
    query = narrowed(listing.plan.complete, state)
    wider = None
    if listing.plan.tuning.view == "page" and listing.is_wider:
        wider = listing.fetch(FEED_SIZE, state=state.change(sort="added", group="none"))
        query = Keys("id", tuple(decode_card(hit.data).id for hit in wider.hits))
    with within_limits():
        answer = listing.index.search(Retrieval(query, sort=_NEWEST, limit=FEED_SIZE, sources=True))
    return [decode_source(hit.data) for hit in answer.hits], wider.total if wider else answer.total


def _feed_head(head: _Head, updated: float) -> Element:
    namespaces = {"xmlns": "http://www.w3.org/2005/Atom", "xmlns:opensearch": _NAMESPACE}
    root = Element("feed", {**namespaces, "xml:lang": language.get()})
    add(root, "id", head.address)
    add(root, "title", f"{head.title} · {site_name()}")
    if head.subtitle:
        add(root, "subtitle", head.subtitle)
    add(root, "updated", timestamp(updated))
    add(add(root, "author"), "name", site_name())
    add(root, "link", rel="self", type=_ATOM, href=head.address)
    add(root, "link", rel="alternate", type="text/html", href=head.page)
    add(root, "link", rel="search", type=_DESCRIPTION, href=url_for(".description", _external=True))
    return root
