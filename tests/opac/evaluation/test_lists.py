"""A run is of one list, says which, and keeps its figures through files and older releases."""

import zlib

import msgspec
import pytest

from indexer.support.errors import InputError
from indexer.support.i18n import speaking
from opac.evaluation.access_points import access_table
from opac.evaluation.cautions import left_unjudged
from opac.evaluation.exports import write_run
from opac.evaluation.imports import read_run
from opac.evaluation.lists import giving
from opac.evaluation.measures import measure
from opac.evaluation.model import Judgment, Topic
from opac.evaluation.runs import run_topics
from opac.evaluation.store import LabStore

TOPICS = [Topic("rien", "zzz"), Topic("a b", "bicyclette"), Topic("3", "bossu football"), Topic("4", "bicyclete")]
JUDGMENTS = [
    Judgment(topic.id, record, grade) for topic in TOPICS for record, grade in zip("bcd", (2, 1, 0), strict=True)
]
OPTIONS = {
    "results": {"view": "page"},
    "wider": {"view": "page", "related": "on"},
    "with_closest": {},
    "with_related": {"related": "on"},
}


@pytest.mark.parametrize("name", OPTIONS)
def test_a_run_is_of_the_list_that_it_names(small, name):
    run = run_topics(giving(small.searcher, name), TOPICS, JUDGMENTS)
    assert run.list_name == name
    for result in run.results:
        seen = [hit.id for hit in small.search(result.topic.query, **OPTIONS[name]).hits]
        assert result.ranking == seen
        assert result.measures["precision"] * len(seen) == pytest.approx(len(set(seen) & set("bc")))
    assert (run.results[2].total == 0) == (name == "results")
    assert run.results[3].corrected == ("bicyclette" if "view" in OPTIONS[name] else "")


@pytest.mark.parametrize("language", ["fr", "en"])
@pytest.mark.parametrize("form", ["trec", "csv", "xlsx"])
@pytest.mark.parametrize("name", ["results", "wider"])
def test_an_exported_run_imports_with_the_same_figures(small, name, form, language):
    run = run_topics(giving(small.searcher, name), TOPICS, JUDGMENTS, depth=1)
    assert any(result.deeper for result in run.results)
    later = Topic("later", "chevaux")
    judgments = [*JUDGMENTS, Judgment("later", "f", 1)]
    with speaking(language):
        data = write_run(run, form).data
        back = measure(read_run(data, "file", [*TOPICS, later]), judgments)
    assert (back.list_name, back.measures, back.curve) == (name, run.measures, run.curve)
    assert (back.unjudged, back.unjudged_total) == (run.unjudged, run.unjudged_total)
    if form == "trec":
        assert {len(line.split()) for line in data.splitlines()} == {6}


def test_another_systems_run_names_no_list_and_two_lists_are_refused():
    run = read_run(b"topic,record,total,list\n3,b,50,mine\n", "file", TOPICS)
    assert (run.list_name, [result.total for result in run.results]) == ("foreign", [0, 0, 1, 0])
    with pytest.raises(InputError, match=r"line 2.*one list"):
        read_run(b"3 Q0 b 1 2 sommaire-results\n3 Q0 c 2 1 sommaire-wider\n", "file", TOPICS)


@pytest.mark.parametrize(("older", "name"), [({}, "with_closest"), ({"related": True}, "with_related")])
def test_a_run_of_an_older_release_says_its_list_and_is_measured_as_one(tmp_path, older, name):
    result = {"topic": {"id": "1", "query": "miel"}, "total": 4, "ranking": list("abcd")}
    result |= {"related_total": 2, "related": ["c", "d"]} if older else {}
    body = {"name": "", "created": "", "generation": "", "tuning": {"weights": {}, **older}, "depth": 1000}
    store = LabStore(tmp_path)
    store.create_set("Ancien")
    with store._open(write=True) as db:
        packed = zlib.compress(msgspec.json.encode(body | {"results": [result]}))
        db.execute("INSERT INTO runs VALUES (1, 1, '', '', '', '{}', ?)", (packed,))
    run = measure(store.run(1, 1), [Judgment("1", record, 1) for record in "abc"])
    assert store.runs(1)[0].list_name == run.list_name == name
    assert (run.measures["recall"], run.measures["precision"], run.measures["f1"]) == (1, 3 / 4, 6 / 7)


def test_a_longer_list_does_not_hide_what_references_add(library):
    books = {f"n{number}": ["200 1# $aGuidon, pédale et dérailleur", "606 ## $aBicyclettes"] for number in range(5)}
    books["named"] = ["200 1# $aLe biclou : guidon, pédale et dérailleur", "606 ## $aBicyclettes"]
    others = {f"x{number}": [f"200 1# $aCuisine {number}", "606 ## $aCuisine"] for number in range(30)}
    searcher = library(books | others, "Biclou voir Bicyclettes").searcher
    topics, judgments = [Topic("1", "biclou")], [Judgment("1", record, 1) for record in books]
    results, wider = (access_table(giving(searcher, name), topics, judgments).rows[1] for name in ("results", "wider"))
    assert (results.name, results.lost, results.lost_from_results) == ("references", 5, 5)
    assert [(before.found, after.found) for before, after in results.changed] == [(6, 1)]
    assert (wider.lost, wider.lost_from_results) == (0, 5)


def test_unjudged_records_past_the_first_ten_are_told(library):
    searcher = library({f"n{number}": ["200 1# $aChat"] for number in range(12)}).searcher
    topics = [Topic("1", "chat")]
    judgments = [Judgment("1", record, 1) for record in run_topics(searcher, topics, []).results[0].ranking]
    (said,) = left_unjudged(run_topics(searcher, topics, judgments[:10]))
    assert "2 of the 12" in said
    assert left_unjudged(run_topics(searcher, topics, judgments)) == []
