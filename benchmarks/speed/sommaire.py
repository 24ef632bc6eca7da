"""Sommaire: the `opac` command, its server through HTTP, and its engine alone."""

import json
import os
import random
import re
import shutil
import statistics
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from itertools import cycle, islice
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil

from benchmarks.speed.measure import Client, Figures, run_watched, serving, size_on_disk, timed
from benchmarks.speed.workload import FACETS, PAGE, Search
from indexer.engine import open_store
from indexer.engine.query import All, Keys, Phrase, Prefix, Query, Retrieval, Sort, Word
from indexer.marc import iso2709
from indexer.marc.files import read_records
from indexer.marc.reading import Reading
from indexer.marc.record import MarcRecord, Packed
from indexer.settings.model import load_settings
from indexer.source import decode_source
from opac.library.shelves import MAX_RECORDS, Shelf, Shelves
from opac.search.ranking.tuning import Tuning

JSON = "HTTP, JSON"
_LOAD_SECONDS, _CLIENTS = 8, 4
_SHELVES = 6
_HOME_REQUESTS = 200


def _total(get: Client, search: Search) -> int:
    return int(re.findall(rb"\d+", get("/api/v1/search", search.params)[:30])[0])


@dataclass
class Rival:
    """A catalogue that has been measured, for a peer to take turns with."""

    figures: Figures
    folder: Path

    @contextmanager
    def serving(self) -> Iterator[Callable[[Search], int]]:
        command = [sys.executable, "-m", "opac", "serve", "--index", self.folder, "--workers", 1]
        with serving(lambda port: [*command, "--port", port]) as (port, _pid):
            yield partial(_total, Client(port))


def _engine_request(search: Search, tuning: Tuning) -> Retrieval:
    """What the peers are asked: every word as typed, and their six facets."""
    fields = tuning.fields(search.field)
    query: Query = All(tuple(Word(term, fields) for term in search.terms))
    if search.kind in ("phrase", "prefix"):
        query = Phrase(search.terms, fields) if search.kind == "phrase" else Prefix(search.terms[0], fields)
    if search.language:
        query = All((query, Keys("language", (search.language,))))
    sort = (Sort("year", descending=True),) if search.kind == "sort" else ()
    return Retrieval(query, sort=sort, limit=PAGE, facets=dict.fromkeys(FACETS, 10))


def _revised(leader: str, fields: Packed) -> bytes:
    return iso2709.write(MarcRecord(leader, [*fields, ("500", "  \x1faRevised")]))


