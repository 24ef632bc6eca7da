"""Errors as a page, or as `{"error": MESSAGE}` under /api."""

from flask import Flask, Response, current_app, render_template
from werkzeug.exceptions import HTTPException, NotFound

from indexer.support.errors import CatalogueError
from indexer.support.i18n import N_, _
from opac.search.request.state import BadRequest
from opac.web.site.answers import Error, api_requested, json_response
from opac.web.site.context import OutsideTheRoom

TITLES = {
    400: N_("This request cannot be answered"),
    404: N_("Page not found"),
    500: N_("Something went wrong"),
    503: N_("The catalogue is unavailable"),
}


def install(app: Flask) -> None:
    """Have the application answer errors with a page, or with JSON under /api."""
    app.register_error_handler(BadRequest, _bad_request)
    app.register_error_handler(CatalogueError, _unavailable)
    app.register_error_handler(OutsideTheRoom, _outside_the_room)
    app.register_error_handler(HTTPException, _http_error)


def _answer(status: int, message: str) -> Response:
    if api_requested():
        return json_response(Error(message), status)
    title = _(TITLES.get(status, TITLES[400]))
    return Response(render_template("error.html", status=status, title=title, message=message), status)


def _bad_request(error: BadRequest) -> Response:
    return _answer(400, str(error))


def _outside_the_room(error: OutsideTheRoom) -> Response:
    if api_requested():
        return _http_error(error)
    return Response(render_template("rooms/elsewhere.html", message=error.description), 404)


def _unavailable(error: CatalogueError) -> Response:
    # The cause names folders of the server: it is for the log, not for the public.
    current_app.logger.error("%s", error)
    response = _answer(503, _("Please try again in a few minutes, or ask the library’s staff."))
    response.headers["Retry-After"] = "60"
    return response


def _http_error(error: HTTPException) -> Response:
    status = error.code or 500
    if error.description and error.description != type(error).description:
        message = error.description
    elif isinstance(error, NotFound):
        message = _("There is nothing at this address. Check it, or search the catalogue.")
    elif status >= 500:
        message = _("Please try again in a few minutes, or ask the library’s staff.")
    else:
        message = _(TITLES[400])
    response = _answer(status, message)
    response.headers.extend([header for header in error.get_headers() if header[0] != "Content-Type"])
    return response
