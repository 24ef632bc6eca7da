"""For search engines: a sitemap of every record and shelf, and a robots.txt that keeps them out of endless lists."""

from xml.etree.ElementTree import Element

from flask import Blueprint, Response, abort, request, url_for

from indexer.engine.query import Everything, Retrieval, Sort
from indexer.generations.state.revisions import epoch_times
from indexer.mapping.card import decode_card
from opac.web.protocols.markup import add, timestamp, xml_response
from opac.web.public.exports import permalinks
from opac.web.site.context import searcher
from opac.web.site.shelves import shelves

blueprint = Blueprint("crawlers", __name__)

SITEMAP_SIZE = 10_000
_NAMESPACE = "http://www.sitemaps.org/schemas/sitemap/0.9"
_CLOSED = (
    *("/search", "/advanced", "/selection", "/export/", "/marc/", "/record/*?", "/*?lang=", "/*&lang="),
    *("/suggestions", "/unapi", "/api/", "/sru", "/staff", "/lab", "/availability"),
    *("/shelf/*?", "/shelf/*/embed", "/c/*/", "/kiosk/"),
)


@blueprint.get("/robots.txt")
def robots() -> Response:
    """The robots.txt file."""
    rules = [f"Disallow: {request.script_root}{path}" for path in _CLOSED]
    rules += [f"Allow: {request.script_root}{path}" for path in ("/record/?id=", "/c/*/$")]
    lines = ["User-agent: *", *rules, "", f"Sitemap: {url_for('.sitemaps', _external=True)}", ""]
    return Response("\n".join(lines), mimetype="text/plain")


def _pages() -> range:
    return range(1, -(-searcher().index.size // SITEMAP_SIZE) + 1)


@blueprint.get("/sitemap.xml")
def sitemaps() -> Response:
    """The index of the sitemaps."""
    root = Element("sitemapindex", xmlns=_NAMESPACE)
    for page in _pages():
        add(add(root, "sitemap"), "loc", url_for(".sitemap", page=page, _external=True))
    if shelves().for_patrons():
        add(add(root, "sitemap"), "loc", url_for(".shelves_sitemap", _external=True))
    return xml_response(root)


@blueprint.get("/sitemap-shelves.xml")
def shelves_sitemap() -> Response:
    """The sitemap of the shelves' pages."""
    root = Element("urlset", xmlns=_NAMESPACE)
    for slug in sorted(shelves().for_patrons()):
        add(add(root, "url"), "loc", url_for("shelves.show", slug=slug, _external=True))
    return xml_response(root)


@blueprint.get("/sitemap-<int:page>.xml")
def sitemap(page: int) -> Response:
    """One sitemap, of up to `SITEMAP_SIZE` records.

    It is read from the column of ids, whose labels end with the epoch: no record is opened but the first.
    """
    if page not in _pages():
        abort(404)
    index, link = searcher().index, permalinks()
    first = index.search(Retrieval(Everything(), sort=(Sort("id"),), offset=(page - 1) * SITEMAP_SIZE, limit=1)).hits[0]
    dates = [timestamp(seconds) for seconds in epoch_times(index)]
    root = Element("urlset", xmlns=_NAMESPACE)
    for bucket in index.browse("id", decode_card(first.data).id, SITEMAP_SIZE):
        url = add(root, "url")
        add(url, "loc", link(bucket.key))
        add(url, "lastmod", dates[int(bucket.label.rpartition(" ")[2])])
    return xml_response(root)
