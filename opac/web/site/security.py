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
        for name, value in site().derived(_headers).items():
            response.headers.setdefault(name, value)
        return response


def _headers(settings: Settings) -> dict[str, str]:
    policy = dict(POLICY)
    if origins := covers.origins(settings.covers):
        policy["img-src"] = " ".join(("'self'", *origins))
    return {
        "Content-Security-Policy": "; ".join(f"{name} {sources}" for name, sources in policy.items()),
        "X-Content-Type-Options": "nosniff",
        "Referrer-Policy": "same-origin",
    }
