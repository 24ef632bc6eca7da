"""What every view needs: the site's settings, this request's searcher and its search state."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar, cast

from flask import Flask, abort, current_app, g, request
from werkzeug.exceptions import NotFound

from indexer.mapping.description import Description
from indexer.settings.model import Settings
from indexer.support.i18n import _
from opac.library.scopes import within_shelf
from opac.search.catalogue import CatalogueFolder, LiveCatalogue
from opac.search.request.state import SearchState

if TYPE_CHECKING:
    from opac.search.searcher import Searcher

T = TypeVar("T")


class OutsideTheRoom(NotFound):
    """The record that was asked for is in the library, but not in this request's room."""


@dataclass(frozen=True)
class Site:
    """The catalogue's folder, settings and live catalogue. It is replaced when staff change the settings."""

    index: Path
    settings: Settings
    catalogue: LiveCatalogue
    _derived: dict[object, object] = field(default_factory=dict)

    def derived(self, make: Callable[[Settings], T]) -> T:
        """What follows from the settings alone, made once."""
        if make not in self._derived:
            self._derived[make] = make(self.settings)
        return cast(T, self._derived[make])


def install(app: Flask, index: Path, settings: Settings) -> None:
    """Give the application its `Site`."""
    app.extensions["catalogue_folder"] = folder = CatalogueFolder(index, settings)
    catalogue = folder.catalogue()
    app.extensions["sommaire"] = Site(index, catalogue.settings, catalogue)


def site() -> Site:
    """The `Site`, which stays the same throughout a request."""
    if (held := g.get("site")) is None:
        held = current_app.extensions["sommaire"]
        catalogue = current_app.extensions["catalogue_folder"].catalogue()
        if held.catalogue is not catalogue:
            held = current_app.extensions["sommaire"] = Site(held.index, catalogue.settings, catalogue)
        g.site = held
    return cast(Site, held)


def searcher() -> "Searcher":
    """The request's searcher. In a room, it sees that room's records alone."""
    if (held := g.get("searcher")) is None:
        shelf = g.get("scope")
        held = g.searcher = library_searcher() if shelf is None else within_shelf(library_searcher(), shelf)
    return cast("Searcher", held)


def library_searcher() -> "Searcher":
    """The searcher of the whole library. It keeps to one generation, even if another is published meanwhile."""
    if (held := g.get("library_searcher")) is None:
        held = g.library_searcher = site().catalogue.searcher()
    return cast("Searcher", held)


def page_searcher() -> "Searcher":
    """The request's searcher, tuned as for the results page."""
    return searcher().as_on_the_page()


def search_state() -> SearchState:
    """The search that the request's query string describes."""
    return SearchState.from_params(request.args.items(multi=True))


def record_or_404(record_id: str | None) -> Description:
    """The record named in the path, or else by the `id` parameter (see `urls.record_url`)."""
    record_id = record_id or request.args.get("id", "")
    description = searcher().record(record_id)
    if description is None and "scope" in g and library_searcher().record(record_id):
        raise OutsideTheRoom(_("The library has this document, but it is not part of “%(name)s”.", name=g.scope.title))
    if description is None:
        abort(404, _("This record is not in the catalogue. It may have been withdrawn."))
    return description
