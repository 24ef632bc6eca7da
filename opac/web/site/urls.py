"""Addresses of searches and records."""

from functools import lru_cache
from urllib.parse import quote, quote_plus

from flask import Flask, url_for
from werkzeug.routing import BaseConverter

from opac.search.request.state import SearchState
from opac.web.site.fixed import fixed


class IdConverter(BaseConverter):
    """A record's id: any text, slashes included."""

    regex = ".+"
    part_isolating = False

    def to_url(self, value: str) -> str:
        """The id, escaped to make one segment of a path."""
        return quote(value, safe="")


def install(app: Flask) -> None:
    """Let routes take a record's id, as `<id:record_id>`."""
    app.url_map.converters["id"] = IdConverter
    app.url_map.merge_slashes = False


@lru_cache(maxsize=1024)
def encoded(value: str) -> str:
    """A parameter's value, as it stands in an address."""
    return quote_plus(value, safe=":,")


def with_params(url: str, params: list[tuple[str, str]]) -> str:
    """The address with these parameters added to its query string."""
    if not params:
        return url
    return open_ended(url) + "&".join([f"{name}={encoded(value)}" for name, value in params])


def open_ended(url: str) -> str:
    """The address, ready for one more parameter to be written at its end."""
    return url + ("&" if "?" in url else "?")


def search_url(state: SearchState) -> str:
    """The address of a search's results page."""
    return with_params(fixed(url_for)("public.search"), state.params())


def filter_url(facet: str, value: str) -> str:
    """The address of the search for every record that has this value of a facet."""
    return with_params(fixed(url_for)("public.search"), [("filter", f"{facet}:{value}")])


def record_url(record_id: str, state: SearchState | None = None, page: str = "records.record") -> str:
    """The address of a record's page. With a state, the page highlights its words and leads back to its results."""
    # Browsers resolve the path segments "." and "..", however they are escaped.
    dots = record_id in (".", "..")
    url = url_for(page, id=record_id) if dots else url_for(page, record_id=record_id)
    return with_params(url, state.params() if state else [])
