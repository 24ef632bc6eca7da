"""What earlier releases stored must open, whole."""

import shutil
from pathlib import Path

import pytest

from indexer.engine import open_store
from indexer.engine.manifest import FORMAT
from indexer.generations.changes.rebuild import reindex
from indexer.generations.changes.update import update
from indexer.generations.runs import history
from indexer.generations.state.unindexed import withheld_sources
from indexer.generations.upkeep import care
from indexer.generations.upkeep.backup import restore
from indexer.settings.model import load_settings
from indexer.settings.stored import with_stored
from opac.evaluation.store import LabStore
from opac.library.accounts import Accounts
from opac.search.catalogue import LiveCatalogue
from opac.search.request.state import SearchState
from tests.compatibility.make import PASSWORD


@pytest.mark.parametrize("then", ["open", "update", "reindex", "restore"])
@pytest.mark.parametrize("fixture", ["format-1.zip", "format-2.zip", "format-3.zip"])
def test_a_stored_catalogue_is_whole(tmp_path, fixture, then):
    shutil.unpack_archive(Path(__file__).with_name(fixture), tmp_path)
    folder, settings = tmp_path / "catalogue", load_settings(tmp_path / "settings.toml")
    assert [entry.kind for entry in history.entries(folder)] == ["update", "index"]
    assert open_store(folder, settings).open().layers.recent or fixture == "format-1.zip"
    if then == "update":
        assert update(folder, [tmp_path / "changes.txt"], settings).replaced == 1
    elif then == "reindex":
        reindex(folder, settings)
    elif then == "restore":
        restore(folder := tmp_path / "restored", settings, tmp_path / "backup.zip")
    searcher = LiveCatalogue(folder, settings).searcher()
    found = {
        q: sorted(hit.id for hit in searcher.search(SearchState(q)).hits)
        for q in ("", "vélos", "biclous", "riding", '"plantes d\'eau"')
    }
    assert list(found.values()) == [
        ["ajout", "herbier", "tandem"],
        ["ajout", "herbier"],
        ["ajout", "herbier"],
        ["tandem"],
        ["herbier"],
    ]
    results = searcher.search(SearchState("nenuphar"))
    assert (results.hits[0].matches[0].page, results.facets["genre"][0].label) == ("12", "Guides")
    assert ("830", "  \x1faNote de service") in searcher.generation.source("herbier").fields
    assert care.verify(folder, settings) == []
    assert (settings.library.name, searcher.tuning.weights["toc"]) == ("Bibliothèque du Port", 1.75)
    lab = LabStore(folder)
    assert {judgment.record: judgment.grade for judgment in lab.judgments(lab.test_sets()[0].id)} == {
        "herbier": 2,
        "retire": 1,
    }
    assert Accounts(folder).log_in("accueil", PASSWORD, "127.0.0.1")
    if fixture != "format-1.zip":
        assert searcher.search(SearchState("petite reine")).total == 2
        assert with_stored(settings, folder).library.tagline == "Bienvenue"
        assert [source.id for source in withheld_sources(searcher.index)] == ["cache"]
        assert Accounts(folder).roles() == {"accueil": "manager", "stagiaire": "judge"}


def test_todays_format_has_its_fixture():
    assert Path(__file__).with_name(f"format-{FORMAT}.zip").exists()