def _next_export(records: Path, target: Path, seed: int) -> None:
    """The same export byte for byte, but for a new note in one record in a hundred."""
    every = [data + iso2709.END_OF_RECORD for data in records.read_bytes().split(iso2709.END_OF_RECORD)[:-1]]
    chosen = random.Random(seed).sample(range(len(every)), max(1, len(every) // 100))
    target.write_bytes(b"".join(every[at] for at in chosen))
    read = [item.record for item in read_records(target) if isinstance(item, Reading)]
    for at, record in zip(chosen, read, strict=True):
        every[at] = _revised(record.label, record.packed)
    target.write_bytes(b"".join(every))


def measure(
    name: str,
    records: Path,
    folder: Path,
    config: Path | None,
    warm_up: list[Search],
    searches: list[Search],
    seed: int,
    brief: bool,
) -> Figures:
    def opac(command: str, *arguments: object, catalogue: Path = folder) -> list[object]:
        return [
            sys.executable,
            "-m",
            "opac",
            command,
            *arguments,
            "--index",
            catalogue,
            *(["--config", config] if config else []),
        ]

    seconds, memory = run_watched(opac("index", records))
    settings = load_settings(config)
    index, tuning = open_store(folder, settings).open(), Tuning(settings.weights)
    figures = Figures(name, index.size, seconds, size_on_disk(folder), memory)
    figures.passes["engine alone"] = timed(
        lambda s: index.search(_engine_request(s, tuning)).total, warm_up, searches, 2
    )
    asks: dict[str, Callable[[Client, Search], int]] = {
        JSON: _total,
        "HTTP, results page": lambda get, s: bool(get("/search", s.params)),
        "HTTP, autocomplete": lambda get, s: len(
            json.loads(get("/api/v1/complete", {"q": " ".join(s.terms)[: 2 + len(s.terms[0])]}))
        ),
    }
    for title, ask in islice(asks.items(), 1 if brief else None):
        with serving(lambda port: opac("serve", "--port", port, "--workers", 1)) as (port, _pid):
            get = Client(port)
            figures.passes[title] = timed(lambda search: ask(get, search), warm_up, searches)  # noqa: B023
    with TemporaryDirectory(dir=folder.parent) as night:  # On a copy: the other measures are of a first build.
        export, copy = Path(night, records.name), shutil.copytree(folder, Path(night, "catalogue"), symlinks=True)
        _next_export(records, export, seed)
        figures.next_night = run_watched(opac("index", export, catalogue=copy))[0]
    if brief:
        return figures
    figures.others |= _under_load(opac("serve"), searches)
    ids = tuple(decode_source(source).id for source in islice(index.sources(), MAX_RECORDS))
    figures.others |= _home_page(opac("serve"), folder, searches, ids)
    figures.others["`opac search`, start to end"] = (
        f"{min(run_watched(opac('search', searches[0].params['q']))[0] for _ in range(5)):.2f} s"
    )
    changes, updated = folder.with_name("changes.mrc"), folder.with_name(f"{folder.name}-updated")
    shutil.copytree(folder, updated, copy_function=os.link)
    sources = map(decode_source, islice(index.sources(), 100))
    changes.write_bytes(b"".join(_revised(source.leader, source.fields) for source in sources))
    times = sorted(run_watched(opac("update", changes, catalogue=updated))[0] for _ in range(3))
    figures.others["`opac update`, 100 records, median of three"] = f"{times[1]:.2f} s"
    after = _under_load(opac("serve", catalogue=updated), searches)
    figures.others |= {f"After the updates: {title}": figure for title, figure in after.items()}
    return figures


def _home_page(serve: list[object], folder: Path, searches: list[Search], ids: tuple[str, ...]) -> dict[str, str]:
    """The times of a home page with six shelves: the new arrivals, the longest list allowed, and four searches."""
    shelves = Shelves(folder)
    shelves.add("List", Shelf("List", records=ids), "")
    with serving(lambda port: [*serve, "--port", port, "--workers", 1]) as (port, _pid):
        get = Client(port)
        one_of_each_kind = {search.kind: search for search in searches if _total(get, search)}
        for search in islice(cycle(one_of_each_kind.values()), _SHELVES - 2):
            shelves.add(search.kind, Shelf(search.kind, search=tuple(search.params.items())), "")
        passes = timed(lambda _number: get("/", {}).count(b'class="shelf"'), [], range(_HOME_REQUESTS), 0)
    shelves.path.unlink()
    if set(passes.totals) != {_SHELVES}:
        raise RuntimeError(f"The home page showed {passes.totals[0]} shelves, not {_SHELVES}")
    first, *later = passes.first
    cuts = statistics.quantiles(later, n=20)
    return {
        "Home page with six shelves, first request": f"{first:.1f} ms",
        "Home page with six shelves, later: median, 95th percentile": f"{cuts[9]:.1f} ms, {cuts[18]:.1f} ms",
    }


def _under_load(serve: list[object], searches: list[Search]) -> dict[str, str]:
    started = time.perf_counter()
    with serving(lambda port: [*serve, "--port", port, "--workers", 2]) as (port, pid):
        Client(port)("/search", searches[0].params)
        found = {"Server start to first results page": f"{time.perf_counter() - started:.2f} s"}
        for path in ("/api/v1/search", "/search"):
            found[f"Requests a second, {path}, {_CLIENTS} clients"] = f"{_load(port, path, searches):.0f}"
        held = psutil.Process(pid).children()[0].memory_full_info()
        found["A worker's memory after that: resident, of which its own"] = f"{held.rss >> 20} MB, {held.uss >> 20} MB"
    return found


def _load(port: int, path: str, searches: list[Search]) -> float:
    deadline = time.perf_counter() + _LOAD_SECONDS

    def client(number: int) -> int:
        get, done = Client(port), 0
        for search in cycle(searches[number::_CLIENTS]):
            if time.perf_counter() > deadline:
                break
            get(path, search.params)
            done += 1
        return done

    with ThreadPoolExecutor(_CLIENTS) as pool:
        return sum(pool.map(client, range(_CLIENTS))) / _LOAD_SECONDS
