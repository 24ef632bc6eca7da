"""Lets the pages of the sites in `api.cors_origins` read the API, and nothing else. Never with cookies."""

from flask import Flask, Response, request

from indexer.settings.model import Api
from opac.web.site.answers import api_requested

EXPOSED = {"Access-Control-Expose-Headers": "ETag, Retry-After"}
PREFLIGHT = {
    "Access-Control-Allow-Methods": "GET, HEAD",
    "Access-Control-Allow-Headers": "Accept-Language, Content-Type, If-None-Match",
    "Access-Control-Max-Age": "3600",
}


def install(app: Flask, settings: Api) -> None:
    """Add CORS headers to the API's answers, if the settings allow any origin."""
    allowed = set(map(_as_browsers_write, settings.cors_origins))
    if not allowed:
        return

    @app.after_request
    def share(response: Response) -> Response:
        if not api_requested():
            return response
        if "*" in allowed:
            origin = "*"
        else:
            # Also without an Origin, or with a refused one: a cache must not give that answer to an allowed site.
            response.vary.add("Origin")
            origin = request.headers.get("Origin", "")
        if origin in allowed:
            response.headers["Access-Control-Allow-Origin"] = origin
            response.headers.update(PREFLIGHT if request.method == "OPTIONS" else EXPOSED)
        return response


def _as_browsers_write(origin: str) -> str:
    return origin.lower().rstrip("/").removesuffix(":443" if origin.startswith("https:") else ":80")
