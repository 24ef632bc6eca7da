"""References that are tried, accepted and undone, and weights that are checked before they are published."""

import pytest

from indexer.generations.upkeep.backup import backup, restore
from indexer.settings.model import load_settings
from opac import Catalogue
from opac.evaluation.advice import is_common
from opac.evaluation.diagnosis import diagnose
from opac.evaluation.model import Judgment, Topic
from opac.evaluation.store import LabStore
from opac.library.accounts import Accounts
from opac.search.catalogue import LiveCatalogue
from tests.opac.web.lab.conftest import PASSWORD
from tests.opac.web.staff.desk import Desk, records

WHY = "/lab/sets/1/topic/why?topic=1"
WAR = (
    "001 w\n200 1# $aVerdun, une guerre mondiale\n606 ## $aTranchées\n\n001 x\n200 1# $aLa terrible guerre mondiale\n\n"
)


def add_set(folder, name, query, **grades):
    judgments = [Judgment("1", record, grade) for record, grade in grades.items()]
    LabStore(folder).create_set(name, topics=[Topic("1", query)], judgments=judgments)


def buttons(visitor):
    return visitor.page.xpath("//main//button/text()")


def test_one_click_reaches_every_worker_and_cache_and_is_undone(librarian):
    add_set(librarian.folder, "Jardin", "terreau maison", r2=2, r4=1)
    patron, url = librarian.colleague().client, "/api/v1/search?q=terreau+maison"
    before = patron.get(url)
    assert "adds 2 records" in librarian.get(WHY).text and "Recall 0 → 100" in librarian.text
    assert "Recycler ses épluchures" in librarian.page.get_element_by_id("advice").text_content()
    assert "2 out of 2" in librarian.press("Accept the reference").text
    after = patron.get(url, headers={"If-None-Match": before.headers["ETag"]})
    assert (before.json["total"], after.json["total"], patron.get(f"{url}&references=off").json["total"]) == (0, 2, 0)
    librarian.press("Undo")
    assert patron.get(url).json["total"] == 0


def test_an_accepted_reference_comes_back_from_a_backup(librarian, tmp_path):
    add_set(librarian.folder, "Jardin", "terreau maison", r2=2, r4=1)
    librarian.get(WHY).press("Accept the reference")
    backup(librarian.folder, load_settings(), tmp_path / "backup.zip")
    restore(tmp_path / "copy", load_settings(), tmp_path / "backup.zip")
    assert Catalogue(tmp_path / "copy").search("terreau maison").total == 2


def test_a_reference_that_harms_another_test_set_needs_confirmation(librarian):
    add_set(librarian.folder, "Jardin", "ballast", r2=2)
    stale = librarian.colleague().log_in().get(WHY)
    add_set(librarian.folder, "Trains", "ballast", r3=2, r2=0, r4=0)
    assert "measures worse" in librarian.get(WHY).text and buttons(librarian) == []
    assert "measures worse" in stale.press("Accept the reference").text
    assert not (librarian.folder / "accepted.json").exists()
    assert "now leads" in stale.press("Accept all the same", back="//example.org/lab/").text
    assert stale.url == "/staff/references?" and "Undo" in buttons(stale)


def test_no_lone_common_word_is_proposed(build):
    searcher = LiveCatalogue(build(records(6) + WAR), load_settings()).searcher()

    def proposed(query):
        return diagnose(searcher, Topic("1", query), [Judgment("1", "w", 2)]).references

    assert proposed("terrible guerre mondiale") == [("terrible guerre mondiale", "Tranchées")]
    assert proposed("poilus") == [("poilus", "Tranchées")]
    assert proposed("jardins") == proposed("le jardin") == proposed("première") == []
    assert all(is_common(searcher, word) for word in ("trois", "1914", "romans", "pourquoi", "meilleur"))


def test_a_reference_that_drowns_its_own_topic_is_not_proposed(build):
    folder = build(records(30) + "001 t\n200 1# $aLe tandem\n\n")
    grades = [Judgment("1", "t", 2), Judgment("1", "r29", 1)]
    found = diagnose(LiveCatalogue(folder, load_settings()).searcher(), Topic("1", "tandem"), grades)
    assert (found.silence_count, found.references) == (1, [])


def test_a_failed_search_comes_with_a_reference_to_accept(build):
    text = "001 a\n200 1# $aÉpluchures\n606 ## $aDéchets organiques\n\n001 b\n200 1# $aSoins ménagers\n\n"
    desk = Desk(build(text + records(9), config="staff.count_failed_searches = true"))
    desk.search("q=déchets+organiques+ménagers")
    assert "cannot change it" in desk.get("/staff/searches").text and "Épluchures" in desk.text
    assert "finds 1 more record" in desk.press("Accept the reference").text


@pytest.mark.parametrize("content", ["{", '{"format": 9, "history": []}'])
def test_an_unusable_file_stops_no_search_and_is_not_replaced(librarian, content):
    add_set(librarian.folder, "Jardin", "terreau", r2=2)
    librarian.get(WHY)
    (path := librarian.folder / "accepted.json").write_text(content)
    assert librarian.client.get("/api/v1/search?q=compost").json["total"] == 3
    assert "accepted.json" in librarian.press("Accept the reference", 503, back="").text
    assert path.read_text() == content


def test_a_judge_changes_nothing_public(visitor):
    add_set(visitor.folder, "Jardin", "terreau", r2=2)
    Accounts(visitor.folder).add("bob", PASSWORD, "judge")
    visitor.log_in("bob", url="/staff/login?next=/lab/").get(WHY)
    assert "A manager can accept it" in visitor.text and buttons(visitor) == []
    token = visitor.page.xpath("//input[@name='csrf_token']/@value")[0]
    for url in ("/staff/references/accept", "/staff/references/undo", "/staff/searches/counting"):
        assert visitor.client.post(url, data={"csrf_token": token}).status_code == 403
    for url in ("/lab/sets/1/weights/publish", "/lab/sets/1/weights/undo"):
        assert visitor.client.post(url, data={"csrf_token": token}).status_code == 403


def test_weights_that_do_no_harm_are_published_without_a_question(librarian):
    add_set(librarian.folder, "Jardin", "compost", r1=2)
    librarian.get("/lab/sets/1/weights").press("Try and compare", toc="0").press("Publish to the public catalogue")
    assert "now uses these weights" in librarian.text
    assert librarian.client.get("/api/v1/search?q=compost").json["total"] == 2
