import csv
import io
import logging
import shutil
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from opac.library.pages.store import Page, Pages
from opac.library.searches import Search, Searches, today
from opac.library.shelves import Shelf, Shelves
from opac.web.site.counting import Backlog
from tests.opac.web.staff.desk import Desk, records

HERE = "http://localhost"
PAGE = "/staff/searches"


@pytest.fixture(scope="module")
def gardens(build):
    return build(records(25))


@pytest.fixture
def desk(gardens, tmp_path):
    shutil.copytree(gardens.parent, tmp_path / "copy")
    return Desk(tmp_path / "copy" / gardens.name).get(PAGE).press("Count all searches")


def totals(desk):
    weeks = Searches(desk.folder, 90).weeks()
    return sum(week.searches for week in weeks), sum(week.failed for week in weeks)


def sheet(desk, name):
    response = desk.client.get(f"{PAGE}/{name}.csv", headers={"Accept-Language": "fr"})
    assert response.text.startswith("\ufeff")
    return list(csv.reader(io.StringIO(response.text), delimiter=";"))[1:]


def test_a_search_counts_once(desk):
    def counts(url, method="GET", **headers):
        before = totals(desk)
        patron = desk.client.application.test_client()
        with patron.open(url, method=method, headers=headers) as response:
            assert response.status_code == 200
        return tuple(now - then for now, then in zip(totals(desk), before, strict=True))

    first = "/search?q=jardin"
    for origin in ("", f"{HERE}/", f"{HERE}/search?q=mer", f"{HERE}{first}&field=title", "https://example.org", "//["):
        assert counts(first, Referer=origin) == (1, 0), origin
    assert counts("/search?q=zzz") == (1, 1)
    for more in ("page=2", "sort=title", "filter=type:book", "lang=es", "related=on", "size=10"):
        assert counts(f"{first}&{more}") == (0, 0), more
    for origin in (f"{first}&page=2", "/record/r1?q=jardin", "/staff/searches", "/lab/sets/1"):
        assert counts(first, Referer=HERE + origin) == (0, 0), origin
    for headers in ({"Sec-Purpose": "prefetch;prerender"}, {"Purpose": "prefetch"}, {"Cache-Control": "max-age=0"}):
        assert counts(first, **headers) == (0, 0), headers
    assert counts(first, "HEAD") == counts("/search") == counts("/api/v1/search?q=jardin") == (0, 0)
    advanced = {"Referer": f"{HERE}/advanced"}
    assert counts(f"{first}&literal=on&year_from=2999", **advanced) == (1, 0)
    assert counts("/search?q=zzz&literal=on&year_from=2999", **advanced) == (1, 1)


def test_a_search_that_fails_only_in_a_room_is_no_failure_of_the_library(desk):
    slug = Shelves(desk.folder).add("Enfants", Shelf("Enfants", records=("r1",), is_catalogue=True), "alice")
    for room in (f"/c/{slug}", f"/kiosk/{slug}"):
        for query, is_empty in (("jardin", False), ("jardin 17", True), ("zzz", True)):
            with desk.client.get(f"{room}/search?q={query}") as response:
                assert ("What you can try" in response.text) == is_empty
    desk.client.get("/search?q=jardin+17", headers={"Referer": f"{HERE}/c/{slug}/search?q=jardin+17"}).close()
    assert totals(desk) == (6, 2)
    assert Searches(desk.folder, 90).commonest(9) == [("jardin", 2, 0), ("jardin 17", 2, 0), ("zzz", 2, 2)]


def test_the_switches_are_independent_and_agree(desk):
    def search_both():
        desk.search("q=jardin")
        desk.search("q=zzz")
        return totals(desk), Searches(desk.folder, 90).commonest(9)

    assert search_both() == ((2, 1), [("jardin", 1, 0), ("zzz", 1, 1)])
    desk.press("Count failed searches")
    assert search_both() == ((4, 2), [("jardin", 2, 0), ("zzz", 2, 2)])
    desk.press("Stop counting all searches")
    assert search_both() == ((4, 2), [("zzz", 3, 3), ("jardin", 2, 0)])
    desk.press("Stop counting failed searches")
    assert search_both() == ((4, 2), [("zzz", 3, 3), ("jardin", 2, 0)])


def test_purchases_are_what_the_library_still_lacks_and_stay_text(desk):
    for query in ("jardin", "jardin&field=author", "%3Dzzz(1)", "%3Dzzz(1)", "<b>licorne", "jardim"):
        desk.search(f"q={query}")
    Pages(desk.folder).add("Horaires", Page("Horaires", is_published=True), "alice")
    desk.search("q=horaire")  # The page answers it.
    Searches(desk.folder, 90).count([Search("horaires", "all", today(), failed=True, in_totals=False)])
    Searches(desk.folder, 90).count([Search("bicyclettes", "all", today(), failed=True, in_totals=False)])
    day = today().isoformat()
    assert sheet(desk, "purchases") == [["'=zzz(1)", "2", "1", day], ["<b>licorne", "1", "1", day]]
    assert sheet(desk, "commonest")[:2] == [["jardin", "3", "1"], ["'=zzz(1)", "2", "2"]]
    assert [row[1:] for row in sheet(desk, "weeks")] == [["7", "4", "57,1"]]
    assert "<b>licorne" in desk.get(PAGE).text and "57%" in desk.text
    desk.press("Dismiss")
    assert [row[0] for row in sheet(desk, "purchases")] == ["<b>licorne"]
    desk.press("Put back in the list")
    assert len(sheet(desk, "purchases")) == 2
    assert desk.client.application.test_client().get(f"{PAGE}/commonest.csv").status_code in (302, 303)


def test_a_count_waits_for_a_busy_file_and_none_is_lost_between_workers(tmp_path):
    store, logger = Searches(tmp_path, 90, patience=0), logging.getLogger(__name__)
    search = Search("jardin", "all", today(), failed=False, in_totals=True)
    workers = [Backlog(), Backlog()]
    with closing(sqlite3.connect(store.path, isolation_level=None)) as db:
        db.execute("BEGIN EXCLUSIVE")
        workers[0].add(search, store, logger)
    assert store.weeks() == []
    with ThreadPoolExecutor(6) as threads:
        list(threads.map(lambda number: workers[number % 2].add(search, store, logger), range(60)))
    for worker in workers:
        worker.add(search, store, logger)
    assert store.commonest(1) == [("jardin", 63, 0)] and store.weeks()[0].searches == 63
