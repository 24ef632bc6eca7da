"""The site's shelves."""

from flask import abort, current_app

from indexer.support.i18n import _
from opac.library.shelf_reader import ShelfReader
from opac.library.shelves import Shelf, Shelves
from opac.web.site.context import library_searcher, searcher, site

MANAGER_COOKIE = "manager"
"""Tells public pages to show the link that makes a shelf. It names nobody and opens nothing."""


def shelves() -> Shelves:
    """The file of shelves, which this process keeps open."""
    kept = current_app.extensions
    if "shelves" not in kept:
        kept["shelves"] = Shelves(site().index)
    held: Shelves = kept["shelves"]
    return held


def shelf_or_404(slug: str) -> Shelf:
    """The shelf that patrons find under this slug."""
    shelf = shelves().for_patrons().get(slug)
    if shelf is None:
        abort(404, _("The library no longer offers this selection."))
    return shelf


def shelf_reader() -> ShelfReader:
    """The reader of shelves for this request. In a room, it sees only the room's records."""
    return ShelfReader(library_searcher(), searcher())
