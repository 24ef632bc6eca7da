"""Rooms: shelves served as catalogues of their own.

    /c/SLUG/search          the shelf's records
    /kiosk/SLUG/search      the same, under a kiosk's rules (see `kiosk`)
    /kiosk/SLUG/all/search  the whole library, under that kiosk's rules

The first segments move from the path to the script name. The ordinary views then answer, and `url_for` keeps their
links inside the room with no cookie.
"""

import re
from collections.abc import Iterable
from typing import Any, NamedTuple
from urllib.parse import unquote
from wsgiref.types import StartResponse, WSGIEnvironment

from flask import Flask, current_app, g, has_request_context, request
from werkzeug.exceptions import HTTPException

from opac.library.shelves import Shelf
from opac.web.site.shelves import shelves

ON_A_KIOSK = {
    *("public", "records", "browse", "advanced", "selection", "pages"),
    *("shelves.show", "api.completions", "availability"),
}
"""The blueprints and endpoints that answer on a kiosk, besides its own: pages, and what their scripts ask for."""
IN_A_ROOM = ON_A_KIOSK | {"api", "exports", "citing", "opensearch"}
"""The blueprints and endpoints that answer in a room."""
_OF_THE_PATRON = {"selection.show", "selection.change", "exports.records"}
"""The endpoints that see the whole library from a room: a selection may have been begun elsewhere."""

_PREFIX = re.compile(r"/(?:c/(?P<room>[a-z0-9-]+)|kiosk/(?P<kiosk>[a-z0-9-]+)(?P<all>/all)?)(?=/|\Z)")
_ENTRANCE = "sommaire.entrance"


class Entrance(NamedTuple):
    """What the start of a request's path asks for, whether or not there is such a room."""

    prefix: str
    slug: str
    is_kiosk: bool
    is_widened: bool


class Room(NamedTuple):
    """The shelf whose catalogue a request is for."""

    slug: str
    shelf: Shelf
    is_kiosk: bool
    is_widened: bool = False
    """Whether a kiosk's patron has asked for the whole library."""


def install(app: Flask) -> None:
    """Serve the public pages again under each room's addresses. It goes before `proxy.install`."""
    inner, build = app.wsgi_app, app.url_for

    def entered(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        if found := _PREFIX.match(environ.get("PATH_INFO", "")):
            slug = found["room"] or found["kiosk"]
            environ[_ENTRANCE] = Entrance(found[0], slug, bool(found["kiosk"]), bool(found["all"]))
            environ["SCRIPT_NAME"] = environ.get("SCRIPT_NAME", "").rstrip("/") + found[0]
            environ["PATH_INFO"] = environ["PATH_INFO"].removeprefix(found[0])
        return inner(environ, start_response)

    def url_for(endpoint: str, /, **values: Any) -> str:
        """What a room does not serve, such as a static file, keeps its one address in the library."""
        url = build(endpoint, **values)
        if not has_request_context() or entrance() is None:
            return url
        absolute = f"{request.blueprint}{endpoint}" if endpoint.startswith(".") else endpoint
        return url if is_served(absolute) else in_the_library(url)

    app.wsgi_app = entered  # type: ignore[method-assign]
    app.url_for = url_for  # type: ignore[method-assign, assignment]
    app.before_request(_enter)
    app.jinja_env.globals.update(
        url_for=url_for, room=room, is_kiosk=is_kiosk, room_url=room_url, in_the_library=in_the_library
    )


def _enter() -> None:
    """Find the request's room, and leave in `g.scope` the shelf to which `context.searcher` must keep."""
    asked = entrance()
    shelf = shelves().for_patrons().get(asked.slug) if asked else None
    if asked and shelf and shelf.is_catalogue:
        g.room = Room(asked.slug, shelf, asked.is_kiosk, asked.is_widened)
        if not asked.is_widened and request.endpoint not in _OF_THE_PATRON:
            g.scope = shelf


def entrance() -> Entrance | None:
    """The room that the request's address names, or None for an address of the library's own catalogue."""
    asked: Entrance | None = request.environ.get(_ENTRANCE)
    return asked


def room() -> Room | None:
    """The room that this request is in, or None in the library's own catalogue."""
    found: Room | None = g.get("room")
    return found


def is_kiosk() -> bool:
    """Whether this request comes from a kiosk, even one whose shelf is gone."""
    asked = entrance()
    return asked is not None and asked.is_kiosk


def is_served(endpoint: str) -> bool:
    """Whether an endpoint answers in this request's room."""
    if (here := room()) is None:
        return False
    blueprint = endpoint.partition(".")[0]
    if blueprint == "kiosk":
        return here.is_kiosk
    served = ON_A_KIOSK if here.is_kiosk else IN_A_ROOM
    return endpoint in served or blueprint in served


def serves(path: str) -> bool:
    """Whether a path such as `/search`, as it is written in an address, has a page in this request's room."""
    try:
        endpoint, _values = current_app.url_map.bind("").match(unquote(path))
    except HTTPException:
        return False
    return is_served(str(endpoint))


def library_root() -> str:
    """The path under which the library's own catalogue is served, without a final slash."""
    asked = entrance()
    return request.script_root.removesuffix(asked.prefix) if asked else request.script_root


def in_the_library(url: str) -> str:
    """An address of this request's room, as it is in the library's own catalogue."""
    asked = entrance()
    return url.replace(f"{asked.prefix}/", "/", 1) if asked else url


def room_url(slug: str, kiosk: bool = False) -> str:
    """The address of a room's home page, or of its kiosk's."""
    return f"{library_root()}/{'kiosk' if kiosk else 'c'}/{slug}/"


def home_url() -> str:
    """The address of the home page of this request's room or kiosk, or else of the library."""
    asked = entrance()
    if asked and (asked.is_kiosk or room()):
        return room_url(asked.slug, asked.is_kiosk)
    return f"{library_root()}/"
