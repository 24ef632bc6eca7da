"""The library's logo and colours, cached by browsers like the static files."""

import logging
import zlib
from pathlib import Path
from typing import NamedTuple

from flask import Blueprint, Flask, Response, abort, url_for

from indexer.settings.model import LOGO_TYPES, Settings
from opac.web.site.assets import CACHE_SECONDS
from opac.web.site.colours import stylesheet
from opac.web.site.context import site

HEADERS = {
    "Cache-Control": f"public, max-age={CACHE_SECONDS}",
    # An SVG logo may carry its own styles, but never runs a script.
    "Content-Security-Policy": "default-src 'none'; img-src data:; style-src 'unsafe-inline'; sandbox",
}


blueprint = Blueprint("theme", __name__, url_prefix="/theme")


class ThemeFile(NamedTuple):
    """The library's logo, or the stylesheet of its colours."""

    content: bytes
    mimetype: str
    version: str
    """A checksum of the content."""


def install(app: Flask) -> None:
    """Add the route of the theme's files, and `theme_url` for templates."""
    app.register_blueprint(blueprint)
    app.jinja_env.globals["theme_url"] = theme_url


def theme_url(name: str) -> str:
    """The address of "logo" or "colours", which changes with its content. It is empty if the library has none."""
    found = site().derived(_files).get(name)
    return url_for("theme.send", name=name, v=found.version) if found else ""


@blueprint.get("/<name>")
def send(name: str) -> Response:
    """The library's logo, or the stylesheet of its colours."""
    file = site().derived(_files).get(name) or abort(404)
    return Response(file.content, mimetype=file.mimetype, headers=HEADERS)


def _files(settings: Settings) -> dict[str, ThemeFile]:
    """The theme's files that the library has, by name."""
    files: dict[str, tuple[bytes, str]] = {}
    if css := stylesheet(settings.colours):
        files["colours"] = css.encode(), "text/css"
    if settings.library.logo:
        path = Path(settings.library.logo)
        try:
            files["logo"] = path.read_bytes(), LOGO_TYPES[path.suffix.lower()]
        except OSError as error:
            logging.getLogger(__name__).warning("library.logo: %s: %s", path, error.strerror)
    return {name: ThemeFile(content, kind, f"{zlib.crc32(content):08x}") for name, (content, kind) in files.items()}
