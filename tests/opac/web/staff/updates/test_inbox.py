"""Dropped files, from their tray to the catalogue."""

import gzip
import itertools
import os
import subprocess
import sys
from datetime import UTC, datetime, timedelta

import msgspec
import pytest

from indexer.engine.locking import folder_lock
from indexer.generations.changes.rebuild import reindex
from indexer.generations.changes.update import update
from indexer.generations.runs import history
from indexer.settings.model import load_settings
from opac.web.staff import runner
from opac.web.staff.jobs import Jobs
from opac.web.staff.updates.batches import Inbox
from opac.web.staff.updates.watcher import MAX_ATTEMPTS, Watcher
from tests.opac.web.staff.desk import records, wait_for
from tests.opac.web.staff.updates.depot import Depot

XML = '<record><controlfield tag="001">r{}</controlfield><datafield tag="200" ind1="1" ind2=" "><subfield code="a">Verger</subfield></datafield></record>'
EXPORT = "<collection>" + "".join(map(XML.format, range(10))) + "</collection>"


@pytest.fixture
def depot(build, monkeypatch):
    return Depot(build(records(4), "001 v\n250 ## $aBicyclettes\n450 ## $aVélos"), monkeypatch)


def test_each_tray_does_its_work_and_the_history_says_so(depot):
    depot.drop("full/1.txt", records(3, "Verger"))
    depot.drop("full/sub/1.txt", "001 x\n200 1# $aVerger")
    depot.drop(os.fsdecode(b"changes/nouveaut\xe9s.txt"), "001 y\n200 1# $aVerger")
    depot.drop("deletions/weeded.csv", "id\nr0\n")
    depot.drop("changes/quiet.mrc", "")
    depot.settle()
    assert (depot.total(), depot.total("verger"), depot.total("vélos")) == (4, 4, 2)
    assert depot.get("/staff/history").text.count("From the inbox") == 4
    assert depot.left("full", "changes", "deletions", "taking", "refused") == []


def test_a_list_that_deletes_too_much_awaits_a_manager(depot):
    depot.drop("deletions/weeded.csv", "id\nr0\nr1\nr2\n")
    depot.settle()
    assert "from 4 records to 1" in depot.get("/staff").text and depot.total() == 4
    depot.press("Publish all the same")
    assert depot.total() == 1


def test_taken_files_do_not_pile_up(depot):
    for title in ("Verger", "Potager"):
        depot.drop("full/export.txt", records(4, title))
        depot.settle()
    assert (depot.total("potager"), depot.left("taken")) == (4, ["export.txt"])


REFUSALS = [
    ("full/cut.xml", EXPORT[:-40], "the file ends inside this record"),
    ("changes/cut.xml.gz", gzip.compress(EXPORT.encode(), mtime=0)[:-4], "cut short"),
    ("full/nothing.mrc", "", "empty"),
    ("changes/numbers.txt", "001 r1\n\n001 r2\n", "inbox/deletions"),
    ("changes/untitled.txt", "001 r1\n300 ## $aNo title", "Nothing was imported"),
    ("changes/elsewhere.txt", None, "this is a link"),
]


def test_a_refused_file_is_kept_with_its_cause(depot):
    for name, data, cause in REFUSALS:
        if data is None:
            (depot.inbox / name).symlink_to(depot.folder.parent / "records.txt")
        else:
            depot.drop(name, data)
        depot.settle()
        (kept,) = depot.inbox.glob(f"refused/*/{os.path.basename(name)}")
        assert cause in kept.with_name(f"{kept.name}.cause.txt").read_text(), name
        assert cause in depot.get("/staff").text and "taking" not in depot.text, name
    assert depot.client.get("/health").json["generation"].startswith("000001")


def test_a_refused_file_is_tried_again_or_discarded(depot):
    depot.drop("full/export.txt", records(1))
    depot.drop("changes/bad.bin", b"\0\1\2")
    depot.settle()
    depot.get("/staff").press("Try this file again")
    assert len(depot.left("refused")) == 4 and len(history.entries(depot.folder)) == 4
    depot.get("/staff").press("Discard the file").press("Discard the file")
    assert depot.left("refused") == ["export.txt", "export.txt.cause.txt"]
    depot.drop("changes/new.txt", records(5))
    depot.settle()
    assert "may undo newer changes" in depot.get("/staff").press("Publish all the same").text
    assert depot.total() == 5
    depot.press("Import it all the same")
    assert (depot.total(), depot.left("refused")) == (1, [])


def test_a_transfer_that_resumes_after_its_file_was_taken_is_taken_whole(depot):
    depot.drop("full/export.xml", EXPORT[:-40])
    depot.settle()
    with next(depot.inbox.glob("refused/*/export.xml")).open("a") as stream:
        stream.write(EXPORT[-40:])
    depot.settle()
    assert (depot.total("verger"), depot.left("refused")) == (10, [])


