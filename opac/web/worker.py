"""gunicorn's threaded worker, changed so that no client can keep the others out."""

import select
import socket
import struct
from contextlib import suppress
from typing import Any

from gunicorn import util
from gunicorn.workers.gthread import ThreadWorker

SILENCE_SECONDS = 60
"""A client that sends or reads nothing for so long, in the middle of a request, is dropped."""
LINGER_MILLISECONDS, MAX_IN_A_ROW = 20, 50
"""A thread waits this long for its connection's next request: handing it back costs as much as a short answer."""


class Worker(ThreadWorker):  # type: ignore[misc]
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._open: dict[Any, None] = {}
        """The connections that have a thread, oldest request first. Only the main thread uses it."""

    def run(self) -> None:
        # Ends before the parent loses patience, which would kill this process and leave it unreaped.
        self.cfg.set("graceful_timeout", self.cfg.graceful_timeout - 1)
        try:
            super().run()
        finally:  # The process cannot end while a thread waits for a client.
            for conn in self._open:
                _hang_up(conn.sock)

    def enqueue_req(self, conn: Any) -> None:
        """When threads run out, the request that has lasted longest makes room."""
        if len(self._open) >= self.cfg.threads:
            del self._open[oldest := next(iter(self._open))]
            _hang_up(oldest.sock)
        self._open[conn] = None
        super().enqueue_req(conn)

    def finish_request(self, conn: Any, fs: Any) -> None:
        self._open.pop(conn, None)
        super().finish_request(conn, fs)

    def handle(self, conn: Any) -> Any:
        if not conn.initialized:
            for option in (socket.SO_RCVTIMEO, socket.SO_SNDTIMEO):  # gunicorn would undo `settimeout`.
                conn.sock.setsockopt(socket.SOL_SOCKET, option, struct.pack("ll", SILENCE_SECONDS, 0))
        for _request in range(MAX_IN_A_ROW):
            if (kept := super().handle(conn)) is not True or not self.alive or not _asks_again(conn.sock):
                break
        if not kept:
            # gunicorn gives a client two seconds to close its end, in the thread that accepts. Wait in this one.
            with suppress(OSError):
                util.close_graceful(conn.sock.dup())
            _hang_up(conn.sock)
        return kept


def _asks_again(client: socket.socket) -> bool:
    (watch := select.poll()).register(client, select.POLLIN)
    return bool(watch.poll(LINGER_MILLISECONDS))


def _hang_up(client: socket.socket) -> None:
    """Wakes whichever thread waits on it, and leaves the closing to gunicorn."""
    with suppress(OSError):
        client.shutdown(socket.SHUT_RDWR)
