import io
import os
import re

import pymarc
import pytest

from indexer.generations.changes.rebuild import rebuild
from indexer.settings.model import load_settings
from opac.library.accounts import Accounts
from opac.web.site.jobs import Job
from opac.web.staff.contents.tasks import Draft, Task, sweep
from tests.opac.web.lab.conftest import PASSWORD
from tests.opac.web.staff.desk import Desk

VOLCANOES = "001 v/1\n010 ## $a2-07-036822-X\n200 1# $aLes volcans\n606 ## $aVolcans\n995 ## $bMED$k551$fSECRET\n\n"
GARDENS = "001 j\n200 1# $aLes jardins\n606 ## $aJardins\n359 2# $bLe compost$p3\n\n"
PRINTED = "1. Le magma ........ 7\n  1.1 Les geysers ........ 14\n2. Les cendres ........ 30\n"
BOOK = "/staff/contents/book?id=v/1"


class Shelf(Desk):
    """A librarian who waits for each task, as the waiting page does."""

    def _land(self, response, status):
        while "/contents/task/" in response.request.path:
            response = self.client.get(response.request.full_path, follow_redirects=True)
        return super()._land(response, status)

    def outline(self):
        return self.page.get_element_by_id("outline").value.strip()

    def publish(self, outline, status=200, **values):
        return self.press("Publish the table", status, outline=outline, **values)

    def files_left(self):
        return [path for path in (self.folder / "job").rglob("*") if path.is_file() and b"\0SENT" in path.read_bytes()]


@pytest.fixture
def desk(build):
    return Shelf(build(VOLCANOES + GARDENS))


def test_a_contributor_may_add_tables_and_do_nothing_else(desk):
    Accounts(desk.folder).add("bob", PASSWORD, "contributor")
    bob = desk.colleague().log_in("bob")
    assert bob.url == "/staff/contents?" and bob.get("/staff").url == "/staff/contents?"
    token, allowed = bob.page.xpath("//input[@name='csrf_token']/@value")[0], set()
    for rule in bob.client.application.url_map.iter_rules():
        if re.match("/(staff|lab)", rule.rule) and not re.fullmatch("/staff(/login|/logout|/welcome)?", rule.rule):
            for method in rule.methods & {"GET", "POST"}:
                url = re.sub(r"<(?:any\(\W?(\w[\w.]*))?[^>]*>", lambda found: found[1] or "1", rule.rule)
                if "and nothing else" not in bob.client.open(url, method=method, data={"csrf_token": token}).text:
                    allowed.add(rule.endpoint)
    areas = {name.rpartition(".")[0] for name in allowed}
    assert areas == {"contents.finder", "contents.book", "contents.added", "manual", "password"}
    assert {name for name in allowed if ".added." in name} == {"contents.added.listed", "contents.added.orphans"}
    Accounts(desk.folder).set_role("bob", "judge")
    assert "for a manager" in bob.get(BOOK, 403).text


@pytest.mark.parametrize("isbn", ["9782070368228", "2-07-036822-x", " 978-2-07-036822-8 "])
def test_an_isbn_leads_straight_to_its_book(desk, isbn):
    assert desk.get("/staff/contents").press("Find the book", q=isbn).page.findtext(".//h1") == "Les volcans"


def test_words_or_an_id_list_the_books(desk):
    assert "Les jardins Has a table" in desk.get("/staff/contents?q=jardin").text
    assert "Les volcans" in desk.get("/staff/contents?q=v/1").text
    assert "No book was found" in desk.get("/staff/contents?q=9780306406157").text


def test_a_table_is_pasted_published_edited_and_taken_back(desk):
    assert "1 of 2 (50%)" in desk.get("/staff/contents/worklist").text
    desk.follow("Les volcans").press("Read the table", pasted=PRINTED, volume="Tome 1")
    assert desk.total("geysers") == 0
    assert "is published" in desk.publish(desk.outline()).text and desk.total("geysers") == 1
    assert "Tome 1" in desk.client.get("/marc/v%2F1").text
    assert "All of these books have a table" in desk.get("/staff/contents/worklist").text
    assert "alice" in desk.get("/staff/contents/added").text
    desk.follow("Les volcans").publish(desk.outline().replace("geysers", "fumerolles"))
    assert (desk.total("geysers"), desk.total("fumerolles")) == (0, 1)
    assert "Are you sure" in desk.follow("Edit the table").press("Take the table back").text
    assert "taken back" in desk.press("Take the table back").text and desk.total("fumerolles") == 0


