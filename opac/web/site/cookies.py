"""The patron's cookies. A room shares the library's; a kiosk has its own, which end when the browser closes."""

from flask import Response, request

from opac.web.site.rooms import home_url, is_kiosk, library_root

_KIOSK = "kiosk_"
"""A kiosk's cookies need other names, since a browser sends it the library's too."""


def read(name: str) -> str:
    """The value of one of the patron's cookies, or an empty text."""
    return request.cookies.get(_KIOSK + name if is_kiosk() else name, "")


def write(response: Response, name: str, value: str, seconds: int) -> None:
    """Set one of the patron's cookies. With 0 seconds, delete it."""
    response.set_cookie(
        _KIOSK + name if is_kiosk() else name,
        value,
        max_age=None if is_kiosk() and seconds else seconds,
        path=home_url() if is_kiosk() else library_root() or "/",
        secure=request.is_secure,
        httponly=True,
        samesite="Lax",
    )


def of_the_kiosk() -> list[str]:
    """The names, as `read` takes them, of the kiosk's cookies that came with this request."""
    return [name.removeprefix(_KIOSK) for name in request.cookies if name.startswith(_KIOSK) and name.isidentifier()]
