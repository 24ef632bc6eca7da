import sqlite3
from contextlib import closing

import pytest

from opac.evaluation.store import LabStore
from opac.library.searches import Searches
from tests.opac.web.staff.desk import Desk, records

COUNTING = "staff.count_failed_searches = true"


def counted(desk):
    return [miss[:3] for miss in Searches(desk.folder, 90).failures(9)]


def sql(desk, statement):
    with closing(sqlite3.connect(desk.folder / "searches.sqlite", isolation_level=None)) as db:
        db.execute(statement)


def test_problems_are_shown_by_line_before_the_list_is_applied(build):
    desk = Desk(build(records(2))).get("/staff/references")
    colleague = Desk(desk.folder).get("/staff/references")
    assert "line 2" in desk.press("Save and apply", entries="Vélos voir Bicyclettes\r\n</textarea> => ?").text
    assert desk.page.find(".//textarea").value.endswith("</textarea> => ?") and desk.jobs.current() is None
    assert "Reindexing is needed" in desk.get("/staff").text
    assert "meanwhile" in colleague.press("Save and apply", 409, entries="Biclous voir Bicyclettes").text
    colleague.press("Save and apply").outcome()
    assert desk.total("biclous") == 2 and "Reindexing is needed" not in desk.get("/staff").text


def test_a_see_also_to_a_heading_of_the_catalogue_is_no_problem(build):
    desk = Desk(build(records(2))).get("/staff/references")
    assert "line 1" in desk.press("Save and apply", entries="Cyclisme voir aussi Tandems").text
    desk.press("Save and apply", entries="Cyclisme voir aussi Bicyclettes")
    assert desk.jobs.current() is not None
    desk.outcome()


def test_nothing_is_counted_by_default(build):
    desk = Desk(build(records(2)))
    desk.search("q=biclou")
    assert "no address, no cookie" in desk.get("/staff").text
    assert not (desk.folder / "searches.sqlite").exists()
    other = Desk(desk.folder)
    desk.press("Count failed searches")
    other.search("q=biclou")
    desk.press("Stop counting failed searches")
    other.search("q=biclou")
    assert counted(desk) == [("biclou", "all", 1)]


def test_a_failed_search_becomes_a_topic_and_a_reference(build):
    desk = Desk(build(records(2), config=COUNTING))
    for query in (
        "Biclou",
        "biclou+",
        "jardin",
        "",
        "zzz&year_from=2000",
        "a@example.org",
        "06+12+34+56+78",
        "voir+mer",
    ):
        desk.search(f"q={query}")
    desk.search(desk.get("/staff/searches").link("biclou").partition("?")[2])
    assert counted(desk) == [("biclou", "all", 2), ("voir mer", "all", 1)]
    desk.press("Send to the lab").press("Send to the lab")
    assert [topic.query for topic in LabStore(desk.folder).topics(1)] == ["biclou"]
    assert "No record has the heading" in desk.press("Add the reference", heading="Mer => ?").text
    assert "Jardin 1" in desk.press("Try it", heading="bicyclettes").text and desk.total("biclou") == 0
    assert "finds 2 more records" in desk.press("Accept the reference").text
    assert desk.total("biclou") == 2 and desk.jobs.current() is None
    desk.press("Undo")
    assert desk.total("biclou") == 0
    desk.get("/staff/searches").press("Erase all counts")
    assert len(counted(desk)) == 2
    desk.press("Erase all counts")
    assert counted(desk) == []


def test_old_counts_leave_the_file_when_the_server_starts(build):
    desk = Desk(build(records(2), config=COUNTING))
    desk.search("q=biclou")
    sql(desk, "UPDATE misses SET day = date('now', '-90 days')")
    Desk(desk.folder)
    assert b"biclou" not in (desk.folder / "searches.sqlite").read_bytes()


@pytest.mark.parametrize("trouble", ["damaged", "newer", "locked"])
def test_searching_goes_on_whatever_the_state_of_the_counts(build, trouble, caplog):
    desk = Desk(build(records(2), config=COUNTING))
    path = desk.folder / "searches.sqlite"
    if trouble == "damaged":
        path.write_text("not a database" * 20)
    with closing(sqlite3.connect(path, isolation_level=None)) as db:
        if trouble != "damaged":
            db.execute("BEGIN EXCLUSIVE" if trouble == "locked" else "PRAGMA user_version = 3")
        desk.search("q=biclou")
    assert "searches.sqlite" in caplog.text and "biclou" not in caplog.text
