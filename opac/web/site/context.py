"""What every view needs: the site's settings, this request's searcher and its search state."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, cast

from flask import abort, current_app, g, request

from indexer.i18n import _
from indexer.mapping.description import Description
from indexer.settings import Settings
from opac.search.live import LiveCatalogue
from opac.search.request.state import SearchState

if TYPE_CHECKING:
    from opac.search.searcher import Searcher


@dataclass(frozen=True)
class Site:
    index: Path
    settings: Settings
    catalogue: LiveCatalogue


def site() -> Site:
    return cast(Site, current_app.extensions["sommaire"])


def searcher() -> "Searcher":
    """The same generation of the catalogue throughout a request, even if another is published meanwhile."""
    if "searcher" not in g:
        g.searcher = site().catalogue.searcher()
    return cast("Searcher", g.searcher)


def page_searcher() -> "Searcher":
    """For the results page and what follows from it."""
    return searcher().as_on_the_page()


def search_state() -> SearchState:
    return SearchState.from_params(request.args.items(multi=True))


def record_or_404(record_id: str | None) -> Description:
    """The record named in the path, or else by the `id` parameter (see `urls.record_url`)."""
    description = searcher().record(record_id or request.args.get("id", ""))
    if description is None:
        abort(404, _("This record is not in the catalogue. It may have been withdrawn."))
    return description
