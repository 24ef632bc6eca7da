"""Logs that tell how the site is doing, and not who looked for what.

A request is named by its route, since a path can hold a record or a subject. An exception is named by its type and
its stack, since its message can quote a query. `server.log_queries` lifts both.
"""

import logging
import sys
import time
import traceback
from datetime import UTC, datetime
from logging.handlers import WatchedFileHandler
from typing import Any
from urllib.parse import quote

from flask import Flask, Response, g, request

from indexer.settings.model import Server
from indexer.support.errors import ConfigError


def install(app: Flask, settings: Server) -> None:
    """Log exceptions without what was searched, and requests too if the settings name an access log."""

    def log_exception(exc_info: Any) -> None:
        if settings.log_queries:
            app.logger.error("%s", _request(settings), exc_info=exc_info)
        else:
            app.logger.error("%s\n%s", _request(settings), _stack(exc_info[1]))

    app.log_exception = log_exception  # type: ignore[method-assign]
    if settings.access_log:
        _log_access(app, settings)


def without_requests(record: logging.LogRecord) -> bool:
    """A filter for gunicorn's log, which quotes the requests that it cannot read or answer."""
    for opening in ("Invalid request", "Error handling request"):
        if str(record.msg).startswith(opening):
            record.msg, record.args = opening, ()
    if record.exc_info and record.exc_info[1]:
        record.msg, record.args = f"{record.getMessage()}\n{_stack(record.exc_info[1])}", ()
        record.exc_info = None
    return True


def without_silent_clients(record: logging.LogRecord) -> bool:
    """A filter for gunicorn's log, to which a client that has timed out is an error."""
    return not (record.exc_info and isinstance(record.exc_info[1], BlockingIOError))


def _stack(error: BaseException) -> str:
    cause = f": {error.strerror}" if isinstance(error, OSError) and error.errno else ""
    return "".join([*traceback.format_tb(error.__traceback__), type(error).__name__, cause])


def _request(settings: Server) -> str:
    if settings.log_queries:
        target = quote(request.path) + (f"?{quote(request.query_string, '%&=+:,')}" if request.query_string else "")
    else:
        target = request.url_rule.rule if request.url_rule else "-"
    return f"{quote(request.method)} {target}"


def _log_access(app: Flask, settings: Server) -> None:
    path = settings.access_log
    try:
        handler = logging.StreamHandler(sys.stdout) if path == "-" else WatchedFileHandler(path, encoding="utf-8")
    except OSError as error:
        raise ConfigError(f"server.access_log: {path}: {error.strerror}") from error
    log = logging.Logger("sommaire.access")
    log.addHandler(handler)

    @app.before_request
    def start() -> None:
        g.started = time.perf_counter()

    @app.after_request
    def write(response: Response) -> Response:
        now, spent = datetime.now(UTC), time.perf_counter() - g.started
        log.info("%s %s %d %.0fms", f"{now:%Y-%m-%dT%H:%M:%SZ}", _request(settings), response.status_code, spent * 1000)
        return response
