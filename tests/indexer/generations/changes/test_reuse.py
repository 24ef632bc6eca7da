import random
import shutil

import pytest
from msgspec import structs
from whoosh import index as whoosh_index

from indexer.contents import additions
from indexer.contents.additions import Addition
from indexer.contents.model import Table, TableEntry
from indexer.engine import open_store
from indexer.engine.arrays import draft
from indexer.generations.building import reuse
from indexer.generations.changes import contents
from indexer.generations.changes import rebuild as rebuilding
from indexer.generations.changes.rebuild import rebuild
from indexer.generations.changes.update import update
from indexer.generations.state import revisions
from tests.indexer.generations.changes.test_contents import found
from tests.indexer.generations.changes.test_updates import SETTINGS, WORDS, answers, made_up, write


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
        index = opened(live)
        for name in ("id", "subject"):
            column = index.columns[name].values
            assert list(column) == [column[ordinal] for ordinal in range(column.size)]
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


def book(number, volume, record_id):
    """Books come in pairs that share an ISBN, but for every fifth, which has none."""
    isbn = f"\n010 ## $a978207{number:06}0" if number % 5 else ""
    return f"001 {record_id}{isbn}\n200 1# $a{WORDS[number % 9]} mot{number}$hTome {volume}"


@pytest.mark.parametrize("seed", range(3))
def test_nightly_exports_and_updates_with_additions_equal_first_builds(tmp_path, monkeypatch, seed):
    monkeypatch.setattr(draft, "RECENT_SHARE", seed / 2)
    rng, live = random.Random(seed), tmp_path / "live"
    ids = {(number, volume): f"r{number}v{volume}" for number in range(15) for volume in (1, 2)}
    extras, chapters, reused, withdrawn = {}, {}, [], {}

    def exported(books):
        return write(tmp_path / "all.txt", [book(*one, ids[one]) + extras.get(one, "") for one in books])

    rebuild(live, exported(ids), SETTINGS)
    for night in range(6):
        for one in rng.sample(sorted(ids), 3):
            chapters[one] = f"chapitre{night}x{one[0]}x{one[1]}", ids[one]
            contents.add(live, SETTINGS, {ids[one]: Addition([Table([TableEntry(chapters[one][0])])])})
        taken_back = rng.choice([one for one in sorted(chapters) if one in ids and ids[one] == chapters[one][1]])
        contents.remove(live, SETTINGS, [ids[taken_back]])
        del chapters[taken_back]

        first, second, renumbered, gone, changed = rng.sample(sorted(ids), 5)
        deleted = [ids[renumbered], ids[gone]]
        ids[first], ids[second], ids[renumbered] = ids[second], ids[first], f"n{night}"
        back, withdrawn = withdrawn, {gone: ids.pop(gone)}
        ids |= back
        extras[changed] = rng.choice(["", "\n359 1# $bExporté", "\n942 ## $n1\n995 ## $91$fA"])
        if night % 2:
            update(live, exported([first, second, renumbered, changed, *back]), SETTINGS, delete=deleted)
        else:
            reused.append(rebuild(live, exported(ids), SETTINGS).reused)

        fresh = tmp_path / f"fresh{night}"
        fresh.mkdir()
        shutil.copy(live / additions.FILE, fresh)
        rebuild(fresh, exported(ids), SETTINGS)
        assert answers(live) == answers(fresh)
        digests = [[old[:2] for old in revisions.every_revision(opened(folder))] for folder in (live, fresh)]
        assert digests[0] == digests[1]
        for one, (chapter, first_id) in chapters.items():
            is_followed = one in ids and (one[0] % 5 or ids[one] == first_id)
            assert found(live, chapter) == ([ids[one]] if is_followed and not extras.get(one) else [])
    assert all(reused)
    assert sum(count > 15 for count in reused) >= 2  # On other nights, segments are merged.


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
