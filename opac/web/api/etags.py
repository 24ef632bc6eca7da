"""ETags made from what an answer depends on, not from the answer, so that a 304 costs no search.

The latest answers are kept under their tags, so that a repeated request costs none either.
"""

import hashlib
import os
import weakref
from collections.abc import Callable, Iterable
from functools import cache, wraps
from pathlib import Path
from typing import ParamSpec

import msgspec
from flask import Response, request
from werkzeug.datastructures import ETags

import indexer
from indexer.settings.model import Settings
from indexer.support.cache import LRUCache
from indexer.support.i18n import language
from indexer.support.resources import CONFIG, TEMPLATES
from opac.web.site.context import searcher, site
from opac.web.site.rooms import room

P = ParamSpec("P")
_ADDRESS = ("wsgi.url_scheme", "HTTP_HOST", "SCRIPT_NAME", "PATH_INFO", "QUERY_STRING")
_NO_TAGS = ETags()
RELEASE = (Path(indexer.__file__).parent, Path(__file__).parents[2], CONFIG, TEMPLATES / "translations")
"""A release is known by its files: a checkout changes without changing its version number."""


def install() -> None:
    """Read the release's files now, while they are those that the server runs."""
    _files_digest(RELEASE)


def _site_digest(settings: Settings) -> str:
    return _digest([_files_digest(RELEASE), settings])


def _answers(settings: Settings) -> LRUCache[bytes]:
    return LRUCache(settings.search.cache_megabytes << 17, len)  # An eighth of what the engine has.


def revalidated(reads_catalogue: bool = True) -> Callable[[Callable[P, object]], Callable[P, Response]]:
    """A decorator that answers with what a view returns, as JSON, with an ETag and a cache.

    The view's answer must follow from its address, the language, the site, the room and the catalogue alone.
    """

    def decorate(view: Callable[P, object]) -> Callable[P, Response]:
        @wraps(view)
        def answer(*args: P.args, **kwargs: P.kwargs) -> Response:
            tag = _tag(reads_catalogue)
            headers = [("ETag", f'W/"{tag}"'), ("Cache-Control", "no-cache")]
            client_tags = request.if_none_match if "HTTP_IF_NONE_MATCH" in request.environ else _NO_TAGS
            if client_tags.is_strong(tag) or client_tags.is_weak(tag):
                return Response(status=304, headers=headers)
            body = _cached_body(tag, reads_catalogue, lambda: view(*args, **kwargs))
            if client_tags.star_tag:  # "*" asks whether there is any answer, which only the view can tell.
                return Response(status=304, headers=headers)
            return Response(body, headers=headers, content_type="application/json")

        return answer

    return decorate


def _tag(reads_catalogue: bool) -> str:
    """A digest of all that the answer depends on.

    With the address in it, a tag that matches proves that this very request once succeeded.
    """
    causes: list[object] = [site().derived(_site_digest), language.get(), *map(request.environ.get, _ADDRESS)]
    if reads_catalogue:
        current = searcher()
        causes += [current.index.name, current.tuning, site().catalogue.meaning.stamp(), room()]
    return _digest(causes)


def _cached_body(tag: str, reads_catalogue: bool, view: Callable[[], object]) -> bytes:
    """The body kept under this tag, or else the one that the view gives, which is then kept."""
    # An index is opened again when one of its files was touched, and must then answer for itself.
    index = weakref.ref(searcher().index) if reads_catalogue else None
    answers = site().derived(_answers)
    body = answers.get((tag, index))
    if body is None:
        body = msgspec.json.encode(view())
        answers.put((tag, index), body)
    return body


def _digest(value: object) -> str:
    return hashlib.blake2b(msgspec.msgpack.encode(value, order="deterministic"), digest_size=16).hexdigest()


@cache
def _files_digest(folders: Iterable[Path]) -> str:
    contents = []
    for top in folders:
        for folder, _subfolders, names in sorted(os.walk(top)):
            for name in sorted(names):
                if name.endswith((".py", ".po", ".toml")):
                    contents.append(Path(folder, name).read_bytes())
    return _digest(contents)
