"""What does a vocabulary the size of RAMEAU cost a search, and the server's start?"""

import random
import statistics
import subprocess
import sys
import tempfile
import time
from itertools import islice
from pathlib import Path

import click

from indexer.generations.changes.rebuild import rebuild
from indexer.settings.model import load_settings
from indexer.source import decode_source
from indexer.text.words import words
from opac.search.catalogue import LiveCatalogue
from opac.search.request.state import SearchState

_START = """import sys, pathlib
from indexer.settings.model import load_settings
from opac.web.app import create_app
assert create_app(pathlib.Path(sys.argv[1]), load_settings()).test_client().get("/search?q=water").status_code == 200
"""


def write_vocabulary(path: Path, headings: list[str], lexicon: list[str], concepts: int, rng: random.Random) -> None:
    """The records' own headings, then terms of two or three of their words. Each gets two variants."""
    used = {" ".join(words(heading)) for heading in headings}

    def term() -> str:
        while (made := " ".join(rng.sample(lexicon, rng.randint(2, 3)))) in used:
            pass
        used.add(made)
        return made.capitalize()

    labels = (headings + [term() for _ in range(concepts - len(headings))])[:concepts]
    with path.open("w", encoding="utf-8") as stream:
        for number, label in enumerate(labels):
            broader = f"550 ## $5g$a{labels[number // 8]}\n" if number else ""
            stream.write(f"001 {number}\n250 ## $a{label}\n450 ## $a{term()}\n450 ## $a{term()}\n{broader}\n")


def start_time(folder: Path) -> float:
    started = time.perf_counter()
    subprocess.run([sys.executable, "-c", _START, str(folder)], check=True)
    return time.perf_counter() - started


@click.command(help=__doc__)
@click.argument("files", nargs=-1, required=True, type=click.Path(exists=True, path_type=Path))
@click.option("--concepts", default=200_000, show_default=True)
@click.option("--queries", default=600, show_default=True)
def main(files: tuple[Path, ...], concepts: int, queries: int) -> None:
    settings, rng = load_settings(), random.Random(1)
    with tempfile.TemporaryDirectory() as scratch:
        folders = [Path(scratch, "without"), Path(scratch, "with")]
        rebuild(folders[0], files, settings)
        plain = LiveCatalogue(folders[0], settings).searcher().generation
        records = [plain.describe(decode_source(data)) for data in islice(plain.index.sources(), 10_000)]
        headings = sorted({h.elements[0] for record in records for h in record.subjects if "$" not in h.text})
        lexicon = sorted({word for record in records for word in words(record.title) if word.isalpha()})
        write_vocabulary(Path(scratch, "authorities.txt"), headings, lexicon, concepts, rng)
        report = rebuild(folders[1], files, settings, authorities=[Path(scratch, "authorities.txt")])
        titles = [" ".join(words(record.title)[:6]) for record in records]
        typed = [text for kind in (headings, titles, lexicon) for text in rng.sample(kind, queries // 3)]
        searchers = [LiveCatalogue(folder, settings).searcher() for folder in folders]
        times: list[list[float]] = [[], []]
        for number, q in enumerate(typed):
            for side in (number % 2, 1 - number % 2):  # Neither side always finds the analysis warm.
                started = time.thread_time()
                searchers[side].search(SearchState(q))
                times[side].append((time.thread_time() - started) * 1000)
        click.echo(f"{report.records} records, {report.concepts} concepts, built in {report.seconds:.0f} s")
        rows = {
            "Search, median, ms": [statistics.median(side) for side in times],
            "Search, mean, ms": [statistics.mean(side) for side in times],
            "Start to first results page, s": [min(start_time(folder) for _ in range(3)) for folder in folders],
        }
        click.echo("| | Without | With | Change |\n|---|---|---|---|")
        for name, (without, with_it) in rows.items():
            click.echo(f"| {name} | {without:.2f} | {with_it:.2f} | {with_it / without - 1:+.0%} |")


if __name__ == "__main__":
    main()
