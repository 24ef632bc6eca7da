"""Floors on the quality of the ranking, over the model-labelled topics of `judged.toml`.

Each floor is a little under what the ranking scores. Raise it when the ranking improves.
"""

import tomllib
from math import log2
from pathlib import Path
from statistics import fmean
from zlib import crc32

import pytest

JUDGED = tomllib.loads(Path(__file__).with_name("judged.toml").read_text("utf-8"))
NEAR_MISSES = [
    pattern.format(word) for pattern in JUDGED["near_misses"]["patterns"] for word in JUDGED["near_misses"]["words"]
]


def record_id(key):
    """An id that says nothing of the record, since ties go by id."""
    return f"r{crc32(key.encode())}"


def record(key, title, summary="", *headings):
    fields = [f"001 {record_id(key)}", "101 0# $afre", f"200 1# $a{title}"]
    if summary:
        fields.append(f"330 ## $a{summary}")
    fields += [f"606 ## $a{heading}" for heading in headings]
    return "\n".join(fields)


@pytest.fixture(scope="module")
def books(shelf):
    judged = [record(key, *parts) for key, parts in JUDGED["records"].items()]
    return shelf("\n\n".join(judged + [record(title, title) for title in NEAR_MISSES]))


def ndcg(ranking, grades):
    """nDCG over ten places: 1 when the best records come first, 0 when none is there."""

    def gain(ranked_grades):
        return sum(grade / log2(rank + 1) for rank, grade in enumerate(ranked_grades[:10], 1))

    by_id = {record_id(key): grade for key, grade in grades.items()}
    return gain([by_id.get(found, 0) for found in ranking]) / gain(sorted(grades.values(), reverse=True))


def words(books, q):
    return books.ids(q)


def words_before_related(books, q):
    """The complete hits, which are ordered anew when related records follow them."""
    return books.ids(q, related="on")


def closest(books, q):
    hits = books.search(q).hits
    assert all(hit.missing for hit in hits)
    return [hit.id for hit in hits]


def related(books, q):
    return [hit.id for hit in books.search(q, related="on").hits if hit.related]


@pytest.mark.parametrize(
    ("ranking", "topics", "mean_floor", "topic_floor"),
    [
        (words, "words", 0.96, 0.9),
        (words_before_related, "words", 0.96, 0.9),
        (closest, "closest", 0.95, 0.85),
        (related, "related", 0.82, 0.65),
    ],
)
def test_the_best_records_come_first(books, ranking, topics, mean_floor, topic_floor, pytestconfig):
    if ranking is related and pytestconfig.getoption("--cluster"):
        mean_floor, topic_floor = 0.65, 0.45  # Without BM25F, OpenSearch ranks related records less well.
    scores = {q: ndcg(ranking(books, q), grades) for q, grades in JUDGED["topics"][topics].items()}
    assert fmean(scores.values()) >= mean_floor, scores
    assert min(scores.values()) >= topic_floor, scores


def test_of_too_many_related_records_the_best_are_kept(books, pytestconfig):
    if pytestconfig.getoption("--cluster"):
        pytest.skip("Without BM25F, OpenSearch ranks some near misses above the judged records")
    results = books.search("cuisine italienne", related="on")
    assert 50 < results.related_total < len(NEAR_MISSES), "The near misses no longer force a choice."
    first = [hit.id for hit in results.hits if hit.related][:3]
    assert set(first) == set(map(record_id, JUDGED["topics"]["related"]["cuisine italienne"]))
