"""Shares a server process among requests, which each have a thread but take turns to work.

A request holds no turn while it waits for its client or for the library system, so a slow one delays nobody.
Downloads and harvests have lanes of their own, so however many there are, a search competes with one of each
at most.
"""

import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext
from queue import SimpleQueue
from threading import BoundedSemaphore
from typing import IO

from flask import Flask, Response, g, request
from werkzeug.exceptions import ServiceUnavailable

AT_ONCE = 4
MAX_DOWNLOADS, MAX_HARVESTS = 8, 64
"""At work or in line. Further ones are refused."""
MAX_WAITING = 32
"""For the library system. Further ones do without its answer."""
RETRY_SECONDS = 30
GIVE_WAY_SECONDS = 0.1
"""How long each piece of a download lets pages go first."""

_seats = BoundedSemaphore(MAX_WAITING)


class Lane:
    def __init__(self, at_once: int, most: float = float("inf")) -> None:
        self.most = most
        self.present: set[object] = set()
        """Who is at work or in line."""
        self._turns: SimpleQueue[None] = SimpleQueue()
        for _turn in range(at_once):
            self._turns.put(None)

    def enter(self, who: object) -> None:
        self.present.add(who)
        self._turns.get()

    def leave(self, who: object) -> None:
        self.present.remove(who)
        self._turns.put(None)

    @contextmanager
    def aside(self, who: object) -> Iterator[None]:
        self.leave(who)
        try:
            yield
        finally:
            self.enter(who)


class _Body:
    """A request's body, whose reader gives up its turn until the bytes have come."""

    def __init__(self, stream: IO[bytes], lane: Lane, who: object) -> None:
        self._stream, self._lane, self._who = stream, lane, who

    def read(self, size: int = -1) -> bytes:
        with self._lane.aside(self._who):
            return self._stream.read(size)


@contextmanager
def waiting() -> Iterator[bool]:
    """Gives up the request's turn while it waits for another server. Yields False if too many already do."""
    if not _seats.acquire(blocking=False):
        yield False
        return
    try:
        with g.turn[0].aside(g.turn[1]) if "turn" in g else nullcontext():
            yield True
    finally:
        _seats.release()


def install(app: Flask) -> None:
    pages, downloads, harvests = Lane(AT_ONCE), Lane(1, MAX_DOWNLOADS), Lane(1, MAX_HARVESTS)
    lanes = {
        "exports.results": downloads,
        **dict.fromkeys(("exports.records", "sru.endpoint", "oai.endpoint", "crawlers.sitemap"), harvests),
    }

    @app.before_request
    def wait() -> None:
        lane, who = lanes.get(request.endpoint or "", pages), object()
        if len(lane.present) >= lane.most:
            raise ServiceUnavailable(retry_after=RETRY_SECONDS)
        lane.enter(who)
        g.turn = lane, who
        request.environ["wsgi.input"] = _Body(request.environ["wsgi.input"], lane, who)

    @app.after_request
    def stream(response: Response) -> Response:
        if response.is_streamed and "turn" in g and (lane := g.turn[0]) is not pages:
            response.response = _in_turns(response.iter_encoded(), lane, pages)
        return response

    @app.teardown_request
    def done(_error: BaseException | None) -> None:
        if turn := g.pop("turn", None):
            turn[0].leave(turn[1])


def _in_turns(pieces: Iterable[bytes], lane: Lane, first: Lane) -> Iterator[bytes]:
    """Each piece is made in a turn, and sent outside it."""
    remaining = iter(pieces)
    while True:
        lane.enter(remaining)
        try:
            limit = time.monotonic() + GIVE_WAY_SECONDS
            while first.present and time.monotonic() < limit:
                time.sleep(GIVE_WAY_SECONDS / 20)
            piece = next(remaining, None)
        finally:
            lane.leave(remaining)
        if piece is None:
            return
        yield piece
