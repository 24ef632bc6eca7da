"""Text is sent compressed to the clients that accept it.

What is private is not: the size of a compressed page tells how much a text that was put in it resembles its secrets
(the BREACH attack). Nor is a download, which is written while it is sent.
"""

from functools import lru_cache
from pathlib import Path

from flask import Flask, Response, current_app, request
from werkzeug.http import parse_accept_header
from zlib_ng import zlib_ng

from opac.web.site import sessions

PAGE_LEVEL = 2
STATIC_LEVEL = 9
MIN_BYTES = 400
"""A shorter body would gain next to nothing."""
_GZIP_FORMAT = 16 + zlib_ng.MAX_WBITS
_TEXT_ENDINGS = ("json", "xml", "javascript")


def install(app: Flask) -> None:
    """Compress the application's answers. It goes first, since the last to see an answer is the first installed."""
    app.after_request(_compress)


def _compress(response: Response) -> Response:
    is_static = request.endpoint == "static" and response.status_code < 400
    if not _is_text(response) or _is_private(response) or (response.is_streamed and not is_static):
        return response
    response.vary.add("Accept-Encoding")
    is_a_part = response.status_code == 206
    if is_a_part or not _accepts_gzip(request.environ.get("HTTP_ACCEPT_ENCODING", "")):
        return response
    tag, is_weak = response.get_etag()
    if tag and not is_weak:
        response.set_etag(tag, weak=True)  # A strong tag stands for the very bytes.
    if (response.content_length or 0) < MIN_BYTES or response.status_code == 304:
        return response
    if is_static:
        response.close()
        response.direct_passthrough = False
        response.headers.remove("Accept-Ranges")
        response.set_data(_static_file(_static_path(), tag))
    else:
        response.set_data(zlib_ng.compress(response.get_data(), PAGE_LEVEL, _GZIP_FORMAT))
    response.headers["Content-Encoding"] = "gzip"
    return response


def _is_text(response: Response) -> bool:
    kind = response.mimetype or ""
    return kind.startswith("text/") or kind.endswith(_TEXT_ENDINGS)


def _is_private(response: Response) -> bool:
    """Whether it is a staff page, or one that no cache may keep, such as a patron's selection."""
    return request.path.split("/")[1] in sessions.PREFIXES or "no-store" in response.headers.get("Cache-Control", "")


@lru_cache(maxsize=32)
def _accepts_gzip(header: str) -> bool:
    return parse_accept_header(header).quality("gzip") > 0


def _static_path() -> Path:
    """The file that Flask has just agreed to send."""
    assert current_app.static_folder and request.view_args
    return Path(current_app.static_folder, request.view_args["filename"])


@lru_cache(maxsize=128)
def _static_file(path: Path, _tag: str | None) -> bytes:
    """A file, compressed. Its tag changes when it does."""
    return zlib_ng.compress(path.read_bytes(), STATIC_LEVEL, _GZIP_FORMAT)
