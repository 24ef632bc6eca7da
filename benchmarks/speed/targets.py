"""The figures that Sommaire is held to, each beside its target. A row that a run did not measure is left out."""

import statistics
from collections.abc import Iterator

from benchmarks.speed.measure import Figures, percentile_95
from benchmarks.speed.sommaire import JSON, RESULTS_PAGE
from benchmarks.speed.workload import WORKS, Search

HEADS = ["Target", "This run", "From", "Must be at most", "Aim"]
Row = list[str]


def rows(ours: Figures, solr: Figures | None, searches: list[Search], export_bytes: int) -> Iterator[Row]:
    """The rows under `HEADS`. Times are compared within this run only."""
    if solr:
        yield from _against_solr(ours, solr)
    if RESULTS_PAGE in ours.passes:
        yield from _pages(ours, searches)
    if ours.seconds:
        yield from _builds(ours, solr, export_bytes)
    if ours.worker_memory:
        yield ["A worker's own memory", f"{ours.worker_memory >> 20} MB", "", "110 MB at 100,000", "55 MB"]


def _ratio(title: str, ours: float, other: float, unit: str, must: str, aim: str) -> Row:
    return [title, f"{ours / other:.2f}x", f"{ours:.2f} against {other:.2f} {unit}", must, aim]


def _against_solr(ours: Figures, solr: Figures) -> Iterator[Row]:
    for work in WORKS:
        times = ours.passes[work.title].first, solr.passes[work.title].first
        pairs = {"median": map(statistics.median, times), "95th percentile": map(percentile_95, times)}
        for name, (our_time, its_time) in pairs.items():
            yield _ratio(f"First time against Solr, {work.title}: {name}", our_time, its_time, "ms", "1x", "0.5x")
        for query, our_time in ours.named[work.title].items():
            its_time = solr.named[work.title][query]
            yield _ratio(f"First time against Solr, {work.title}: `{query}`", our_time, its_time, "ms", "1x", "0.5x")


def _pages(ours: Figures, searches: list[Search]) -> Iterator[Row]:
    pages = ours.passes[RESULTS_PAGE]
    page_time = statistics.median(pages.first)
    json_time = statistics.median(ours.passes[JSON].first)
    yield _ratio("Results page against our JSON search: median", page_time, json_time, "ms", "2x", "1.5x")
    yield ["Results page as sent: median", f"{statistics.median(pages.totals) / 1000:.1f} kB", "", "", ""]
    slowest, query = max((time, search.params["q"]) for time, search in zip(pages.first, searches, strict=True))
    yield ["Slowest first results page", f"{slowest:.0f} ms", f"`{query}`", "300 ms at a million", "100 ms"]


def _builds(ours: Figures, solr: Figures | None, export_bytes: int) -> Iterator[Row]:
    if solr:
        yield _ratio("First build against Solr", ours.seconds, solr.seconds, "s", "1.25x", "1x")
    if night := ours.next_night_with_tables:
        title = "Next night's export, with tables added to 1% of the records, against the first build"
        yield [title, f"{night / ours.seconds:.1%}", f"{night:.2f} against {ours.seconds:.2f} s", "16%", "10%"]
    if ours.disk:
        yield _ratio("Disk against the export", ours.disk / 1e6, export_bytes / 1e6, "MB", "1.25x", "1x")
    if ours.memory:
        yield ["Memory of a build", f"{ours.memory / 1e6:.0f} MB", "", "747 MB at 100,000", "374 MB"]
