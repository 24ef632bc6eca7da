"""What a room adds to the ordinary pages: its refusals, its word to robots, and the way to the whole library."""

from typing import NamedTuple
from urllib.parse import quote, urlencode

from flask import Flask, Response, abort, request

from indexer.support.i18n import _
from opac.search.request.state import BadRequest
from opac.web.site import rooms
from opac.web.site.context import library_searcher, search_state

_SAME_PAGE = {"public", "browse", "advanced"}
"""The blueprints whose pages have a counterpart on the other side of a room's door."""
_PLACES_IN_A_LIST = {"page", "n", "values_page", "lang"}


class Door(NamedTuple):
    """The link from a room's page to the same in the whole library, or back to the room from there."""

    url: str
    is_search: bool = False
    total: int | None = None
    """How many results the search has in the whole library."""


def install(app: Flask) -> None:
    """Keep rooms to their routes. It goes after `languages.install`, since a refusal has a language."""
    app.before_request(_refuse_what_is_not_served)
    app.after_request(_keep_out_of_search_engines)
    app.jinja_env.globals.update(
        room_door=door, same_page_in_the_library=same_page_in_the_library, home_url=rooms.home_url
    )


def _refuse_what_is_not_served() -> None:
    if rooms.entrance() is None:
        return
    if rooms.room() is None:
        abort(404, _("The library offers no catalogue at this address. It may have been withdrawn."))
    if request.endpoint and not rooms.is_served(request.endpoint):
        abort(404)


def _keep_out_of_search_engines(response: Response) -> Response:
    """Only a room's home page is worth indexing: the others repeat the library's."""
    if rooms.entrance() and (rooms.is_kiosk() or request.endpoint != "public.home"):
        response.headers["X-Robots-Tag"] = "noindex, nofollow"
    return response


def door() -> Door | None:
    """The door of this request's room. There is none outside a room, or if its shelf is the whole library."""
    here = rooms.room()
    if here is None or _is_everything(here):
        return None
    if here.is_widened:
        return _door_back()
    if request.endpoint == "public.search":
        return Door(same_page_in_the_library(), True, _count_in_the_library())
    if request.blueprint in _SAME_PAGE and request.endpoint != "public.home":
        return Door(same_page_in_the_library())
    return Door(f"{_whole_library()}/search" if here.is_kiosk else f"{_whole_library()}/")


def same_page_in_the_library() -> str:
    """The address of this page of a room, with all the library's records. A kiosk's stays under its rules."""
    return _whole_library() + _this_page()


def _whole_library() -> str:
    return f"{rooms.home_url()}all" if rooms.is_kiosk() else rooms.library_root()


def _is_everything(here: rooms.Room) -> bool:
    if here.shelf.records is not None:
        return False
    state = here.shelf.state
    return not state.q and not state.filtered


def _door_back() -> Door:
    if request.endpoint == "public.search":
        return Door(rooms.home_url().rstrip("/") + _this_page(), True)
    return Door(rooms.home_url())


def _this_page() -> str:
    """The page's address within its catalogue, with the words as typed: the room may have corrected them wrongly."""
    params = [(name, value) for name, value in request.args.items(multi=True) if name not in _PLACES_IN_A_LIST]
    return quote(request.path) + (f"?{urlencode(params, safe=':,')}" if params else "")


def _count_in_the_library() -> int | None:
    try:
        return library_searcher().as_on_the_page().listing(search_state().change()).fetch(0).total
    except BadRequest:
        return None
