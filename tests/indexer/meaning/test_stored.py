import numpy as np
import pytest

from indexer.engine.arrays.checked import MappedFile
from indexer.meaning import matrix
from indexer.meaning.stored import Rows, StoredVectors, hashed, write_vectors


def stored(path, sizes, width, rng):
    """Random records of so many passages each, with their unit vectors."""
    ids, entries = [f"é{n}" for n in range(len(sizes))], np.array([n for size in sizes for n in range(size)], int)
    rows, numbers = rng.integers(-127, 128, (len(entries), width), np.int8), np.arange(len(entries))
    none = Rows([], hashed([]), entries[:0], numbers[:0], rows[:0], numbers[:0])
    write_vectors(path, [Rows([i.encode() for i in ids], hashed(ids), entries, numbers, rows, numbers)], none)
    return StoredVectors(MappedFile(path)), rows / np.linalg.norm(rows.astype(float), axis=1, keepdims=True)


@pytest.mark.parametrize("sizes", [[], [1], [1] * 40, [900, 1, 3, 1, 1, 2, 1]])
def test_the_nearest_are_those_of_a_naive_search(tmp_path, sizes):
    rng = np.random.default_rng(1)
    vectors, units = stored(tmp_path / "vectors", sizes, 100, rng)
    query = rng.normal(size=100)
    cosines, ends = units @ query / np.linalg.norm(query), np.cumsum(sizes, dtype=int)
    each = [cosines[end - size : end] for end, size in zip(ends, sizes, strict=True)]
    naive = sorted(((f"é{n}", one.max(), one.argmax()) for n, one in enumerate(each)), key=lambda near: -near[1])
    assert vectors.nearest(query, 5) == [(i, pytest.approx(c, abs=1e-5), entry) for i, c, entry in naive[:5]]
    assert vectors.nearest(query * 0, 5) == vectors.nearest(query, 0) == vectors.nearest_headings(query, 5) == []
    known = vectors.of(["none", *(f"é{n}" for n in range(len(sizes)))])
    assert not known[0].any() and np.allclose(known[1:], units[ends - np.array(sizes, int)], atol=1e-6)


def test_the_first_pass_keeps_the_true_neighbours(tmp_path, monkeypatch):
    monkeypatch.setattr(matrix, "SHORTLIST", 2000)
    rng = np.random.default_rng(2)
    vectors, units = stored(tmp_path / "vectors", [1] * 40_000, 384, rng)
    found = [
        np.isin(np.argsort(units @ -query)[:10], vectors.passages.best(query, 10)[0])
        for query in rng.normal(size=(10, 384))
    ]
    assert np.mean(found) > 0.9