def test_the_exports_table_wins_unless_the_box_is_ticked(desk):
    assert "still see" in desk.get("/staff/contents/book?id=j").publish("Le paillage ..... 5").text
    assert (desk.total("compost"), desk.total("paillage")) == (1, 0)
    desk.follow("Edit the table").publish(desk.outline(), overrides="on")
    assert (desk.total("compost"), desk.total("paillage")) == (0, 1)


def test_a_refused_table_comes_back_as_it_was_typed(desk):
    other = Shelf(desk.folder).get(BOOK)
    assert other.publish("Un\n..... 4", 400).outline() == "Un\n..... 4"
    desk.get(BOOK).publish("Le magma")
    assert "Someone changed" in other.publish("La lave", 400).text and desk.total("magma") == 1
    other.publish(other.outline())
    assert (desk.total("magma"), desk.total("lave")) == (0, 1)


def test_the_preview_keeps_text_as_text(desk):
    token = desk.get(BOOK).page.xpath("//input[@name='csrf_token']/@value")[0]
    shown = desk.client.post("/staff/contents/preview", data={"csrf_token": token, "outline": "<b>Un ..... 4"}).text
    assert "&lt;b&gt;Un" in shown and "p. 4" in shown


def test_files_are_not_kept_whether_they_are_read_refused_or_sent_too_late(desk):
    def sent(*contents):
        return [(io.BytesIO(content), "image.jpg") for content in contents]

    assert "geysers" in desk.get(BOOK).press("Read the table", files=sent(PRINTED.encode(), PRINTED.encode())).outline()
    assert list(desk.folder.rglob("image.jpg")) == []
    desk.press("Read the table", files=sent(b"\0SENT" * 100))
    assert "image.jpg" in desk.page.xpath("string(//*[@role='alert'])") and desk.files_left() == []
    Accounts(desk.folder).add("alice", PASSWORD)  # Ends her session.
    assert "Log in" in desk.press("Read the table", files=sent(b"\0SENT")).text and desk.files_left() == []


def test_a_dead_task_loses_its_files_and_an_old_one_its_text(tmp_path):
    dead, starting, old = Task(tmp_path), Task(tmp_path), Task(tmp_path)
    for task, state in ((dead, "running"), (starting, "starting")):
        task.uploads.mkdir(parents=True)
        task.write(Job(task.name, "read", [], "en", state=state))
    old.keep(Draft("Le magma"))
    os.utime(old.folder, (0, 0))
    assert sweep(tmp_path) == 1
    assert [dead.uploads.exists(), starting.uploads.exists(), old.folder.exists()] == [False, True, False]


@pytest.mark.parametrize("field", ["359", "327"])
def test_the_export_has_the_whole_records(desk, field):
    assert "No record has an added table" in desk.get("/staff/contents/export").text
    desk.get(BOOK).publish("Le magma ..... 7")
    (record,) = pymarc.MARCReader(desk.client.get(f"/staff/contents/export?field={field}").data, force_utf8=True)
    assert (record[field]["b"], record["995"]["f"]) == ("Le magma", "SECRET")


def test_an_orphan_is_given_to_another_book_or_deleted(desk, tmp_path):
    def import_only(records):
        (tmp_path / "export.txt").write_text(records, encoding="utf-8")
        rebuild(desk.folder, [tmp_path / "export.txt"], load_settings(), force=True)
        return desk.get("/staff/contents/orphans")

    desk.get(BOOK).publish("Le magma ..... 7")
    assert "Les volcans" in import_only("001 n\n200 1# $aTout sur les volcans\n").text
    assert "no orphan" in desk.follow("Find the book").press("Give it this table").text and desk.total("magma") == 1
    assert "no orphan" in import_only(GARDENS).press("Delete the table").press("Delete the table").text


def test_without_the_ocr_extra_the_editor_says_so_and_takes_a_text(desk, monkeypatch):
    monkeypatch.setattr("indexer.contents.pictures.is_available", lambda: False)
    assert "needs the “ocr” extra" in desk.get(BOOK).text and "Photograph a page" not in desk.text
    assert "Les geysers" in desk.press("Read the table", pasted=PRINTED).outline()
