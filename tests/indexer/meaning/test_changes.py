"""Vectors follow the catalogue, on either engine."""

import re

import numpy as np

from indexer.generations.building import vectors as making
from indexer.generations.upkeep.backup import backup, restore
from indexer.generations.upkeep.care import rollback
from tests.indexer.meaning.library import RECORDS, SAILING, Library


def test_records_are_found_by_meaning_and_follow_updates(library, monkeypatch):
    first = library.index(meaning=True)
    assert first.embedded == 4 + 16 + 3 and not first.warnings
    assert library.nearest("my child wakes up at night")[0] == "sleep"
    assert library.nearest("الحرب العالمية الأولى")[0] == "war"
    vectors, stamp = library.vectors(), library.meaning.stamp()
    assert vectors.nearest(vectors.embed("beekeeping"), 1)[0][::2] == ("manual", 31)
    assert vectors.nearest_headings(vectors.embed("insomnia"), 1)[0][0] == "Sommeil"
    assert library.meaning.stamp() == stamp and library.vectors() is vectors

    read, passages = [], making.passages
    monkeypatch.setattr(making, "passages", lambda card: read.append(card.id) or passages(card))
    assert library.update(SAILING + "\n001 cook\n200 1# $aLes volcans\n", delete=["war"]).embedded == 3
    assert sorted(read) == ["cook", "sail"] and library.meaning.stamp() != stamp
    assert sorted(library.nearest("boats")) == ["cook", "manual", "sail", "sleep"]
    assert [library.nearest(text)[0] for text in ("boats", "lava", "honey")] == ["sail", "cook", "manual"]
    updated = library.vectors()
    assert {label for label, _ in updated.nearest_headings(updated.embed("x"), 9)} == {"Sommeil", "Voiliers"}
    assert np.linalg.norm(updated.of(["war", "sail"]), axis=1).round(4).tolist() == [0, 1]
    assert (updated.of(["sleep", "manual"]) == vectors.of(["sleep", "manual"])).all()

    rollback(library.folder, library.settings)
    assert library.nearest("soldiers")[0] == "war"
    assert library.index(RECORDS + SAILING).embedded == 0
    assert library.nearest("boats")[0] == "sail"


def test_the_choice_is_remembered_by_rebuilds_and_backups(library, tmp_path_factory, engine_config):
    library.index()
    assert library.vectors() is None and not list(library.folder.glob("meaning*"))
    library.index(meaning=True)
    backup(library.folder, library.settings, saved := library.home / "saved.zip")
    library.index(meaning=False)
    assert library.update(SAILING).embedded == 0
    assert library.vectors() is None and library.status().state == "off"
    assert not [*library.folder.glob("meaning/*.vectors"), *library.folder.glob("meaning/models/*")]

    other = Library(tmp_path_factory.mktemp("restored"), engine_config())
    restore(other.folder, other.settings, saved)
    assert other.status().state == "ready" and other.vectors().of(["war"]).any()
    other.index(meaning=False)


def test_the_cache_forgets_what_no_kept_generation_uses(library):
    library.configure("\n[build]\nkeep_generations = 1\n")
    library.index(RECORDS + SAILING, meaning=True)
    assert library.index().embedded == 0
    assert library.index(RECORDS + SAILING).embedded == 2
    assert len(list(library.folder.glob("meaning/*.vectors"))) == 1


CAPITALS = "\n001 loud\n200 1# $aNAVIGUER À LA VOILE\n330 ## $aUn guide de la SNSM.\n"
SMALL = CAPITALS.replace("loud", "quiet").replace("NAVIGUER À LA VOILE", "naviguer à la voile")


def test_capitals_are_lowered_and_vectors_made_without_that_are_made_again(library, monkeypatch):
    with monkeypatch.context() as released:
        released.setattr("indexer.meaning.passages.without_capitals", str)
        library.index(CAPITALS + SMALL, meaning=True)
    state = library.folder / "meaning" / "state.json"
    state.write_text(re.sub(r'"wording":\d+,', "", state.read_text()))
    loud, quiet = library.vectors().of(["loud", "quiet"])
    assert (loud != quiet).any()

    library.update("001 other\n200 1# $aLes volcans\n")
    vectors = library.vectors()
    loud, quiet = vectors.of(["loud", "quiet"])
    assert (loud == quiet).all()
    assert (vectors.embed("LES BATEAUX") == vectors.embed("les bateaux")).all()
    assert (vectors.embed("ADN") != vectors.embed("adn")).any()
