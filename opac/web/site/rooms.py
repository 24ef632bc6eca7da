"""Rooms: shelves served as catalogues of their own, under `/c/SLUG`, and as kiosks, under `/kiosk/SLUG`."""

from typing import NamedTuple

from flask import Flask, g, request

from opac.library.shelves import Shelf


class Room(NamedTuple):
    """The shelf whose catalogue a request is for."""

    slug: str
    shelf: Shelf
    is_kiosk: bool


def install(app: Flask) -> None:
    """Serve the public pages again under the address of each such shelf."""
    app.jinja_env.globals.update(room=room, is_kiosk=is_kiosk, room_url=room_url)


def room() -> Room | None:
    """The room that this request is in, or None in the library's own catalogue."""
    found: Room | None = g.get("room")
    return found


def is_kiosk() -> bool:
    """Whether this request comes from a kiosk."""
    found = room()
    return found is not None and found.is_kiosk


def room_url(slug: str, kiosk: bool = False) -> str:
    """The address of a room's home page, or of its kiosk's."""
    root = request.environ.get("sommaire.root", request.script_root)
    return f"{root}/{'kiosk' if kiosk else 'c'}/{slug}/"
