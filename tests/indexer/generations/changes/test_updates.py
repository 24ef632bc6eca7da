import random

import pytest
from whoosh import index as whoosh_index

from indexer.engine.arrays import draft
from indexer.engine.arrays.draft import MERGE_FACTOR
from indexer.generations.changes.rebuild import rebuild, reindex
from indexer.generations.changes.update import update
from indexer.generations.state import revisions
from indexer.settings.model import load_settings
from opac.search.catalogue import LiveCatalogue
from opac.search.request.state import SearchState

SETTINGS = load_settings()
WORDS = ["loup", "loups", "forêt", "mer", "été", "nuit", "rouge", "cheval", "chevaux"]


def made_up(rng, number):
    title, subject = (
        " ".join(rng.sample(WORDS, 3)),
        rng.choice(["Vélos", "Bicyclettes", "Mer", f"{rng.choice(['Été', 'Eté', 'ETE'])} {rng.randrange(8)}"]),
    )
    return f"001 r{number}\n101 0# $a{rng.choice(['fre', 'eng'])}\n200 1# $a{title} mot{rng.randrange(40)}\n214 #0 $d{rng.randint(1990, 1994)}\n606 ## $a{subject}"


def write(path, records):
    path.write_text("\n\n".join(records), "utf-8")
    return [path]


def answers(folder):
    searcher = LiveCatalogue(folder, SETTINGS).searcher()
    found = {
        q: searcher.search(SearchState(q, size=1000))
        for q in ["", *WORDS, "mot1*", '"mer rouge"', "vélos", "loup -nuit"]
    }
    index = searcher.index
    words = index.frequencies([*WORDS, "mot1", "mot2"]), sorted(index.similar_terms("mot1", 1))
    found |= {sort: searcher.search(SearchState(sort=sort, size=1000, group="work")) for sort in ("title", "date")}
    found["filter"] = searcher.search(SearchState(filters=(("language", "eng"),), year_from=1992, size=1000))
    lists = [
        (index.browse(name, "m", 1000), index.browse(name, "m", 1000, True), index.commonest(name, "e", 3))
        for name in ("subject", "title_entry", "subject_word")
    ]
    return words, lists, {q: ([(hit.id, hit.score) for hit in one.hits], one.facets) for q, one in found.items()}


@pytest.mark.parametrize(("seed", "unsettled"), [(0, 0), (1, 20), (2, 1000)])
def test_any_sequence_of_updates_equals_a_rebuild(tmp_path, monkeypatch, seed, unsettled):
    monkeypatch.setattr(draft, "MAX_RECENT", unsettled)
    monkeypatch.setattr(draft, "RECENT_SHARE", 1000)
    rng, live = random.Random(seed), tmp_path / "live"
    vocabulary = write(tmp_path / "list.txt", ["Bicyclettes\nVélos voir Bicyclettes"])
    records = {f"r{number}": made_up(rng, number) for number in range(30)}
    rebuild(live, write(tmp_path / "all.txt", records.values()), SETTINGS, authorities=vocabulary)
    for step in range(MERGE_FACTOR * 2 + 2):
        changed = {f"r{number}": made_up(rng, number) for number in rng.sample(range(70), rng.randint(0, 6))}
        gone = rng.sample(sorted(records.keys() - changed.keys()), rng.randint(0, 3))
        stubs = [f"LDR 00000dam  2200000   450 \n001 {record_id}" for record_id in gone[1:]]
        report = update(live, write(tmp_path / "new.txt", [*changed.values(), *stubs]), SETTINGS, delete=gone[:1])
        assert (report.indexed, report.replaced, report.deleted) == (
            len(changed.keys() - records.keys()),
            len(changed.keys() & records.keys()),
            len(gone),
        )
        assert report.read == report.indexed + report.replaced + report.deleted
        records = {key: record for key, record in (records | changed).items() if key not in gone}
        if step % 3 == 2:
            rebuild(
                tmp_path / "fresh",
                write(tmp_path / "all.txt", records.values()),
                SETTINGS,
                authorities=vocabulary,
                force=True,
            )
            assert answers(live) == answers(tmp_path / "fresh")
    index = LiveCatalogue(live, SETTINGS).searcher().index
    assert len(index.segments) <= MERGE_FACTOR
    with whoosh_index.open_dir(index.folder).searcher() as stock:
        assert {stored["id"] for stored in stock.all_stored_fields()} == records.keys()


