from math import log2

import pytest
from pytest import approx

from opac.evaluation.comparison import compare, randomisation_test
from opac.evaluation.measures import MEASURES, measure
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
