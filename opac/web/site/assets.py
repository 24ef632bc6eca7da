"""Static files are cached for a year, under an address that changes with their content."""

import zlib
from functools import cache
from typing import Any

from flask import Flask, url_for
from markupsafe import Markup

from indexer.support.resources import TEMPLATES
from opac.web.site.fixed import fixed

CACHE_SECONDS = 365 * 24 * 3600


def install(app: Flask) -> None:
    """Add a checksum to the address of each static file, and let browsers cache it."""
    app.config["SEND_FILE_MAX_AGE_DEFAULT"] = CACHE_SECONDS

    @app.url_defaults
    def add_version(endpoint: str, values: dict[str, Any]) -> None:
        if endpoint == "static":
            values.setdefault("v", _version(values["filename"]))


@cache
def _version(filename: str) -> str:
    return f"{zlib.crc32((TEMPLATES / 'static' / filename).read_bytes()):08x}"


@cache
def _sprite() -> str:
    return (TEMPLATES / "static" / "icons.svg").read_text(encoding="utf-8")


def icon(name: str) -> Markup:
    """A decorative symbol of `icons.svg`. A library's own type of document gets the generic one."""
    return fixed(_icon)(name)


def _icon(name: str) -> Markup:
    sprite_url = url_for("static", filename="icons.svg")
    symbol = name if f'id="{name}"' in _sprite() else "other"
    return Markup('<svg class="icon" aria-hidden="true"><use href="%s#%s"/></svg>') % (sprite_url, symbol)
