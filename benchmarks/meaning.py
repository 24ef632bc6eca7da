"""What does search by meaning cost: embedding real records, and searching vectors derived from theirs?"""

import random
import statistics
import tempfile
import time
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import click
import numpy as np
import psutil

from indexer.engine import open_store
from indexer.engine.arrays.checked import MappedFile, checksums
from indexer.engine.arrays.pack import Array
from indexer.engine.query import Keys, Retrieval
from indexer.mapping.card import decode_card
from indexer.meaning.model import Model
from indexer.meaning.passages import passages
from indexer.meaning.state import MeaningFolder
from indexer.meaning.stored import Rows, StoredVectors, hashed, write_vectors
from indexer.settings.model import load_settings

LIMIT = 300


def derived(real: Array, size: int) -> Iterator[Array]:
    """Each is a real vector, moved towards a second and away from a third."""
    rng = np.random.default_rng(0)
    for at in range(0, size, 10_000):
        first, second, third = rng.integers(len(real), size=(3, min(10_000, size - at)))
        mixed = real[first] + np.float32(0.5) * (real[second] - real[third])
        yield np.rint(mixed * (127 / np.abs(mixed).max(axis=1, keepdims=True))).astype(np.int8)


def rows_of(vectors: Array, ids: list[str] | None = None) -> Rows:
    ids, numbers = ids or [str(number) for number in range(len(vectors))], np.arange(len(vectors))
    return Rows([one.encode() for one in ids], hashed(ids), numbers * 0, numbers, vectors, numbers)


def spread(seconds: list[float]) -> str:
    return f"median {statistics.median(seconds) * 1000:.1f} ms, 95% {np.percentile(seconds, 95) * 1000:.1f} ms"


def search(model: Model, real: Array, queries: list[str], size: int, scratch: Path) -> None:
    path, none = scratch / "vectors", rows_of(np.zeros((0, real.shape[1]), np.int8))
    write_vectors(path, [rows_of(np.concatenate(list(derived(real, size))))], none)
    stored, times = StoredVectors(MappedFile(path, checksums(path))), []
    for query in queries:
        started = time.process_time()
        near = stored.nearest(model.embed(query), LIMIT)
        stored.nearest(stored.of([one.id for one in near[:5]]).mean(axis=0), LIMIT)
        times.append(time.process_time() - started)
    recalls = []
    for vector in map(model.embed, queries[:20]):
        found, exact = (stored.passages.best(vector, LIMIT, exact)[0] for exact in (False, True))
        recalls.append([np.isin(exact[:depth], found).mean() for depth in (10, LIMIT)])
    started = time.process_time()
    write_vectors(scratch / "next", [stored.without([str(number) for number in range(100)])], none)
    seconds, (first, whole) = time.process_time() - started, np.mean(recalls, axis=0)
    print(f"{size} vectors, {path.stat().st_size >> 20} MB: a query and two searches, {spread(times)}")
    print(f"  of the exact 10 and {LIMIT} nearest, found {first:.1%} and {whole:.1%}; rewritten in {seconds:.1f} s")


@click.command()
@click.argument("catalogue", type=click.Path(exists=True, path_type=Path))
@click.option("--records", default=500, show_default=True, help="How many to embed.")
@click.option("--size", "sizes", multiple=True, default=(100_000, 1_000_000), help="Derived vectors. Repeatable.")
def main(catalogue: Path, records: int, sizes: tuple[int, ...]) -> None:
    """CATALOGUE was indexed with --meaning. The queries are its subjects, or else titles. Times are processor times."""
    index, folder = open_store(catalogue, load_settings()).open(), MeaningFolder(catalogue)
    if not (about := (state := folder.read()).model):
        raise click.UsageError("Index the catalogue with --meaning first.")
    ids, rng = [bucket.key for bucket in islice(index.every_key("id"), 100_000)], random.Random(0)
    chosen = tuple(rng.sample(ids, min(records, len(ids))))
    cards = [decode_card(hit.data) for hit in index.search(Retrieval(Keys("id", chosen), limit=records)).hits]
    texts = [text for card in cards for _entry, text in passages(card)]
    subjects = [bucket.label for bucket in index.every_key("subject")]
    queries = rng.choices(subjects or [card.title for card in cards], k=100)

    before, started = psutil.Process().memory_info(), time.process_time()
    model = Model(folder.models / about.key, about)
    print(f"Model loaded in {time.process_time() - started:.1f} s")
    started = time.process_time()
    for text in texts:
        model.embed(text)
    rate, after = len(cards) / (time.process_time() - started), psutil.Process().memory_info()
    print(f"{len(cards)} records, {len(texts)} passages: {rate:.0f} records a second on one core")
    print(
        f"Memory: {(after.rss - before.rss) >> 20} MB more, of which {(after.shared - before.shared) >> 20} MB shared"
    )
    real = folder.open(state, index.name).of(ids)
    for size in sizes:
        with tempfile.TemporaryDirectory() as scratch:
            search(model, real, queries, size, Path(scratch))


if __name__ == "__main__":
    main()
