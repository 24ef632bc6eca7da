"""Limits how many requests a server process works on at once. Each has a thread, but needs a slot to work.

A request holds no slot while it waits for its client or for the library system, so a slow one delays nobody.
Pages, downloads and harvests each have their own slots, so however many downloads and harvests there are, a search
competes with one of each at most.
"""

import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext
from queue import SimpleQueue
from threading import BoundedSemaphore
from typing import IO

from flask import Flask, Response, g, request
from werkzeug.exceptions import ServiceUnavailable

PAGE_SLOTS = 4
"""How many pages and API answers are worked on at once."""
MAX_DOWNLOADS = 8
"""The most downloads of a result set, at work or queued. Further ones are refused."""
MAX_HARVESTS = 64
"""The most requests to `HARVEST_ENDPOINTS`, at work or queued. Further ones are refused."""
MAX_WAITING = 32
"""The most requests that wait for the library system. Further ones do without its answer."""
RETRY_SECONDS = 30
"""When a refused client is told to come back."""
GIVE_WAY_SECONDS = 0.1
"""How long each piece of a download lets pages go first."""
DOWNLOAD_ENDPOINT = "exports.results"
HARVEST_ENDPOINTS = ("exports.records", "sru.endpoint", "oai.endpoint", "crawlers.sitemap")

_waiting_limit = BoundedSemaphore(MAX_WAITING)


class RequestQueue:
    """The slots for one kind of request, and the requests that hold one or wait for one."""

    def __init__(self, slots: int, max_requests: float = float("inf")) -> None:
        self._max_requests = max_requests
        self.requests: set[Ticket] = set()
        self.free_slots: SimpleQueue[None] = SimpleQueue()
        for _slot in range(slots):
            self.free_slots.put(None)

    def is_full(self) -> bool:
        """Whether a further request must be refused."""
        return len(self.requests) >= self._max_requests


class Ticket:
    """One request's means to take a slot of its queue, and to give it back."""

    def __init__(self, queue: RequestQueue) -> None:
        self.queue = queue

    def acquire(self) -> None:
        """Join the queue, and wait for a slot."""
        self.queue.requests.add(self)
        self.queue.free_slots.get()

    def release(self) -> None:
        """Give the slot back, and leave the queue."""
        self.queue.requests.remove(self)
        self.queue.free_slots.put(None)

    @contextmanager
    def released(self) -> Iterator[None]:
        """Give the slot back for the length of a `with` block, then wait for another."""
        self.release()
        try:
            yield
        finally:
            self.acquire()


class _RequestBody:
    """A request's body, whose reader gives up its slot until the bytes have come."""

    def __init__(self, stream: IO[bytes], ticket: Ticket) -> None:
        self._stream = stream
        self._ticket = ticket

    def read(self, size: int = -1) -> bytes:
        with self._ticket.released():
            return self._stream.read(size)


@contextmanager
def waiting() -> Iterator[bool]:
    """Give up the request's slot while it waits for another server. Yields False if too many already wait."""
    if not _waiting_limit.acquire(blocking=False):
        yield False
        return
    try:
        with g.ticket.released() if "ticket" in g else nullcontext():
            yield True
    finally:
        _waiting_limit.release()


def install(app: Flask) -> None:
    """Make every request of the application wait for a slot."""
    pages = RequestQueue(PAGE_SLOTS)
    downloads = RequestQueue(1, MAX_DOWNLOADS)
    harvests = RequestQueue(1, MAX_HARVESTS)
    queues = {DOWNLOAD_ENDPOINT: downloads, **dict.fromkeys(HARVEST_ENDPOINTS, harvests)}

    @app.before_request
    def acquire_slot() -> None:
        queue = queues.get(request.endpoint or "", pages)
        if queue.is_full():
            raise ServiceUnavailable(retry_after=RETRY_SECONDS)
        ticket = Ticket(queue)
        ticket.acquire()
        g.ticket = ticket
        request.environ["wsgi.input"] = _RequestBody(request.environ["wsgi.input"], ticket)

    @app.after_request
    def schedule_stream(response: Response) -> Response:
        if response.is_streamed and "ticket" in g and g.ticket.queue is not pages:
            response.response = _scheduled_pieces(response.iter_encoded(), g.ticket.queue, pages)
        return response

    @app.teardown_request
    def release_slot(_error: BaseException | None) -> None:
        if ticket := g.pop("ticket", None):
            ticket.release()


def _scheduled_pieces(pieces: Iterable[bytes], queue: RequestQueue, pages: RequestQueue) -> Iterator[bytes]:
    """The pieces of a streamed answer, each made while holding a slot and sent without it."""
    remaining = iter(pieces)
    ticket = Ticket(queue)
    while True:
        ticket.acquire()
        try:
            _give_way_to(pages)
            piece = next(remaining, None)
        finally:
            ticket.release()
        if piece is None:
            return
        yield piece


def _give_way_to(queue: RequestQueue) -> None:
    """Wait until the queue is empty, for `GIVE_WAY_SECONDS` at most."""
    deadline = time.monotonic() + GIVE_WAY_SECONDS
    while queue.requests and time.monotonic() < deadline:
        time.sleep(GIVE_WAY_SECONDS / 20)