def test_a_small_update_shares_the_arrays_and_a_label_leaves_with_its_last_record(tmp_path):
    folder, spelt = tmp_path / "catalogue", {0: "Été", 1: "Eté", 2: "ETÉ"}
    records = [f"001 r{n}\n200 1# $aTitre\n606 ## $a{spelt.get(n, 'Mer')}" for n in range(100)]
    rebuild(folder, write(tmp_path / "all.txt", records), SETTINGS)

    def state():
        index = LiveCatalogue(folder, SETTINGS).searcher().index
        return (index.folder / "arrays").stat().st_nlink > 1, [
            (b.label, b.count) for b in index.commonest("subject", "e", 5)
        ]

    assert state() == (False, [("Été", 3)])
    update(folder, [], SETTINGS, delete=["r0"])
    assert state() == (True, [("Eté", 2)])
    update(folder, write(tmp_path / "new.txt", records[:1]), SETTINGS, delete=["r1"])
    assert state() == (True, [("Été", 2)])
    update(folder, [], SETTINGS, delete=["r0", *(f"r{n}" for n in range(90, 100))])
    assert state() == (False, [("ETÉ", 1)])


def test_a_record_keeps_the_epoch_of_its_last_real_change(tmp_path):
    folder, kept, changed = tmp_path / "catalogue", "001 a\n200 1# $aMême", "001 b\n200 1# $aVersion "
    rebuild(
        folder,
        write(tmp_path / "1.txt", [kept, changed + "1", "001 c\n200 1# $aRetiré", "001 d\n200 1# $aRevient"]),
        SETTINGS,
    )
    rebuild(folder, write(tmp_path / "2.txt", [kept, changed + "2"]), SETTINGS, force=True)
    update(folder, write(tmp_path / "3.txt", [kept, "001 d\n200 1# $aRevient"]), SETTINGS)
    reindex(folder, SETTINGS)
    generation = LiveCatalogue(folder, SETTINGS).searcher().generation
    assert {key: generation.source(key).epoch for key in "abd"} == {"a": 0, "b": 1, "d": 2}
    assert dict(revisions.deletions(generation.index)) == {"c": 1}
    assert len(revisions.epoch_times(generation.index)) == 4


def test_an_update_finds_a_record_whose_id_was_suffixed(tmp_path):
    folder = tmp_path / "catalogue"
    rebuild(folder, write(tmp_path / "1.txt", ["001 a\n200 1# $aUn", "001 a\n200 1# $aDeux"]), SETTINGS)
    update(folder, write(tmp_path / "2.txt", ["001 a\n200 1# $aDeux\n214 #0 $d2001"]), SETTINGS)
    hits = LiveCatalogue(folder, SETTINGS).searcher().search(SearchState()).hits
    assert [(hit.title, hit.year) for hit in hits] == [("Deux", 2001), ("Un", None)]


def test_a_server_keeps_its_generation_when_the_next_cannot_be_opened(tmp_path):
    folder, catalogue = tmp_path / "catalogue", LiveCatalogue(tmp_path / "catalogue", SETTINGS)
    rebuild(folder, write(tmp_path / "1.txt", ["001 a\n200 1# $aUn"]), SETTINGS)
    assert catalogue.searcher().count == 1
    report = update(folder, write(tmp_path / "2.txt", ["001 b\n200 1# $aDeux"]), SETTINGS)
    (folder / "generations" / report.generation / "arrays").unlink()
    assert catalogue.searcher().search(SearchState("un")).total == 1
