"""Index MARC files with each engine, run the same queries, and print the figures as Markdown."""

import compileall
import statistics
import tempfile
from itertools import islice
from pathlib import Path

import click

import indexer
import opac
from benchmarks.speed import libraries, solr, sommaire, targets, zebra
from benchmarks.speed.measure import Figures
from benchmarks.speed.sommaire import COMPLETION, RESULTS_PAGE, Catalogue
from benchmarks.speed.workload import KINDS, SAMPLE, Search, drawn_from
from indexer.mapping.profile import load_profiles
from indexer.marc import iso2709
from indexer.marc.files import read_records
from indexer.marc.flavour import flavour
from indexer.marc.reading import Reading

ENGINES = ("sommaire", "solr", "zebra", "tantivy", "whoosh")


def _flatten(files: tuple[Path, ...], target: Path, most: int | None) -> tuple[int, str]:
    """One plain ISO 2709 file, which every engine reads. Return the number of records and the last one's flavour."""
    count, last = 0, None
    readings = (item for path in files for item in read_records(path) if isinstance(item, Reading))
    with target.open("wb") as stream:
        for item in islice(readings, most):
            count, last = count + 1, item.record
            stream.write(iso2709.write(item.record))
    return count, flavour(last)[0] if last else ""


def _table(*rows: list[str]) -> None:
    for row in (rows[0], ["---"] * len(rows[0]), *rows[1:]):
        click.echo(f"| {' | '.join(row)} |")
    click.echo()


def _median_of(kind: str, times: list[float], searches: list[Search]) -> str:
    chosen = [time for time, search in zip(times, searches, strict=False) if search.kind == kind]
    return f"{statistics.median(chosen):.1f}" if chosen else ""


def _report(measured: list[Figures], searches: list[Search], export_bytes: int) -> None:
    if measured[0].seconds:
        _report_builds(measured)
    _report_searches(measured, searches)
    for figures in measured:
        if figures.others:
            _table([figures.name, ""], *map(list, figures.others.items()))
    by_name = {figures.name: figures for figures in measured}
    if ours := by_name.get("Sommaire"):
        _table(targets.HEADS, *targets.rows(ours, by_name.get("Solr"), searches, export_bytes))


def _report_builds(measured: list[Figures]) -> None:
    indexing = []
    for f in measured:
        speed, memory = f"{f.records / f.seconds:,.0f}", f"{f.memory / 1e6:.0f}" if f.memory else ""
        night = f"{f.next_night:.1f} ({f.next_night / f.seconds:.0%})" if f.next_night else ""
        disk = f"{f.disk / 1e6:.0f}" if f.disk > 1e6 else ""
        indexing.append([f.name, f"{f.records:,}", f"{f.seconds:.1f}", night, speed, memory, disk])
    heads = ["Records", "Seconds", "Again, 1% changed", "Records a second", "Peak memory, MB", "On disk, MB"]
    _table(["Indexing", *heads], *indexing)


def _report_searches(measured: list[Figures], searches: list[Search]) -> None:
    runs = [(f"{f.name}, {name}", passes, f.records) for f in measured for name, passes in f.passes.items()]
    _table(
        ["Milliseconds", "First time: median", "95th percentile", "Repeated: median", "95th percentile"],
        *(
            [name, *(f"{statistics.quantiles(t, n=20)[at]:.2f}" for t in (p.first, p.repeated) for at in (9, 18))]
            for name, p, _ in runs
        ),
    )
    kinds = dict.fromkeys([*KINDS, *(search.kind for search in searches)])
    by_kind = ([name, *(_median_of(kind, p.first, searches) for kind in kinds)] for name, p, _ in runs)
    _table(["First time, median", *kinds], *by_kind)
    reference, rows = runs[0][1].totals, []
    for name, passes, records in runs:
        if records == runs[0][2] and not name.endswith((RESULTS_PAGE, COMPLETION)):
            pairs = list(zip(passes.totals, reference, strict=True))
            shares = (sum(abs(a - b) <= b * margin for a, b in pairs) / len(pairs) for margin in (0, 0.05))
            rows.append([name, f"{statistics.median(passes.totals):,.0f}", *(f"{share:.0%}" for share in shares)])
    _table(["Hits", "Median", f"Same as {runs[0][0]}", "Within 5%"], *rows)


@click.command(help=__doc__)
@click.argument("files", nargs=-1, required=True, type=click.Path(exists=True, path_type=Path))
@click.option("--engine", "engines", multiple=True, type=click.Choice(ENGINES), help="Repeatable.  [default: all]")
@click.option("--each", default=50, show_default=True, help="Queries of each of the seven kinds.")
@click.option("--whoosh-records", default=3000, show_default=True, help="Stock Whoosh gets only the first records.")
@click.option("--zebra-config", type=click.Path(exists=True, path_type=Path), help="A folder: time its zebra.cfg too.")
@click.option("--also", type=click.Path(exists=True, path_type=Path), help="Measure Sommaire with these settings too.")
@click.option("--brief", is_flag=True, help="Of Sommaire, only indexing, the engine alone and JSON searches.")
@click.option("--pages-of", type=click.Path(exists=True, path_type=Path), help="Time only this catalogue's pages.")
@click.option("--query", "queries", multiple=True, help="Words whose first time is shown apart. Repeatable.")
@click.option("--seed", default=1, show_default=True)
def main(
    files: tuple[Path, ...],
    engines: tuple[str, ...],
    each: int,
    whoosh_records: int,
    zebra_config: Path | None,
    also: Path | None,
    brief: bool,
    pages_of: Path | None,
    queries: tuple[str, ...],
    seed: int,
) -> None:
    for package in (indexer, opac):  # As installing does, or every process's start would count compiling.
        compileall.compile_dir(package.__path__[0], quiet=1)
    with tempfile.TemporaryDirectory() as scratch:
        records = Path(scratch, "records.mrc")
        count, name = _flatten(files, records, SAMPLE if pages_of else None)
        workload = drawn_from(records, each, queries, seed)
        warm_up, searches = workload.warm_up, workload.searches
        if pages_of:
            figures = sommaire.measure_pages(Catalogue(pages_of), workload)
            click.echo(f"{figures.records:,} records, {len(searches)} queries\n")
            _report([figures], searches, 0)
            return
        click.echo(f"{count:,} records, {records.stat().st_size / 1e6:.0f} MB, {len(searches)} queries\n")
        measured, profile, marc21 = [], load_profiles({})[name], name == "marc21"
        rival = None
        for engine in sorted(engines or ENGINES, key=ENGINES.index):
            click.echo(f"{engine}...", err=True)
            folder = Path(scratch, engine)
            if engine == "sommaire":
                measured.append(sommaire.measure("Sommaire", records, Catalogue(folder), workload, seed, brief))
                rival = Catalogue(folder), measured[-1]
            elif engine == "solr":
                measured.append(solr.measure(records, count, folder, profile, marc21, workload, rival))
            elif engine == "zebra":
                measured.append(zebra.measure(records, count, folder, profile, marc21, warm_up, searches))
            elif engine == "tantivy":
                measured.append(libraries.measure_tantivy(records, folder, warm_up, searches))
            else:
                measured.append(libraries.measure_whoosh(records, whoosh_records, folder, searches[:40]))
        if zebra_config:
            measured.append(zebra.measure_configured(records, count, Path(scratch, "given"), zebra_config))
        if also:
            other = Catalogue(Path(scratch, "also"), also)
            measured.append(sommaire.measure(f"Sommaire, {also.stem}", records, other, workload, seed, brief))
        _report(measured, searches, records.stat().st_size)


main()
