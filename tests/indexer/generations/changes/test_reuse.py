import random

import pytest
from msgspec import structs
from whoosh import index as whoosh_index

from indexer.engine import open_store
from indexer.engine.arrays import draft
from indexer.generations.building import reuse
from indexer.generations.changes import rebuild as rebuilding
from indexer.generations.changes.rebuild import rebuild
from indexer.generations.state import revisions
from tests.indexer.generations.changes.test_updates import SETTINGS, answers, made_up, write


@pytest.fixture(autouse=True)
def _small(monkeypatch):
    monkeypatch.setattr(reuse, "SMALLEST", 10)


def opened(folder):
    return open_store(folder, SETTINGS).open()


@pytest.mark.parametrize("seed", range(3))
def test_any_run_of_nightly_exports_equals_first_builds(tmp_path, monkeypatch, seed):
    monkeypatch.setattr(draft, "RECENT_SHARE", seed / 2)
    rng, live, fresh = random.Random(seed), tmp_path / "live", tmp_path / "fresh"
    vocabulary = write(tmp_path / "list.txt", ["Bicyclettes\nVélos voir Bicyclettes"])
    records, reused = {number: made_up(rng, number) for number in range(40)}, []
    for _night in range(14):
        export = write(tmp_path / "all.txt", records.values())
        reused.append(rebuild(live, export, SETTINGS, authorities=vocabulary).reused)
        assert rebuild(fresh, export, SETTINGS, authorities=vocabulary, full=True).reused == 0
        assert answers(live) == answers(fresh)
        for listed in (revisions.every_revision, revisions.deletions):
            assert list(listed(opened(live))) == list(listed(opened(fresh)))
        for number in rng.sample(range(60), rng.randint(0, 6)):
            records[number] = made_up(rng, number) + rng.choice(["", "", "", "\n942 ## $n1\n995 ## $91$fA"])
        for number in rng.sample(sorted(records), rng.randint(0, 2)):
            del records[number]
    assert reused[0] == 0
    assert sum(count > 25 for count in reused) > 8
    with whoosh_index.open_dir(opened(live).folder).searcher() as stock:
        assert stock.doc_count() == opened(fresh).size


@pytest.mark.parametrize("change", ["nothing", "vocabulary", "mapping", "release", "damage"])
def test_work_is_reused_only_if_it_would_come_out_the_same(tmp_path, monkeypatch, change):
    rng, live, settings = random.Random(0), tmp_path / "live", SETTINGS
    export = write(tmp_path / "all.txt", [made_up(rng, number) for number in range(20)])
    vocabulary = write(tmp_path / "list.txt", ["Bicyclettes\nVélos voir Bicyclettes"])
    rebuild(live, export, settings, authorities=vocabulary)
    if change == "vocabulary":
        write(tmp_path / "list.txt", ["Cycles\nVélos voir Cycles"])
    elif change == "mapping":
        settings = structs.replace(settings, profiles={"unimarc": {"staff": ["606"]}})
    elif change == "release":
        monkeypatch.setattr(rebuilding, "release", lambda: "99")
    elif change == "damage":
        path = next(opened(live).folder.glob("*.trm"))
        path.write_bytes(path.read_bytes()[::-1])
    report = rebuild(live, export, settings, authorities=vocabulary)
    assert (report.indexed, report.reused) == (20, 20 if change == "nothing" else 0)
    assert open_store(live, settings).verify(report.generation) == []
