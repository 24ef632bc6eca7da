"""JSON answers, for the API and for the pages' scripts."""

import msgspec
from flask import Response, request


# The body of every error of the API. It has no docstring, which would enter the OpenAPI document.
class Error(msgspec.Struct):
    error: str
    """What went wrong, for a person to read, in the language of the request."""


def api_requested() -> bool:
    """Whether this request is for the API, be it for a route that does not exist."""
    return f"{request.path}/".startswith("/api/")


def json_response(value: object, status: int = 200) -> Response:
    """A response that holds this value as JSON."""
    return Response(msgspec.json.encode(value), status, mimetype="application/json")
