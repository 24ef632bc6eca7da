"""What related records add to the results page: `python -m benchmarks.related CATALOGUE [--like OTHER]`."""

import random
import statistics
import tempfile
import time
from pathlib import Path

import click
import numpy as np

from benchmarks.meaning import derived, rows_of
from indexer.engine.arrays.checked import MappedFile, checksums
from indexer.engine.interface import Index
from indexer.engine.query import Keys, Retrieval
from indexer.mapping.card import decode_card
from indexer.meaning.reader import Vectors
from indexer.meaning.stored import write_vectors
from indexer.settings.model import load_settings
from opac.search.catalogue import LiveCatalogue
from opac.web.app import create_app

QUERIES, WARM_UP = 330, 30


def draw(index: Index, ids: list[str]) -> list[str]:
    """A third each of a title's beginning, a heading, and two words of a title: all may have related records."""
    rng = random.Random(1)
    hits = index.search(Retrieval(Keys("id", tuple(rng.sample(ids, QUERIES))), limit=QUERIES)).hits
    queries = []
    for number, card in enumerate(decode_card(hit.data) for hit in rng.sample(hits, QUERIES)):
        words = [word for word in card.title.split() if word.isalpha()]
        heading = next(iter(card.subjects), card.title).partition(" -- ")[0]
        queries.append([" ".join(words[:7]), heading, " ".join(rng.sample(words, min(2, len(words))))][number % 3])
    return queries


def stand_ins(like: Path, ids: list[str], path: Path) -> Vectors:
    """Vectors for these records, derived from another catalogue's. They cost what real ones do, and mean nothing."""
    other = LiveCatalogue(like, load_settings()).searcher()
    if not other.vectors:
        raise click.UsageError("Index the --like catalogue with --meaning first.")
    real = other.vectors.of([bucket.key for bucket in other.index.every_key("id")])
    vectors = np.concatenate(list(derived(real, len(ids))))
    write_vectors(path, [rows_of(vectors, ids)], rows_of(vectors[:0]))
    return Vectors(MappedFile(path, checksums(path)), other.vectors._embedder)


@click.command()
@click.argument("catalogue", type=click.Path(exists=True, path_type=Path))
@click.option("--like", type=click.Path(exists=True, path_type=Path), help="A catalogue that has vectors.")
def main(catalogue: Path, like: Path | None) -> None:
    """First-time searches, in turn, each way with a cache of its own. Times are processor times, without HTTP."""
    index = LiveCatalogue(catalogue, load_settings()).searcher().index
    ids = [bucket.key for bucket in index.every_key("id")]
    apps = {way: create_app(catalogue, load_settings()) for way in ("off", "on", *(["model"] if like else []))}
    times: dict[str, list[float]] = {way: [] for way in apps}
    with tempfile.TemporaryDirectory() as scratch:
        if like:
            vectors = stand_ins(like, ids, Path(scratch, "vectors"))
            apps["model"].extensions["sommaire"].catalogue.meaning.vectors = lambda _generation: vectors
        for q in draw(index, ids):
            for way, app in apps.items():
                started = time.process_time()
                page = app.test_client().get("/search", query_string={"q": q, "related": way.replace("model", "on")})
                times[way].append((time.process_time() - started) * 1000)
                assert page.status_code == 200
    for way, spent in ((way, spent[WARM_UP:]) for way, spent in times.items()):
        print(f"{way}: median {statistics.median(spent):.1f} ms, 95% {np.percentile(spent, 95):.0f} ms")


if __name__ == "__main__":
    main()
