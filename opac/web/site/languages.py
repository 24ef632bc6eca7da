"""The language of a request: `?lang=`, then the cookie that remembers it, then the browser's preference."""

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
    preferred = (
        tag.replace("_", "-").partition("-")[0].lower() for tag, quality in request.accept_languages if quality
    )
    wishes = (request.args.get("lang"), cookies.read(COOKIE), *preferred)
    for code in (*wishes, site().settings.library.language):
        if code in LANGUAGES:
            return code
    return next(iter(LANGUAGES))


def _set_language() -> None:
    g.language_token = language.set(_negotiate())


def _remember(response: Response) -> Response:
    if request.endpoint == "static" or request.blueprint == "theme":
        return response
    response.vary.update(("Accept-Language", "Cookie"))
    response.headers["Content-Language"] = language.get()
    if request.args.get("lang") in LANGUAGES and request.blueprint != "api":
        cookies.write(response, COOKIE, language.get(), COOKIE_SECONDS)
    return response


def _restore(_error: BaseException | None) -> None:
    if "language_token" in g:
        language.reset(g.pop("language_token"))
