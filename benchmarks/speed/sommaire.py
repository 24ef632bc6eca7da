"""Sommaire: the `opac` command, its server through HTTP, and its engine alone."""

import json
import os
import re
import shutil
import statistics
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from functools import partial
from itertools import cycle, islice
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil

from benchmarks.speed import nights
from benchmarks.speed.measure import Client, Figures, Passes, run_watched, serving, size_on_disk, timed, timed_in_turns
from benchmarks.speed.workload import FACETS, OUR_WORK, PAGE, Search, Work, Workload
from indexer.engine import open_store
from indexer.engine.interface import Index
from indexer.engine.query import All, Keys, Phrase, Prefix, Query, Retrieval, Sort, Word
from indexer.settings.model import load_settings
from indexer.source import decode_source
from opac.library.shelves import MAX_RECORDS, Shelf, Shelves
from opac.search.ranking.tuning import Tuning

JSON = "HTTP, JSON"
RESULTS_PAGE = "HTTP, results page"
COMPLETION = "HTTP, autocomplete"
_BROWSER = {
    "Accept": "text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8",
    "Accept-Encoding": "gzip",
    "Accept-Language": "fr,fr-FR;q=0.8,en;q=0.5",
    "User-Agent": "Mozilla/5.0 (X11; Linux x86_64; rv:128.0) Gecko/20100101 Firefox/128.0",
}
_LOAD_SECONDS, _CLIENTS = 8, 4
_SHELVES = 6
_HOME_REQUESTS = 200


@dataclass(frozen=True)
class Catalogue:
    """A catalogue's folder, and the file of its settings if it has one."""

    folder: Path
    config: Path | None = None

    def command(self, name: str, *arguments: object) -> list[object]:
        """The `opac` command of this name."""
        config = ["--config", self.config] if self.config else []
        return [sys.executable, "-m", "opac", name, *arguments, "--index", self.folder, *config]

    def served(self, workers: int = 1) -> AbstractContextManager[tuple[int, int]]:
        """A new server, whose caches are empty. It gives its port and its process id."""
        return serving(lambda port: self.command("serve", "--port", port, "--workers", workers))

    @contextmanager
    def asked_for(self, work: Work) -> Iterator[Callable[[Search], int]]:
        """A function that asks a new server for this work, and gives the number of hits."""
        extras = {"facets": ",".join(work.facets), "explain": "on" if work.explained else "off"}
        with self.served() as (port, _pid):
            yield partial(_total, Client(port), extras=extras)


def _total(get: Client, search: Search, extras: dict[str, str] | None = None) -> int:
    return int(re.findall(rb"\d+", get("/api/v1/search", search.params | (extras or {}))[:30])[0])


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


def measure(name: str, records: Path, catalogue: Catalogue, workload: Workload, seed: int, brief: bool) -> Figures:
    """Build the catalogue from `records`, and measure it. With `brief`, only builds, the engine and JSON searches."""
    seconds, memory = run_watched(catalogue.command("index", records))
    settings = load_settings(catalogue.config)
    index, tuning = open_store(catalogue.folder, settings).open(), Tuning(settings.weights)
    figures = Figures(name, index.size, seconds, size_on_disk(catalogue.folder), memory)
    warm_up, searches = workload.warm_up, workload.searches
    figures.passes["engine alone"] = timed(
        lambda search: index.search(_engine_request(search, tuning)).total, warm_up, searches, 2
    )
    if brief:
        with catalogue.asked_for(OUR_WORK) as ask:
            figures.passes[JSON] = timed(ask, warm_up, searches)
    else:
        figures.passes |= _pages_and_json(catalogue, workload)
        with catalogue.served() as (port, _pid):
            figures.passes[COMPLETION] = timed(partial(_completions, Client(port)), warm_up, searches)
    _measure_nights(figures, records, catalogue, seed)
    if not brief:
        _measure_serving(figures, catalogue, index, searches)
        _measure_updates(figures, catalogue, index, searches)
    return figures


def measure_pages(catalogue: Catalogue, workload: Workload) -> Figures:
    """The results pages and JSON searches of a catalogue that is already built."""
    size = open_store(catalogue.folder, load_settings(catalogue.config)).open().size
    return Figures("Sommaire", size, seconds=0, disk=0, passes=_pages_and_json(catalogue, workload))