def test_a_killed_run_is_begun_again_before_a_new_file_of_the_same_name(depot):
    depot.drop("changes/day.txt", records(6, "Verger"))
    depot.kills = 1
    depot.look(2)
    assert depot.left("taking") == ["day.txt"]
    depot.drop("changes/day.txt", records(1, "Potager"))
    depot.settle()
    assert (depot.total("verger"), depot.total("potager")) == (5, 1)


def test_a_run_killed_after_publishing_is_not_repeated(depot, monkeypatch):
    depot.drop("changes/day.txt", records(6))
    with monkeypatch.context() as patch:
        patch.setattr(runner.InboxImport, "settle", lambda *_: None)
        depot.look(2)
    depot.settle()
    assert (len(history.entries(depot.folder)), depot.left("taken")) == (2, ["day.txt"])


def test_a_file_that_kills_every_run_is_given_up(depot):
    depot.drop("changes/day.txt", records(6))
    depot.kills = MAX_ATTEMPTS
    depot.settle()
    assert "The run was killed" in depot.get("/staff").text and depot.total() == 4


def test_files_that_were_half_gathered_are_not_lost(depot):
    depot.drop("taking/20200101T000000.000000-full/1.txt", records(3, "Verger"))
    depot.drop("full/2.txt", "001 x\n200 1# $aVerger")
    depot.settle()
    assert depot.total("verger") == 4


def test_an_upload_that_awaits_confirmation_keeps_its_turn(depot):
    depot.upload(records(1), kind="index")
    depot.drop("changes/day.txt", records(2))
    depot.settle()
    assert "Waiting: day.txt" in depot.get("/staff").text
    depot.get("/staff/progress").press("Publish all the same")
    depot.settle()
    assert depot.total() == 2


def test_an_inbox_that_cannot_be_made_is_no_error(tmp_path):
    (tmp_path / "inbox").write_text("in the way")
    Inbox(tmp_path, load_settings()).create()
    Watcher(tmp_path, load_settings, itertools.count(step=60).__next__).look()
    assert [path.name for path in tmp_path.iterdir()] == ["inbox"]


def test_the_age_is_that_of_the_last_import_even_with_no_change(depot, monkeypatch):
    def freshness():
        response = depot.client.get("/health")
        assert response.status_code == 200
        return response.json["freshness"]

    (built,) = (depot.folder / "runs").glob("*.json")
    then = datetime.now(UTC) - timedelta(hours=31)
    entry = msgspec.json.decode(built.read_bytes()) | {"name": f"{then:%Y%m%dT%H%M%S.%f}"}
    built.with_stem(entry["name"]).write_bytes(msgspec.json.encode(entry))
    built.unlink()
    assert freshness() == {"updated": f"{then:%Y-%m-%dT%H:%M:%SZ}", "expected_hours": None, "stale": False}
    assert "whole number" in depot.get("/staff").press("Save these settings", expected_hours="-1").text
    assert "older than expected" not in depot.press("Save these settings", expected_hours="32").text
    assert "older than expected" in depot.press("Save these settings", expected_hours="30").text
    monkeypatch.setattr(history, "KEPT", 1)
    reindex(depot.folder, depot.settings())
    depot.drop("changes/no-title.txt", "001 r1\n300 ## $aNo title")
    depot.settle()
    assert freshness() == {"updated": f"{then:%Y-%m-%dT%H:%M:%SZ}", "expected_hours": 30, "stale": True}
    update(depot.folder, [depot.drop("empty.mrc", "")], depot.settings())
    assert not freshness()["stale"] and "older than expected" not in depot.get("/staff").text


def test_two_workers_build_a_first_catalogue_once_as_soon_as_it_is_free(tmp_path, engine_config):
    folder, config = tmp_path / "catalogue", tmp_path / "config.toml"
    config.write_text(engine_config() + '[updates]\nquiet_seconds = 0.1\ninbox = "ftp"')
    command = [sys.executable, "-m", "opac", "serve", "--workers", "2", "--port", "0"]
    with subprocess.Popen([*command, "--index", folder, "--config", config], stderr=subprocess.DEVNULL) as server:
        try:
            wait_for((tmp_path / "ftp/full").is_dir)
            with folder_lock(folder):
                (tmp_path / "ftp/full/export.txt").write_text(records(3))
                wait_for(lambda: (job := Jobs(folder).current()) and job.stage == "waiting")
            wait_for(lambda: list(tmp_path.glob("ftp/taken/*")) and not Jobs(folder).current().active)
        finally:
            server.terminate()
    assert [(run.origin, run.error, run.report.records) for run in history.entries(folder)] == [("inbox", None, 3)]
    assert [path.parts[-3] for path in tmp_path.glob("ftp/**/export.txt")] == ["taken"]


def test_the_panel_of_updates_unfolds_once_there_is_something_to_see(depot):
    depot.settle()
    assert "open" not in depot.get("/staff").page.get_element_by_id("updates").attrib
    depot.drop("full/nothing.mrc", "")
    assert "open" in depot.get("/staff").page.get_element_by_id("updates").attrib
