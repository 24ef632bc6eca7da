"""Clocks, a memory gauge, and what is recorded of an engine."""

import http.client
import socket
import statistics
import subprocess
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from typing import TypeVar
from urllib.parse import urlencode

import psutil

T = TypeVar("T")
_TURN = 10
_IDLE_SECONDS = 1.5
"""A client that has waited longer for its turn connects again, since our server hangs up after two seconds."""


@dataclass
class Passes:
    """Milliseconds for each query the first time and when repeated, and its number of hits, or a page's bytes."""

    first: list[float]
    repeated: list[float]
    totals: list[int]


@dataclass
class Figures:
    name: str
    records: int
    seconds: float
    disk: int
    memory: int | None = None
    next_night: float | None = None
    """Seconds to index the export again, with one record in a hundred changed."""
    next_night_with_tables: float | None = None
    """The same, when tables of contents have been added to one record in a hundred."""
    worker_memory: int | None = None
    passes: dict[str, Passes] = field(default_factory=dict)
    named: dict[str, dict[str, float]] = field(default_factory=dict)
    """By kind of work, the median of each named query's first times, in milliseconds."""
    others: dict[str, str] = field(default_factory=dict)


class Client:
    """One HTTP connection to a server on loopback, kept open."""

    def __init__(self, port: int, headers: dict[str, str] | None = None) -> None:
        self._headers = headers or {}
        self._last_answer = time.monotonic()
        self._connection = http.client.HTTPConnection("127.0.0.1", port)

    def __call__(self, path: str, params: dict[str, str], json: bytes | None = None) -> bytes:
        """The body of the answer, as it was sent. With `json`, the request is a POST."""
        if time.monotonic() - self._last_answer > _IDLE_SECONDS:
            self._connection.close()
        method, headers = ("POST", {"Content-Type": "application/json"}) if json else ("GET", self._headers)
        self._connection.request(method, f"{path}?{urlencode(params)}", json, headers)
        response = self._connection.getresponse()
        self._last_answer = time.monotonic()
        if response.status != 200:
            raise RuntimeError(f"{path} {params} answered {response.status}: {response.read(500)!r}")
        return response.read()


def percentile_95(times: Sequence[float]) -> float:
    return statistics.quantiles(times, n=20)[18]


def timed(ask: Callable[[T], int], warm_up: Sequence[T], queries: Sequence[T], repeats: int = 1) -> Passes:
    return timed_in_turns([ask], warm_up, queries, repeats)[0]


def timed_in_turns(
    asks: Sequence[Callable[[T], int]], warm_up: Sequence[T], queries: Sequence[T], repeats: int = 1
) -> list[Passes]:
    """Engines take a few queries each in turn, so that a machine whose speed drifts treats them alike.

    Other queries come first, so that "first time" measures the query and not the start of a process.
    """
    for ask, query in product(asks, warm_up):
        ask(query)
    measured = [Passes([], [], []) for _ask in asks]
    for repeat, start in product(range(1 + repeats), range(0, len(queries), _TURN)):
        for ask, passes in zip(asks, measured, strict=True):
            for query in queries[start : start + _TURN]:
                started = time.perf_counter()
                total = ask(query)
                spent = (time.perf_counter() - started) * 1000
                if not repeat:
                    passes.first.append(spent)
                    passes.totals.append(total)
                elif repeat == repeats:
                    passes.repeated.append(spent)
    return measured


def run_watched(command: Sequence[object], folder: Path | None = None, server: int | None = None) -> tuple[float, int]:
    """Wall time, and the peak of the resident memory of the process, its children and the server that it feeds."""
    started, peak, fed = time.perf_counter(), 0, [psutil.Process(server)] if server else []
    process = psutil.Popen(list(map(str, command)), cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    while True:
        with suppress(psutil.Error):
            watched = (process, *process.children(recursive=True), *fed)
            peak = max(peak, sum(one.memory_info().rss for one in watched))
        with suppress(psutil.TimeoutExpired):
            if status := process.wait(0.25):
                raise subprocess.CalledProcessError(status, list(map(str, command)))
            return time.perf_counter() - started, peak


def size_on_disk(folder: Path) -> int:
    return sum(path.stat().st_blocks * 512 for path in folder.rglob("*") if path.is_file())


@contextmanager
def serving(command: Callable[[int], Sequence[object]], folder: Path | None = None) -> Iterator[tuple[int, int]]:
    """Start a server on a free loopback port. Yield the port and the process id."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    process = subprocess.Popen(
        list(map(str, command(port))), cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    try:
        for _ in range(3000):
            with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
                break
            time.sleep(0.01)
        yield port, process.pid
    finally:
        process.terminate()
        process.wait()
