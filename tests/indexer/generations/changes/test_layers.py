"""A column read through two layers answers as one that was built whole."""

import random

import pytest

from indexer.engine import open_store
from indexer.engine.arrays import columns, draft
from indexer.engine.query import Everything, Keys, Range, Retrieval, Sort, Weighted
from indexer.generations.changes.rebuild import rebuild
from indexer.generations.changes.update import update
from tests.indexer.generations.changes.test_updates import SETTINGS, write


def records(rng, numbers, subjects, letters):
    def headings():
        return "".join(f"\n606 ## $aSujet {letter}" for letter in rng.sample(letters, rng.choice(subjects)))

    return {number: f"001 r{number}\n200 1# $aTitre{headings()}" for number in numbers}


def answers(index, keys):
    scores = tuple((key, float(at % 5 + 1)) for at, key in enumerate(keys))
    queries = [Everything(), Keys("subject", tuple(keys[1:])), Weighted("subject", scores)]
    queries += [Keys("subject", pair) for pair in zip(keys, keys[2:], strict=False)]
    queries += [Range("subject", low, high) for low in keys for high in keys]
    return [
        index.search(Retrieval(query, sort=sort, limit=100, facets={"subject": 4}, probes=(query,), ids=True))
        for query in queries
        for sort in ((), (Sort("subject", descending=True),))
    ]


@pytest.mark.parametrize("settled", [[0], [1], [0, 1, 3]], ids=str)
@pytest.mark.parametrize("recent", [[0], [1], [0, 1, 3]], ids=str)
def test_whatever_each_layers_records_hold(tmp_path, monkeypatch, settled, recent):
    monkeypatch.setattr(draft, "RECENT_SHARE", 10)
    rng, live, fresh = random.Random(0), tmp_path / "live", tmp_path / "fresh"
    first, changed = records(rng, range(30), settled, "bcfgh"), records(rng, range(24, 44), recent, "acdegi")
    rebuild(live, write(tmp_path / "first.txt", first.values()), SETTINGS)
    update(live, write(tmp_path / "changed.txt", changed.values()), SETTINGS)
    rebuild(fresh, write(tmp_path / "all.txt", (first | changed).values()), SETTINGS)
    layered, whole = (open_store(folder, SETTINGS).open() for folder in (live, fresh))
    keys = [bucket.key for bucket in whole.browse("subject", "", 100)]
    assert layered.layers.recent
    assert keys or settled == recent == [0]
    assert answers(layered, keys) == answers(whole, keys)


def test_a_rare_facet_is_counted_over_its_few_records(tmp_path, monkeypatch):
    monkeypatch.setattr(columns, "_MANY", 10)
    rng, live = random.Random(0), tmp_path / "live"
    first = records(rng, range(600), [0], "") | records(rng, [5, 77, 300], [1], "b")
    rebuild(live, write(tmp_path / "first.txt", first.values()), SETTINGS)
    update(live, write(tmp_path / "changed.txt", records(rng, [77], [2], "ab").values()), SETTINGS)
    index = open_store(live, SETTINGS).open()
    answer = index.search(Retrieval(Range("id", "r4", "r8"), facets={"subject": 4}))
    assert [(bucket.label, bucket.count) for bucket in answer.facets["subject"]] == [("Sujet b", 2), ("Sujet a", 1)]
