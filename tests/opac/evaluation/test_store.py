import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

from indexer.settings.model import load_settings
from indexer.support.errors import CatalogueError, ConfigError
from opac.demo import build_sample
from opac.evaluation.access_points import access_table
from opac.evaluation.model import Judgment, LabError, NotFound, Topic
from opac.evaluation.records import gone
from opac.evaluation.runs import run_topics
from opac.evaluation.store import LabStore
from opac.search.catalogue import LiveCatalogue
from opac.search.request.state import SearchState


def test_judgments_and_runs_come_back(tmp_path, small):
    store = LabStore(tmp_path)
    one = store.create_set("Essai").id
    topic = store.add_topic(one, "vélos", "Tout sur le vélo", "subject")
    store.put(one, judgments=[Judgment(topic.id, "a", 1, "x", title="Éloge")])
    store.put(one, [Topic(topic.id, "bicyclette")], [Judgment(topic.id, "a", 3, "y", "2024-01-01T00:00:00Z")])
    assert store.judgments(one) == [Judgment("1", "a", 3, "y", "2024-01-01T00:00:00Z", "Éloge")]
    saved = store.save_run(one, run_topics(small.searcher, store.topics(one), store.judgments(one)))
    assert LabStore(tmp_path).run(one, saved.id) == saved
    assert store.runs(one)[0].measures == saved.measures
    store.delete_topic(one, "1")
    assert (store.judgments(one), store.add_topic(one, "mer").id) == ([], "2")


def test_a_faulty_change_changes_nothing(tmp_path):
    store = LabStore(tmp_path)
    one = store.create_set("Essai").id
    with pytest.raises(NotFound, match="no topic"):
        store.put(one, [Topic("1", "mer")], [Judgment("2", "a", 1)])
    assert store.topics(one) == []
    with pytest.raises(LabError, match="already"):
        store.create_set(" Essai ")
    with pytest.raises(NotFound):
        store.topics(10**30)


def test_a_newer_or_damaged_file_is_refused(tmp_path):
    with closing(sqlite3.connect(tmp_path / "lab.sqlite")) as db:
        db.execute("PRAGMA user_version = 3")
    with pytest.raises(CatalogueError, match="format version 3"):
        LabStore(tmp_path).test_sets()
    (tmp_path / "lab.sqlite").write_text("not a database" * 20)
    with pytest.raises(CatalogueError, match=r"lab\.sqlite"):
        LabStore(tmp_path).test_sets()


def test_processes_share_the_files_from_their_creation(tmp_path):
    script = """
import sys, pathlib
from opac.evaluation.store import LabStore
from opac.search.local.weights import PublishedWeights
folder = pathlib.Path(sys.argv[1])
store = LabStore(folder)
store.test_sets()
store.create_set(sys.argv[2])
for n in range(10):
    store.add_topic(1, "mer")
    PublishedWeights(folder).publish({"toc": n})
"""
    workers = [subprocess.Popen([sys.executable, "-c", script, tmp_path, name]) for name in "abc"]
    assert [worker.wait() for worker in workers] == [0, 0, 0]
    assert len(LabStore(tmp_path).topics(1)) == len(LiveCatalogue(tmp_path, load_settings()).weights.history()) == 30


def test_every_worker_takes_up_published_weights_and_their_undoing(library, books, caplog):
    folder = library(books).folder
    lab, worker = LiveCatalogue(folder, load_settings()), LiveCatalogue(folder, load_settings())

    def found():
        return sorted(hit.id for hit in worker.searcher().search(SearchState("football")).hits)

    assert found() == ["c", "f"]
    lab.weights.publish({"toc": 0})
    assert found() == ["f"]
    assert worker.searcher() is worker.searcher()
    lab.weights.publish({"summary": 0})
    assert found() == ["c"]
    lab.weights.undo()
    assert found() == ["f"]
    for wrong in ({"toc": float("nan")}, {"toc": -1}, {"nothing": 1}, dict.fromkeys(load_settings().weights, 0)):
        with pytest.raises(ConfigError):
            lab.weights.publish(wrong)
    for text in ("{", '{"format": 2}'):
        lab.weights.path.write_text(text)
        assert found() == ["c", "f"]
        with pytest.raises(CatalogueError, match=r"weights\.json"):
            lab.weights.publish({})
    assert "Upgrade Sommaire" in caplog.text


def test_the_sample_set_exercises_each_access_point_and_survives_a_rebuild(tmp_path):
    store, catalogue = LabStore(tmp_path), LiveCatalogue(tmp_path, load_settings())
    build_sample(tmp_path, catalogue.settings)
    topics, judgments = store.topics(1), store.judgments(1)
    assert gone(catalogue.searcher(), judgments) == []
    assert all(row.lost for row in access_table(catalogue.searcher(), topics, judgments).rows)
    store.unjudge(1, "1", "taburin")
    catalogue.weights.publish({"toc": 7})
    build_sample(tmp_path, catalogue.settings)
    assert [(one.model_labelled, one.judgments) for one in store.test_sets()] == [(True, len(judgments) - 1)]
    assert catalogue.searcher().tuning.weights["toc"] == 7


def test_a_file_of_version_1_keeps_its_sets(tmp_path):
    LabStore(tmp_path).create_set("Jardin")
    with closing(sqlite3.connect(tmp_path / "lab.sqlite")) as db:
        db.executescript("DROP TABLE heading_test; PRAGMA user_version = 1")
    assert LabStore(tmp_path).heading_test() is None
    assert [one.name for one in LabStore(tmp_path).test_sets()] == ["Jardin"]
