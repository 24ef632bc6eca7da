import subprocess

import pytest

from opac.web.site.jobs import Job
from opac.web.staff.jobs import safe_name
from tests.opac.web.staff.desk import Desk, records, wait_for


def test_a_vocabulary_survives_a_rebuild_that_can_be_rolled_back(build):
    desk = Desk(build(records(4)))
    assert "finished" in desk.upload("Vélos voir Bicyclettes", "../../mots clés.txt", "Import and reindex").outcome()
    assert "In use: mots_clés.txt." in desk.get("/staff").text
    assert "Records online5" in desk.upload(records(5), kind="index").outcome()
    assert desk.total("vélos") == 5
    assert not list(desk.jobs.folder.glob("upload-*"))
    assert "Generation 2 is now live" in desk.get("/staff").press("Make live").text
    assert desk.total("vélos") == 4
    assert "no such generation" in desk.press("Make live", generation="../x").text


def test_an_update_keeps_its_warnings_and_rejects(build):
    import pymarc

    record = pymarc.Record(leader="00000nam  2200000   450 ", force_utf8=True)
    title = pymarc.Field("200", ["1", " "], [pymarc.Subfield("a", "Nouveau")])
    record.add_field(pymarc.Field("001", data="new"), title)
    cut = record.as_marc()[:30]
    desk = Desk(build(records(4)))
    assert "Records rejected1" in desk.upload(record.as_marc() + cut, "new.mrc").outcome()
    assert desk.total() == 5
    desk.get(desk.get("/staff/history").page.xpath("//tbody//a/@href")[0])
    assert "new.mrc" in desk.text and "upload-" not in desk.text
    with desk.client.get(desk.link("Download the rejected records")) as download:
        assert download.data == cut + b"\x1d" and "attachment" in download.headers["Content-Disposition"]
    assert desk.client.get("/staff/history/../rejects").status_code == 404


@pytest.mark.parametrize(("button", "total"), [("Publish all the same", 1), ("Keep the present catalogue", 4)])
def test_a_shrink_waits_for_an_answer(build, button, total):
    desk = Desk(build(records(4)))
    assert "from 4 records to 1" in desk.upload(records(1), kind="index").outcome()
    assert desk.total() == 4 and "--force" not in desk.text
    desk.press(button).outcome()
    assert desk.total() == total and not list(desk.jobs.folder.glob("upload-*"))


def test_another_worker_follows_and_cancels_a_run(build):
    desk = Desk(build(records(4)))
    other = Desk(desk.folder)
    desk.upload(records(60_000), kind="index")
    assert desk.page.xpath("//noscript/meta[@http-equiv='refresh']")
    assert "already under way" in other.get("/staff").press("Reindex now").text
    wait_for(lambda: other.jobs.current().done)
    assert other.get("/staff/progress").page.xpath("//progress/@value")
    assert "was cancelled" in other.press("Cancel the run").outcome()
    assert desk.total() == 4 and "Not completed" in desk.get("/staff/history").text


def test_a_killed_run_is_reported_and_blocks_nothing(build, monkeypatch):
    started, popen = [], subprocess.Popen
    monkeypatch.setattr(subprocess, "Popen", lambda *args, **kw: started.append(popen(*args, **kw)) or started[-1])
    desk = Desk(build(records(4))).upload(records(60_000), kind="index")
    wait_for(lambda: desk.jobs.current().stage)
    started[0].kill()
    assert "killed" in desk.outcome()
    assert "finished" in desk.get("/staff").press("Reindex now").outcome()
    assert desk.total() == 4 and not list(desk.jobs.folder.glob("upload-*"))
    desk.jobs.write(Job("never-started", "reindex", [], "en", started=0))
    assert "killed" in desk.outcome()


def test_bad_uploads_change_nothing(build):
    desk = Desk(build(records(4), config="staff.max_upload_megabytes = 1"))
    assert "Choose at least one file" in desk.upload("", "").text
    too_long = {"CONTENT_LENGTH": str(2 << 20)}
    assert desk.client.post("/staff/records", environ_overrides=too_long).status_code == 413
    assert desk.jobs.current() is None
    assert "photo.png" in desk.upload(b"\x89PNG\r\n\x1a\n" + bytes(99), "photo.png", kind="index").outcome()
    assert desk.jobs.current().state == "failed" and desk.total() == 4


def test_the_first_catalogue_can_be_built_here(tmp_path):
    (tmp_path / "config.toml").touch()
    desk = Desk(tmp_path / "catalogue")
    assert "finished" in desk.upload(records(2)).outcome()
    assert desk.total() == 2


@pytest.mark.parametrize(
    ("given", "name"),
    [
        ("C:\\a\\é b.mrc", "é_b.mrc"),
        ("..", "file"),
        ("a\0\n.xml", "a_.xml"),
        ("NUL.txt", "_NUL.txt"),
        ("é" * 300, "é" * 60),
    ],
)
def test_file_names_are_made_safe(given, name):
    assert safe_name(given) == name


def test_a_record_shows_what_it_fed(build):
    desk = Desk(build(records(2))).get("/staff/record?id=jardin").follow("Jardin 1")
    rows = [[cell.text_content() for cell in row] for row in desk.page.xpath("//tbody/tr")]
    assert ["200\xa0$a", "Jardin 1", "Title", "jardin · 1"] in rows
    assert "No record has" in desk.get("/staff/record?id=%00zzz").text
