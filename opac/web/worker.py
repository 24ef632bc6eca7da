"""The threads of a gunicorn worker, managed so that no client can keep the others out.

gunicorn invites a worker to choose its thread pool, and calls the two hooks at the end of this module. The pool assumes
that each task is a function and a connection with a `sock`, and that the function returns True to keep the connection
or False to close it. gunicorn does not document that: `tests/opac/web/test_server.py` checks it.
"""

import select
import socket
import struct
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from threading import Lock
from typing import Any

from gunicorn.workers.gthread import ThreadWorker

SILENCE_SECONDS = 60
"""A client that sends or reads nothing for so long, in the middle of a request, is dropped."""
LINGER_MILLISECONDS = 20
"""A thread waits this long for its connection's next request: handing it back costs as much as a short answer."""
MAX_IN_A_ROW = 50
"""The most requests of one connection that a thread answers before handing it back."""
CLOSING_SECONDS = 2
"""How long a client has to close its end of the connection, once it has been answered."""
MAX_DISCARDED_BYTES = 65_536
"""The most that is read and thrown away while waiting for a client to close."""


class ClientThreads(ThreadPoolExecutor):
    """A pool with a thread for each client. When threads run out, the client that has had one longest is dropped."""

    def __init__(self, size: int) -> None:
        super().__init__(max_workers=size)
        self._size = size
        self._clients: dict[socket.socket, None] = {}
        """The clients that have a thread, oldest first."""
        self._clients_lock = Lock()

    def submit(self, answer: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        """Give a thread to a connection, the only argument. `answer` reads and answers one request on it."""
        (connection,) = args
        with self._clients_lock:
            if len(self._clients) >= self._size:
                oldest = next(iter(self._clients))
                del self._clients[oldest]
                _hang_up(oldest)
            self._clients[connection.sock] = None
        return super().submit(self._serve, connection.sock, lambda: answer(connection))

    def drop_clients(self) -> None:
        """Hang up on every client that has a thread."""
        with self._clients_lock:
            for client in self._clients:
                _hang_up(client)

    def _serve(self, client: socket.socket, answer: Callable[[], object]) -> object:
        """Answer a client while its requests follow closely. Returns what gunicorn said of the last one."""
        try:
            _limit_silence(client)
            for _request in range(MAX_IN_A_ROW):
                keep_open = answer()
                if keep_open is not True or not _asks_again(client):
                    break
            if not keep_open:
                # gunicorn would wait for the client in the thread that accepts connections.
                _wait_for_close(client)
                _hang_up(client)
            return keep_open
        finally:
            with self._clients_lock:
                self._clients.pop(client, None)


class Worker(ThreadWorker):  # type: ignore[misc]
    """gunicorn's threaded worker, with `ClientThreads` as its pool."""

    client_threads: ClientThreads | None = None

    def get_thread_pool(self) -> ClientThreads:
        """The pool that serves this worker's connections."""
        self.client_threads = ClientThreads(self.cfg.threads)
        return self.client_threads


def post_fork(_server: object, worker: Worker) -> None:
    """Make a worker give up on its requests a second before its parent would kill it and leave it unreaped."""
    worker.cfg.set("graceful_timeout", worker.cfg.graceful_timeout - 1)


def worker_exit(_server: object, worker: Worker) -> None:
    """Drop a worker's remaining clients, since its process cannot end while a thread waits for one."""
    if worker.client_threads:
        worker.client_threads.drop_clients()


def _limit_silence(client: socket.socket) -> None:
    """Set the timeouts in the system, because gunicorn would undo `settimeout`."""
    for option in (socket.SO_RCVTIMEO, socket.SO_SNDTIMEO):
        client.setsockopt(socket.SOL_SOCKET, option, struct.pack("ll", SILENCE_SECONDS, 0))


def _asks_again(client: socket.socket) -> bool:
    poller = select.poll()
    poller.register(client, select.POLLIN)
    return bool(poller.poll(LINGER_MILLISECONDS))


def _wait_for_close(client: socket.socket) -> None:
    """Let the client close first: closing with its bytes unread would reset the connection, and cut the answer."""
    deadline = time.monotonic() + CLOSING_SECONDS
    discarded = 0
    with suppress(OSError):
        client.shutdown(socket.SHUT_WR)
        while discarded < MAX_DISCARDED_BYTES and (seconds_left := deadline - time.monotonic()) > 0:
            client.settimeout(seconds_left)
            received = client.recv(4096)
            if not received:
                return
            discarded += len(received)


def _hang_up(client: socket.socket) -> None:
    """Wake whichever thread waits for this client, and leave the closing to gunicorn."""
    with suppress(OSError):
        client.shutdown(socket.SHUT_RDWR)
