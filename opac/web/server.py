"""The production server: gunicorn, or waitress on Windows. Neither keeps a log of what patrons search."""

import gc
import logging
import socket
import sys
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from urllib.parse import urljoin

from flask import Flask

from indexer.settings.model import Settings
from indexer.support.errors import SommaireError
from indexer.support.i18n import _, translations
from opac.library.accounts import AccountError, Accounts
from opac.search.request.phrasebook import Phrasebook
from opac.search.request.respelling import NUMBER_LIBRARIES
from opac.search.request.state import MAX_QUERY_LENGTH
from opac.web.app import create_app
from opac.web.site import first_account, scheduling
from opac.web.site.logs import without_requests, without_silent_clients
from opac.web.staff.updates import watcher
from opac.web.staff.updates.batches import Inbox

MAX_REQUEST_LINE = 12 * MAX_QUERY_LENGTH + 8192
"""A character takes up to 12 bytes in an address; the rest is for filters."""
THREADS = 1000
"""The most threads of a worker. They start as needed, and one that waits for a slow client costs only memory."""
SWITCH_SECONDS = 0.001
"""A search lets go of the interpreter many times, and each time waits this long for a busy thread to hand it back."""


def serve(index: Path, settings: Settings, host: str, port: int, workers: int) -> None:
    """Serve the catalogue in the folder `index` until interrupted."""
    app = create_app(index, settings)
    scheduling.install(app)
    app.ensure_sync = lambda func: func  # type: ignore[method-assign]  # No view or hook is a coroutine.
    sys.setswitchinterval(SWITCH_SECONDS)
    listener = _listen(host, port)
    if settings.updates.watch:
        Inbox(index, settings).create()
    url_host = f"[{host}]" if ":" in host else host
    url = f"http://{url_host}:{listener.getsockname()[1]}{settings.server.root}/"
    print(_("The catalogue is at %(url)s (Ctrl+C stops it).", url=url), file=sys.stderr, flush=True)
    with suppress(AccountError):  # The staff pages tell of it.
        if not Accounts(index).names():
            base = settings.server.base_url and urljoin(settings.server.base_url, f"{settings.server.root}/")
            link = (base or url) + first_account.invite(app)
            print(_("To create the first staff account, open this link. It works only once:"), file=sys.stderr)
            print(link, file=sys.stderr, flush=True)
    logging.getLogger("gunicorn.error").addFilter(without_silent_clients)
    if not settings.server.log_queries:
        logging.getLogger("gunicorn.error").addFilter(without_requests)
    _load_for_every_worker(settings)
    gc.freeze()  # Collections need not walk the libraries again, nor copy their pages into each worker.
    if sys.platform == "win32":
        import waitress

        watcher.start(app)
        # It reads a whole request before giving it a thread. Windows lets it watch 512 sockets.
        waitress.serve(app, sockets=[listener], threads=100, connection_limit=500, clear_untrusted_proxy_headers=False)
    else:
        _run_gunicorn(app, listener, workers)


def _load_for_every_worker(settings: Settings) -> None:
    """Load before the workers are forked what each would load for a patron who waits. They then share one copy."""
    translations(settings.library.language)
    Phrasebook(settings.wording)
    for library in NUMBER_LIBRARIES:
        import_module(library)


def _listen(host: str, port: int) -> socket.socket:
    """The listening socket. It is bound here, so that a port in use is one clear error instead of retries."""
    try:
        listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, OverflowError) as error:
        message = _(
            "Cannot listen on %(host)s, port %(port)s: %(cause)s. Choose another --host or --port.",
            host=host,
            port=port,
            cause=error,
        )
        raise SommaireError(message) from error
    # Connections inherit this. Without it, a response's body waits 40 ms for its headers to be acknowledged.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _threads() -> int:
    """How many threads the limit on open files allows: each may need two, beside idle connections and the index."""
    import resource

    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    wanted = 4 * THREADS
    if 0 <= soft < wanted:
        wanted = min(wanted, hard) if hard >= 0 else wanted
        resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))
    return wanted // 4


def _run_gunicorn(app: Flask, listener: socket.socket, workers: int) -> None:
    from gunicorn.app.base import BaseApplication
    from gunicorn.http import message

    # `limit_request_line` offers at most 8,190 bytes, too few for the longest query, or else no limit, which would
    # let one client fill the memory. So its ceiling is raised, although gunicorn does not document it.
    message.MAX_REQUEST_LINE = MAX_REQUEST_LINE
    threads = _threads()
    options = {
        "bind": f"fd://{listener.detach()}",
        "workers": workers,
        "worker_class": "opac.web.worker.Worker",
        "post_fork": "opac.web.worker.post_fork",
        "post_worker_init": lambda _worker: watcher.start(app),  # A thread would not survive the fork.
        "worker_exit": "opac.web.worker.worker_exit",
        "threads": threads,
        "worker_connections": 2 * threads,
        "accesslog": None,
        "forwarded_allow_ips": "",  # gunicorn would trust loopback; `proxy` decides instead.
        "loglevel": "warning",
        "limit_request_line": MAX_REQUEST_LINE,
        "graceful_timeout": 6,  # Five for requests, and one for the worker to leave.
        "control_socket_disable": True,
    }

    class Server(BaseApplication):  # type: ignore[misc]
        def load_config(self) -> None:
            for name, value in options.items():
                self.cfg.set(name, value)

        def load(self) -> Flask:
            return app

    Server().run()