def _pages_and_json(catalogue: Catalogue, workload: Workload) -> dict[str, Passes]:
    """JSON searches and a browser's results pages, in turns. Each has its own server, and so its own caches."""
    with catalogue.asked_for(OUR_WORK) as ask_json, catalogue.served() as (port, _pid):
        browser = Client(port, _BROWSER)
        asks = [ask_json, lambda search: len(browser("/search", search.params))]
        return dict(zip((JSON, RESULTS_PAGE), timed_in_turns(asks, workload.warm_up, workload.searches), strict=True))


def _completions(get: Client, search: Search) -> int:
    typed = " ".join(search.terms)[: 2 + len(search.terms[0])]
    return len(json.loads(get("/api/v1/complete", {"q": typed})))


def _measure_nights(figures: Figures, records: Path, catalogue: Catalogue, seed: int) -> None:
    """Time the next night's export, without added tables and with them. Each has a copy of the first build."""
    settings = load_settings(catalogue.config)
    with TemporaryDirectory(dir=catalogue.folder.parent) as night:
        export = Path(night, records.name)
        nights.write_next_export(records, export, seed)
        plain = _copied(catalogue, Path(night, "plain"))
        figures.next_night = run_watched(plain.command("index", export))[0]
        if catalogue.config:  # It may name a cluster, which the copies would share.
            return
        shutil.rmtree(plain.folder)
        enriched = _copied(catalogue, Path(night, "enriched"))
        nights.add_tables(enriched.folder, settings, seed)
        figures.next_night_with_tables = run_watched(enriched.command("index", export))[0]
        nights.check_tables(enriched.folder, settings)


def _copied(catalogue: Catalogue, folder: Path) -> Catalogue:
    return Catalogue(shutil.copytree(catalogue.folder, folder, symlinks=True), catalogue.config)


def _measure_serving(figures: Figures, catalogue: Catalogue, index: Index, searches: list[Search]) -> None:
    """Time a server under load, the home page and the `search` command."""
    under_load, figures.worker_memory = _under_load(catalogue, searches)
    figures.others |= under_load
    ids = tuple(decode_source(source).id for source in islice(index.sources(), MAX_RECORDS))
    figures.others |= _home_page(catalogue, searches, ids)
    search = catalogue.command("search", searches[0].params["q"])
    figures.others["`opac search`, start to end"] = f"{min(run_watched(search)[0] for _ in range(5)):.2f} s"


def _measure_updates(figures: Figures, catalogue: Catalogue, index: Index, searches: list[Search]) -> None:
    """Time small updates of a copy of the catalogue, and then a server under load."""
    folder = catalogue.folder
    changes = folder.with_name("changes.mrc")
    updated = Catalogue(folder.with_name(f"{folder.name}-updated"), catalogue.config)
    shutil.copytree(folder, updated.folder, copy_function=os.link)
    sources = map(decode_source, islice(index.sources(), 100))
    changes.write_bytes(b"".join(nights.revised(source.leader, source.fields) for source in sources))
    times = sorted(run_watched(updated.command("update", changes))[0] for _ in range(3))
    figures.others["`opac update`, 100 records, median of three"] = f"{times[1]:.2f} s"
    under_load, _memory = _under_load(updated, searches)
    figures.others |= {f"After the updates: {title}": figure for title, figure in under_load.items()}


def _home_page(catalogue: Catalogue, searches: list[Search], ids: tuple[str, ...]) -> dict[str, str]:
    """The times of a home page with six shelves: the new arrivals, the longest list allowed, and four searches."""
    shelves = Shelves(catalogue.folder)
    shelves.add("List", Shelf("List", records=ids), "")
    with catalogue.served() as (port, _pid):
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


def _under_load(catalogue: Catalogue, searches: list[Search]) -> tuple[dict[str, str], int]:
    """The figures of a server with two workers and several clients, and a worker's own bytes afterwards."""
    started = time.perf_counter()
    with catalogue.served(workers=2) as (port, pid):
        Client(port)("/search", searches[0].params)
        found = {"Server start to first results page": f"{time.perf_counter() - started:.2f} s"}
        for path in ("/api/v1/search", "/search"):
            found[f"Requests a second, {path}, {_CLIENTS} clients"] = f"{_load(port, path, searches):.0f}"
        held = psutil.Process(pid).children()[0].memory_full_info()
        found["A worker's memory after that: resident, of which its own"] = f"{held.rss >> 20} MB, {held.uss >> 20} MB"
    return found, held.uss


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
