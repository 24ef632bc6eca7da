import itertools

import pytest

from opac.evaluation.access_points import access_table
from opac.evaluation.diagnosis import Remedy, diagnose
from opac.evaluation.model import Judgment, LabError, Topic
from opac.evaluation.pool import pool
from opac.evaluation.records import FIELD_LABELS, heading_judgments
from opac.evaluation.runs import run_topics
from opac.evaluation.tuner import tune
from opac.search.ranking.tuning import Tuning


def judged(topic="1", **grades):
    return [Judgment(topic, record, grade, title=f"Once {record}") for record, grade in grades.items()]


@pytest.mark.parametrize("query", ["vélos", "bicyclette", "bicyclette football", "bossu football", "zzz"])
def test_a_run_sees_what_a_patron_sees_and_recall_ignores_its_depth(small, query):
    seen, grades = [hit.id for hit in small.search(query).hits], judged(a=1, b=1, c=1, f=1)
    deep, shallow = (run_topics(small.searcher, [Topic("1", query)], grades, depth=depth) for depth in (10, 1))
    assert deep.results[0].ranking == seen
    assert shallow.results[0].ranking == seen[:1]
    assert shallow.measures["recall"] == len(set(seen) & set("abcf")) / 4
    assert shallow.measures["precision"] == deep.measures["precision"]


def test_each_access_point_is_credited_with_its_own_records(small):
    wanted = {"football": "c", "vélos": "b", "bossu": "d", "odyssée": "e", "cheval": "f"}
    topics, grades = [Topic(q, q) for q in wanted], [Judgment(q, record, 1) for q, record in wanted.items()]
    table = access_table(small.searcher, topics, grades)
    assert table.baseline.measures["recall"] == 1
    assert [(row.lost, round(row.change["recall"], 6)) for row in table.rows] == [(1, -0.2)] * 5


def test_the_suggested_reference_does_catch_the_record(small, library, books):
    topic, grades = Topic("1", "petite reine"), judged(b=2, vanished=1)
    missed, vanished = diagnose(small.searcher, topic, grades).silence
    assert (missed.absent, missed.remedy) == (["petite", "reine"], Remedy("petite reine", "Bicyclettes", 1, 2))
    assert "“petite reine” to “Bicyclettes” (2 records)" in missed.reasons[-1]
    assert (vanished.cause, vanished.title) == ("gone", "Once vanished")
    mended = library(books, f"{missed.remedy.source} voir {missed.remedy.heading}")
    assert [miss.record for miss in diagnose(mended.searcher, topic, grades).silence] == ["vanished"]


def test_other_causes_of_silence(small):
    def miss(query, field="all", tuning=None):
        return diagnose(small.searcher, Topic("1", query, field=field), judged(b=1), tuning).silence[0]

    assert (miss("bicyclette", "title").elsewhere, miss("bicyclette", "title").remedy) == (["subject"], None)
    assert miss("bicyclette", tuning=Tuning({"subject": 0})).elsewhere == ["subject"]
    assert miss("bicyclette -fête").cause == "excluded"
    assert miss("x" * 5001).cause == "refused"


def test_noise_names_the_field_that_let_it_in(small):
    noise = diagnose(small.searcher, Topic("1", "football"), judged(f=0, a=1)).noise
    assert {one.record: (one.fields, one.judged) for one in noise} == {"c": (["toc"], False), "f": (["summary"], True)}
    assert diagnose(small.searcher, Topic("1", "vélos"), judged(a=1)).noise[0].fields == ["reference"]
    assert FIELD_LABELS.keys() == small.searcher.tuning.weights.keys()


def test_a_buried_record_gets_its_rank(library):
    shelf = library({f"n{n}": ["200 1# $aChat"] for n in range(11)} | {"z": ["200 1# $aDivers", "300 ## $aUn chat"]})
    diagnosis = diagnose(shelf.searcher, Topic("1", "chat"), judged(z=1), limit=3)
    assert [(miss.record, miss.rank) for miss in diagnosis.low] == [("z", 12)]
    assert (diagnosis.silence, len(diagnosis.noise), diagnosis.noise_count) == ([], 3, 11)


def test_a_pool_goes_beyond_the_patrons_answer_and_keeps_vanished_records(small):
    candidates = pool(small.searcher, Topic("1", "bicyclette football"), judged(vanished=2, a=0))
    assert candidates[0].record == "c"
    assert {one.record for one in candidates} == {"a", "b", "c", "f", "vanished"}
    assert (candidates[-1].title, candidates[-1].hit) == ("Once vanished", None)
    assert pool(small.searcher, Topic("1", "zzz"), []) == []


def test_a_heading_gives_its_records_without_overruling_a_librarian(small):
    def records(heading, known=()):
        return sorted(one.record for one in heading_judgments(small.searcher, "1", heading, known=known))

    assert records("bicyclettes") == records("Vélos") == ["a", "b"]
    assert records("Bicyclettes -- Histoire") == records("Bicyclettes", judged(b=0)) == ["a"]
    for heading in ("Trains", ""):
        with pytest.raises(LabError, match="No record"):
            records(heading)


@pytest.fixture(scope="module")
def rivals(library):
    """For each word, one record has it in its contents and another, ranked just ahead, in its series."""
    words = ["ananas", "banane", "cerise", "datte", "figue", "goyave", "kiwi", "litchi", "mangue", "olive"]
    books = {f"t{word}": ["200 1# $aRecueil", f"359 1# $b{word}"] for word in words}
    books |= {f"s{word}": ["200 1# $aRecueil", f"225 2# $a{word}"] for word in words}
    return library(books).searcher, [Topic(word, word) for word in words]


def test_tuning_finds_a_gain_that_holds_on_unseen_topics(rivals):
    searcher, topics = rivals
    proposal = tune(searcher, topics, [Judgment(t.id, f"t{t.id}", 1) for t in topics], "mrr", seconds=600)
    assert proposal.weights["toc"] > proposal.weights["series"]
    assert (proposal.held_out.before, proposal.held_out.after) == (0.5, 1)
    assert proposal.finished and proposal.advisable


def test_a_gain_that_rests_on_one_topic_is_not_reported_as_held_out(rivals):
    searcher, topics = rivals
    grades = [Judgment(t.id, f"t{t.id}", 1) for t in topics] + [Judgment(t.id, f"s{t.id}", 1) for t in topics[1:]]
    proposal = tune(searcher, topics, grades, "mrr", seconds=600)
    assert (proposal.fitted, proposal.held_out.change, proposal.advisable) == (1, 0, False)


def test_tuning_stops_when_its_time_is_up_and_needs_topics(rivals):
    searcher, topics = rivals
    grades = [Judgment(t.id, f"t{t.id}", 1) for t in topics]
    proposal = tune(searcher, topics, grades, seconds=15, clock=itertools.count().__next__)
    assert (proposal.finished, proposal.changed) == (False, [])
    with pytest.raises(LabError, match="at least 5"):
        tune(searcher, topics[:4], grades)
