"""The library's logo and colours, read at start-up and cached by browsers like the static files."""

import zlib
from pathlib import Path
from typing import Any

from flask import Blueprint, Flask, Response

from indexer.errors import ConfigError
from indexer.settings import LOGO_TYPES, Settings
from opac.web.site.assets import CACHE_SECONDS
from opac.web.site.colours import stylesheet

HEADERS = {
    "Cache-Control": f"public, max-age={CACHE_SECONDS}",
    # An SVG logo may carry its own styles, but never runs a script.
    "Content-Security-Policy": "default-src 'none'; img-src data:; style-src 'unsafe-inline'; sandbox",
}


def install(app: Flask, settings: Settings) -> None:
    files: dict[str, tuple[bytes, str]] = {}
    if css := stylesheet(settings.colours):
        files["colours"] = css.encode(), "text/css"
    if settings.library.logo:
        files["logo"] = _read_logo(Path(settings.library.logo))
    versions = {f"theme.{name}": f"{zlib.crc32(content):08x}" for name, (content, _type) in files.items()}

    def send(name: str) -> Response:
        content, mimetype = files[name]
        return Response(content, mimetype=mimetype, headers=HEADERS)

    blueprint = Blueprint("theme", __name__, url_prefix="/theme")
    for name in files:
        blueprint.add_url_rule(f"/{name}", name, send, defaults={"name": name})

    @blueprint.url_defaults
    def add_version(endpoint: str, values: dict[str, Any]) -> None:
        values.setdefault("v", versions[endpoint])

    app.register_blueprint(blueprint)
    app.jinja_env.globals["themed"] = "colours" in files


def _read_logo(path: Path) -> tuple[bytes, str]:
    try:
        return path.read_bytes(), LOGO_TYPES[path.suffix.lower()]
    except OSError as error:
        raise ConfigError(f"library.logo: {path}: {error.strerror}") from error
