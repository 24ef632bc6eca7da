"""Headers that keep pages from running foreign code and from telling other sites what was searched."""

from flask import Flask, Response

from indexer.settings.model import Settings
from opac.web.site import covers
from opac.web.site.context import site

POLICY = {
    "default-src": "'self'",
    "object-src": "'none'",
    "base-uri": "'none'",
    "form-action": "'self'",
    "frame-ancestors": "'self'",
}


def install(app: Flask) -> None:
    """Add the security headers to every response that does not set its own."""

    @app.after_request
    def protect(response: Response) -> Response:
        own = {name.lower() for name, _value in response.headers}
        for name, value in site().derived(_headers).items():
            if name.lower() not in own:
                response.headers.add(name, value)
        return response


def allow_local_pictures(response: Response) -> Response:
    """Let a page show the pictures that its user has just chosen, from the browser's own memory."""
    response.headers["Content-Security-Policy"] = _written(POLICY | {"img-src": "'self' blob:"})
    return response


def allow_framing(response: Response) -> Response:
    """Let the sites that the library has named show this page in a frame."""
    ancestors = " ".join(("'self'", *site().settings.library.framed_by))
    response.headers["Content-Security-Policy"] = _written(POLICY | {"frame-ancestors": ancestors})
    return response


def _written(policy: dict[str, str]) -> str:
    return "; ".join(f"{name} {sources}" for name, sources in policy.items())


def _headers(settings: Settings) -> dict[str, str]:
    policy = dict(POLICY)
    if origins := covers.origins(settings.covers):
        policy["img-src"] = " ".join(("'self'", *origins))
    return {
        "Content-Security-Policy": _written(policy),
        "X-Content-Type-Options": "nosniff",
        "Referrer-Policy": "same-origin",
    }
