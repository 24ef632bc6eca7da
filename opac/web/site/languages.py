"""The language of a request: `?lang=`, then the cookie that remembers it, then the browser's preference."""

from collections.abc import Iterator
from urllib.parse import urlencode

from flask import Flask, Response, g, request

from indexer.support.i18n import language
from opac.web.site import cookies
from opac.web.site.context import site

LANGUAGES = {"fr": "Français", "en": "English", "es": "Español", "ar": "العربية"}
"""The languages of the interface, each under its own name."""

COOKIE = "lang"
COOKIE_SECONDS = 365 * 24 * 3600


def install(app: Flask) -> None:
    """Answer each request in its language, and remember a choice made with `?lang=`."""
    app.before_request(_set_language)
    app.after_request(_remember)
    app.teardown_request(_restore)


def switch_url(code: str) -> str:
    """The current page in another language, as a relative address."""
    kept = [(name, value) for name, value in request.args.items(multi=True) if name != "lang"]
    return "?" + urlencode([*kept, ("lang", code)])


def _negotiate() -> str:
    for code in _wishes():
        if code in LANGUAGES:
            return code
    return next(iter(LANGUAGES))


def _wishes() -> Iterator[str | None]:
    """The languages that may be wanted, the strongest wish first. A header is read only if it is there, and needed."""
    environ = request.environ
    yield _chosen()
    if "HTTP_COOKIE" in environ:
        yield cookies.read(COOKIE)
    if "HTTP_ACCEPT_LANGUAGE" in environ:
        for tag, quality in request.accept_languages:
            if quality:
                yield tag.replace("_", "-").partition("-")[0].lower()
    yield site().settings.library.language


def _chosen() -> str | None:
    """The language named in the address. Most name none, for which `args.get` would build an exception."""
    return request.args["lang"] if "lang" in request.args else None  # noqa: SIM401


def _set_language() -> None:
    g.language_token = language.set(_negotiate())


def _remember(response: Response) -> Response:
    if request.endpoint == "static" or request.blueprint == "theme":
        return response
    response.headers["Vary"] = ", ".join([*response.headers.getlist("Vary"), "Accept-Language", "Cookie"])
    response.headers["Content-Language"] = language.get()
    if request.blueprint != "api" and _chosen() in LANGUAGES:
        cookies.write(response, COOKIE, language.get(), COOKIE_SECONDS)
    return response


def _restore(_error: BaseException | None) -> None:
    if "language_token" in g:
        language.reset(g.pop("language_token"))
