import random
from math import log2

import pytest
from pytest import approx

from opac.evaluation.comparison import compare, randomisation_test
from opac.evaluation.imports import read_run
from opac.evaluation.measures import MEASURES, RECALL_LEVELS, measure
from opac.evaluation.model import Judgment, LabError, Run, Topic, TopicResult


def run(**rankings):
    return Run("", "", "", None, 10, [TopicResult(Topic(t, "q"), len(r), list(r)) for t, r in rankings.items()])


JUDGED = [Judgment("t", "é", 3), Judgment("t", "b", 1), Judgment("t", "c", 2), Judgment("t", "x", 0)]


def test_measures_equal_those_worked_out_by_hand():
    measured = measure(run(t="xéyb"), JUDGED)
    assert measured.measures == approx(
        {
            "recall": 2 / 3,
            "precision": 2 / 4,
            "f1": 4 / 7,
            "p10": 0.2,
            "rprec": 1 / 3,
            "map": (1 / 2 + 2 / 4) / 3,
            "ndcg10": (3 / log2(3) + 1 / log2(5)) / (3 + 2 / log2(3) + 1 / 2),
            "mrr": 1 / 2,
        }
    )
    assert measured.unjudged == 1 / 4
    assert measured.curve[:7] == [0.5] * 7
    assert measured.curve[9:] == [0, 0]


TREC_NAMES = {"p10": "P_10", "rprec": "Rprec", "map": "map", "ndcg10": "ndcg_cut_10", "mrr": "recip_rank"}


def assert_agrees_with_trec_eval(ranked, grades, scores):
    pytrec_eval = pytest.importorskip("pytrec_eval", reason="It has no wheel for some processors.")
    evaluator = pytrec_eval.RelevanceEvaluator({"t": grades}, {"iprec_at_recall", *TREC_NAMES.values()})
    expected = evaluator.evaluate({"t": scores})["t"]
    measured = measure(ranked, [Judgment("t", record, grade) for record, grade in grades.items()])
    assert {trec: measured.measures[name] for name, trec in TREC_NAMES.items()} == approx(
        {trec: expected[trec] for trec in TREC_NAMES.values()}
    )
    assert measured.curve == approx([expected[f"iprec_at_recall_{level:.2f}"] for level in RECALL_LEVELS])


def drawn_topics():
    """Rankings, short and long, with their grades: some hits are unjudged, and some relevant records are missed."""
    draw = random.Random(0)
    for _ in range(300):
        records = [f"r{number}" for number in range(draw.choice([1, 3, 12, 40, 150]))]
        judged = draw.sample(records, draw.randint(1, len(records)))
        grades = {record: draw.choice([0, 0, 1, 1, 2, 3]) for record in judged}
        grades[judged[0]] = draw.randint(1, 3)
        yield draw.sample(records, draw.choice([len(records), draw.randint(1, len(records))])), grades


def test_measures_equal_those_of_trec_eval():
    for ranking, grades in drawn_topics():
        scores = {record: float(-rank) for rank, record in enumerate(ranking)}
        assert_agrees_with_trec_eval(run(t=ranking), grades, scores)


def test_tied_scores_are_measured_in_the_order_of_their_ranks():
    """trec_eval breaks a tie by descending id, so it agrees with a run whose ranks do the same."""
    for records, grades in drawn_topics():
        scores = {record: float(place // 4) for place, record in enumerate(records)}
        ranks = {record: rank for rank, record in enumerate(sorted(records, reverse=True), 1)}
        lines = "\n".join(f"t Q0 {record} {ranks[record]} {scores[record]} run" for record in records)
        assert_agrees_with_trec_eval(read_run(lines.encode(), "run", [Topic("t", "q")]), grades, scores)
    tied = read_run(b"t Q0 b 1 5 run\nt Q0 x 2 5 run", "run", [Topic("t", "q")])
    assert measure(tied, JUDGED).measures["mrr"] == 1


def test_a_topic_without_hits_counts_as_zero_and_one_without_relevant_records_is_left_out():
    measured = measure(run(t="a", u="", v="a"), [Judgment("t", "a", 1), Judgment("u", "a", 1), Judgment("v", "a", 0)])
    assert measured.measures == approx(dict.fromkeys(MEASURES, 0.5) | {"p10": 0.05})
    assert measured.curve == [0.5] * 11
    assert measure(run(t="a"), []).measures == {}
    assert measure(run(t="a", untouched="bc"), [Judgment("t", "a", 1)]).unjudged == 0


def test_runs_are_compared_under_the_same_judgments():
    stale = measure(run(t="xb", u="a"), [Judgment("t", "x", 1)])
    comparison = compare(stale, run(t="b", w="a"), JUDGED, "mrr")
    assert [(pair.topic.id, pair.before, pair.after) for pair in comparison.pairs] == [("t", 0.5, 1)]
    assert (comparison.better, comparison.worse, comparison.significant) == (1, 0, False)
    with pytest.raises(LabError, match="share no topic"):
        compare(run(u="a"), run(t="a"), JUDGED)


@pytest.mark.parametrize(
    ("changes", "p"), [([], 1), ([0, 0], 1), ([0.1] * 6, 2 / 64), ([-0.1] * 5 + [0], 2 / 32), ([0.3, 0.2, -0.1], 4 / 8)]
)
def test_the_randomisation_test_is_exact_on_few_topics(changes, p):
    assert randomisation_test(changes) == p


def test_on_many_topics_it_approaches_the_binomial_law():
    assert randomisation_test([1] * 15 + [-1] * 5) == approx(0.0414, abs=0.006)
