"""Records on the same subject, with no model."""

import pytest

from opac.evaluation.access_points import access_table
from opac.evaluation.model import Judgment, Topic
from opac.evaluation.runs import run_topics

BOOKS = {
    "ruche1": ("Le rucher au fil des saisons", "Reine, essaim, cadres et récolte du miel.", "606 ## $aApiculture", "700 #1 $aFabre$bHenri"),
    "ruche2": ("Ma première colonie", "Installer un essaim, nourrir la reine, récolter le miel.", "606 ## $aApiculture", "606 ## $aMiel"),
    "muet": ("Le peuple doré", "La reine et son essaim, du rucher au miel.", "101 0# $aeng"),
    "miel": ("Douceurs", "Le miel de l'essaim et de sa reine.", "606 ## $aMiel", "101 0# $afre"),
    "jardin": ("Jardiner sans peine", "Semis et boutures.", "225 2# $aGuides verts$v3"),
    "jardinage": ("Le jardinage", "Bêcher, biner."),
    "dormir": ("Nuits calmes", "Aider son enfant à dormir seul.", "606 ## $aSommeil de l'enfant"),
    "sieste": ("La sieste", "Quand l'enfant ne veut pas dormir.", "606 ## $aSommeil de l'enfant"),
    **{f"autre{n}": (f"Chronique {n}", f"Navires, ports et tempêtes, volume{n}.") for n in range(12)},
}  # fmt: skip
RECORDS = "\n\n".join(
    "\n".join([f"001 {key}", f"200 1# $a{title}", f"330 ## $a{summary}", *more])
    for key, (title, summary, *more) in BOOKS.items()
)


@pytest.fixture(scope="module")
def books(shelf):
    return shelf(RECORDS)


def test_those_that_resemble_a_headings_records_follow_and_say_why(books):
    results = books.search("apiculture", related="on")
    assert (results.total, results.related_total, books.search("apiculture").total) == (4, 2, 2)
    assert [hit.related for hit in results.hits] == [False, False, True, True]
    why = {hit.id: (hit.missing, hit.matches[0].kind, hit.matches[0].basis) for hit in results.hits[2:]}
    assert why == {"muet": (["apiculture"], "meaning", "record"), "miel": (["apiculture"], "meaning", "heading")}
    assert {hit.matches[0].text for hit in results.hits[2:]} == {"Miel", "Le rucher au fil des saisons"}


def test_a_word_of_the_same_root_follows_a_title_that_could_be_a_subject(books):
    assert [(hit.id, hit.related) for hit in books.search("jardiner", related="on").hits][:1] == [("jardin", False)]
    assert [(hit.id, hit.related) for hit in books.search("installation", related="on").hits][:1] == [("ruche2", True)]


@pytest.mark.parametrize(
    "asked",
    [
        {"q": '"apiculture"'}, {"q": "apiculture OU sommeil"}, {"q": "apiculture -sieste"}, {"q": "apicult*"},
        {"q": "henri fabre"}, {"q": "apiculture de fabre"}, {"q": "fabre le rucher au fil des saisons"},
        {"q": "Fabre, H. (1990). Le rucher au fil des saisons. Paris."}, {"q": "guides verts tome 3"}, {"q": "xqzt vbnw"},
        {"q": "apiculture", "sort": "date"}, {"q": "rucher", "field": "title"}, {"q": "9782070360420"},
    ],
)  # fmt: skip
def test_when_there_are_none(books, asked):
    assert books.search(**asked, related="on") == books.search(**asked)


def test_filters_apply_and_a_count_is_what_its_link_finds(books):
    for value in books.search("apiculture", related="on").facets["language"]:
        found = books.search("apiculture", related="on", filter=f"language:{value.value}")
        assert (found.total, found.related_total) == (value.count, 1) == (1, 1)
    assert books.search("essaim en anglais", related="on").total == 1
    assert [hit.id for hit in books.search("apiculture", related="on", size=3, page=2).hits] in (["miel"], ["muet"])


def test_a_question_is_offered_the_catalogues_headings(books):
    (heading,) = books.search("comment aider mon enfant à dormir", related="on").headings
    assert (heading.label, heading.count, books.search(filter=heading.filter).total) == ("Sommeil de l'enfant", 2, 2)


def test_the_lab_measures_them_in_the_wider_search_and_can_switch_them_off(books):
    topics, judgments = (
        [Topic("1", "apiculture")],
        [Judgment("1", record, 1) for record in ("ruche1", "ruche2", "muet")],
    )
    results = run_topics(books.searcher.as_on_the_page(), topics, judgments)
    assert (results.measures["recall"], results.measures["precision"], results.related_precision) == (2 / 3, 1, None)
    table = access_table(books.searcher.as_on_the_page(wider=True), topics, judgments)
    assert (table.baseline.measures["recall"], table.baseline.measures["precision"]) == (1, 3 / 4)
    assert (table.baseline.related_precision, table.rows[-1].name, table.rows[-1].lost) == (0.5, "related", 1)
