"""Topics and judgments that come from elsewhere."""

from io import BytesIO

import pytest

from indexer.settings.model import load_settings
from opac.evaluation.matching import match_records
from opac.evaluation.model import Judgment, Run, Topic, TopicResult
from opac.evaluation.store import LabStore
from opac.search.catalogue import LiveCatalogue

OWN = Topic("1", "compost", "Faire son compost")
HEADER = "topic,record,grade,title\n"


@pytest.fixture
def store(librarian):
    store = LabStore(librarian.folder)
    store.create_set("Jardin", topics=[OWN], judgments=[Judgment("1", "r1", 3, title="Le compost au jardin")])
    return store


def send(librarian, kind, text, set_id=1, status=200):
    file = BytesIO(text.encode()), "voisins.csv"
    return librarian.get(f"/lab/sets/{set_id}/files").press("Import", status, kind=kind, file=file).text


def grades(store, set_id=1):
    return {(one.topic, one.record): one.grade for one in store.judgments(set_id)}


@pytest.mark.parametrize("line", ["1\ttrains", "1\tcompost\ttitle", "1\tcompost\tall\tAcheter un composteur"])
def test_topics_whose_numbers_are_taken_get_a_test_set_of_their_own(librarian, store, line):
    assert "“Jardin” is unchanged" in send(librarian, "topics", f"{line}\n2\tsemis")
    assert librarian.url == "/lab/sets/2?"
    assert (store.topics(1), grades(store)) == ([OWN], {("1", "r1"): 3})
    assert ([topic.id for topic in store.topics(2)], grades(store, 2)) == (["1", "2"], {})
    send(librarian, "topics", line)
    assert [one.name for one in store.test_sets()] == ["Jardin", "voisins", "voisins (2)"]


def test_topics_that_agree_join_the_set_and_erase_no_need(librarian, store):
    send(librarian, "topics", "1\tcompost\n2\tsemis")
    send(librarian, "topics", "2\tsemis\tall\tQuand semer")
    assert store.topics(1) == [OWN, Topic("2", "semis", "Quand semer")]


def test_a_number_that_a_saved_run_knows_is_taken(store):
    store.save_run(1, Run("Before", "", "", None, 1, [TopicResult(OWN, 1, ["r1"])]))
    store.delete_topic(1, "1")
    assert store.merge_topics(1, [Topic("1", "trains")]) == [OWN]
    assert store.topics(1) == []


def test_exported_judgments_are_refused_by_a_topic_with_another_query(librarian, store):
    store.create_set("Trains", topics=[Topic("1", "trains")])
    exported = librarian.client.get("/lab/sets/1/export/judgments?format=csv").text
    assert "“compost” in the file, but “trains” here" in send(librarian, "judgments", exported, 2, 400)
    assert grades(store, 2) == {}


def test_another_catalogues_judgments_go_by_their_titles(librarian, store):
    rows = "1,r1,0,Madame Bovary\n1,r2,2,JARDINER SANS EFFORT.\n1,r3,1,\n1,x9,1,Recycler ses epluchures\n1,x8,1,Nana"
    said = send(librarian, "judgments", HEADER + rows)
    assert grades(store) == {("1", "r1"): 3, ("1", "r4"): 2, ("1", "r2"): 1}
    assert "2 judgments imported" in said and "about: 3. For example: Madame Bovary (r1)" in said


def test_ones_own_judgments_keep_their_numbers(librarian, store):
    rows = (
        "1,r1,1,Compost au jardin : un guide\n1,r2,2,Recycler ses épluchures\n1,r4,1,\n1,old,1,Pilonné\n1,r3,2,Histoire"
    )
    assert "Grades that the file changed: 1." in send(librarian, "judgments", HEADER + rows)
    assert grades(store) == {("1", "r1"): 1, ("1", "r2"): 2, ("1", "r4"): 1, ("1", "old"): 1}


def test_the_page_says_when_nothing_was_imported_or_nothing_could_be_checked(librarian, store):
    assert "No judgment was imported" in send(librarian, "judgments", HEADER + "1,r2,2,Nana")
    assert "has no titles" in send(librarian, "judgments", "1 0 r2 2")


def test_a_title_that_two_records_have_tells_neither(build):
    folder = build("001 a\n200 1# $aPoésies\n\n001 b\n200 1# $aPoésies\n\n001 c\n200 1# $aNana\n\n")
    judgments = [Judgment("1", "c", 2, title="Poésies")]
    assert match_records(LiveCatalogue(folder, load_settings()).searcher(), judgments) == ([], [], judgments)


def test_a_stored_judgment_whose_number_went_to_another_title_is_pointed_out(librarian, store):
    assert "another title" not in librarian.get("/lab/sets/1/files").text
    store.put(1, judgments=[Judgment("1", "r3", 2, title="Nana")])
    assert "another title, to check: 1. For example: Nana (r3)" in librarian.get("/lab/sets/1/files").text


def test_a_form_opened_earlier_undoes_no_edit_of_a_set_or_a_topic(librarian, store):
    librarian.get("/lab/sets/1")
    store.rename_set(1, "Potager", "")
    librarian.press("Save", description="Pour le printemps")
    assert (store.test_set(1).name, store.test_set(1).description) == ("Potager", "Pour le printemps")
    librarian.get("/lab/sets/1").follow("compost")
    store.put(1, [Topic("1", "terreau", OWN.need, "subject")])
    librarian.press("Save", need="Nourrir la terre")
    assert store.topics(1) == [Topic("1", "terreau", "Nourrir la terre", "subject")]
