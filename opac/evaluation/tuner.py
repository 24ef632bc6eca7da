"""Looks for better field weights, and measures the gain on topics that had no say in choosing them."""

import random
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from statistics import fmean

from msgspec import Struct

from indexer.support.i18n import _
from opac.evaluation.comparison import Comparison, Pair, paired
from opac.evaluation.measures import MEASURES, TOP, measure_topic
from opac.evaluation.model import Grades, Judgment, LabError, Topic, grades_of
from opac.evaluation.records import cards
from opac.evaluation.runs import DEPTH, search_topic, tuned
from opac.search.local.weights import MAX_WEIGHT
from opac.search.request.state import one_of
from opac.search.searcher import Searcher

FOLDS = 5
MIN_TOPICS = FOLDS
MAX_TOPICS = 200
FACTORS = (2.0, 1.4)
"""One pass over the fields for each: a weight is multiplied or divided by it."""
MIN_GAIN = 0.001
"""A weight moves only if the measure gains this much."""
_MIN_WEIGHT = 0.01

Weights = dict[str, float]


class Proposal(Struct):
    """The weights that the tuner found, and how far to trust them."""

    weights: Weights
    """Fitted to all the topics."""
    changed: list[str]
    fitted: float
    """The measure with those weights. It flatters them: they were chosen on the same topics."""
    held_out: Comparison
    """The gain to expect: each topic before, and with weights fitted without its fold."""
    finished: bool
    """False when time ran out before every weight was tried."""

    @property
    def advisable(self) -> bool:
        """Whether new weights gained, on topics that did not choose them, more than chance would."""
        return bool(self.changed) and self.held_out.change > 0 and self.held_out.significant


class _OutOfTime(Exception):
    """The time allowed for tuning is spent."""


class _Scores:
    """The measure of each topic under each set of weights. No search is run twice."""

    def __init__(self, searcher: Searcher, grades: Grades, measure: str, expired: Callable[[], bool]) -> None:
        self._searcher = searcher
        self._grades = grades
        self._measure = measure
        self._expired = expired
        self._cache: dict[tuple[str, tuple[float, ...]], float] = {}
        self.seen: set[str] = set()
        """The records that came near the top."""

    def of(self, weights: Weights, topic: Topic) -> float:
        """The measure of one topic. Raises `_OutOfTime` rather than search once the time is spent."""
        key = topic.id, tuple(weights.values())
        if key not in self._cache:
            if self._expired():
                raise _OutOfTime
            self._cache[key] = self._search_and_measure(weights, topic)
        return self._cache[key]

    def mean(self, weights: Weights, topics: Sequence[Topic]) -> float:
        """The mean measure of these topics."""
        return fmean(self.of(weights, topic) for topic in topics)

    def _search_and_measure(self, weights: Weights, topic: Topic) -> float:
        """The measure of one topic, searched no deeper than the measure needs."""
        searcher = tuned(self._searcher, replace(self._searcher.tuning, weights=weights))
        grades = self._grades[topic.id]
        if self._measure in ("p10", "ndcg10"):
            result = search_topic(searcher, topic, (), TOP)
        else:
            result = search_topic(searcher, topic, grades, DEPTH)
        self.seen.update(result.ranking[:TOP])
        return measure_topic(result, grades).measures[self._measure]


def tune(
    searcher: Searcher,
    topics: Sequence[Topic],
    judgments: Iterable[Judgment],
    measure: str = "ndcg10",
    seconds: float = 20,
    clock: Callable[[], float] = time.monotonic,
    progress: Callable[[int, int], None] = lambda _done, _total: None,
) -> Proposal:
    """Better weights than the searcher's, found by moving one weight at a time.

    The topics are dealt into folds. Weights are fitted once without each fold, to measure the gain on that fold, and
    once on all the topics, to be proposed.
    """
    one_of("measure", measure, MEASURES)
    grades = grades_of(judgments)
    deadline = clock() + seconds
    topics = _usable_topics(topics, grades)
    scores = _Scores(searcher, grades, measure, lambda: clock() > deadline)
    start = searcher.tuning.weights
    try:
        scores.mean(start, topics)
    except _OutOfTime:
        raise LabError(_("Time ran out before any weight could be tried.")) from None

    fields_in_use = {name for card in cards(searcher, scores.seen).values() for name in card.fields}
    fields = [name for name in start if start[name] and name in fields_in_use]
    fitted, finished = _fit(scores, start, fields, topics, progress)
    *without_fold, proposed = fitted
    held_out = [
        Pair(topic, scores.of(start, topic), scores.of(without_fold[place % FOLDS], topic))
        for place, topic in enumerate(topics)
    ]
    changed = [name for name in start if proposed[name] != start[name]]
    return Proposal(proposed, changed, scores.mean(proposed, topics), paired(held_out, measure), finished)


def _usable_topics(topics: Sequence[Topic], grades: Grades) -> list[Topic]:
    """At most `MAX_TOPICS` of the topics that have a relevant record, shuffled the same way each time."""
    usable = [topic for topic in topics if any(grades.get(topic.id, {}).values())]
    if len(usable) < MIN_TOPICS:
        raise LabError(_("Tuning needs at least %(count)s topics that have a relevant record.", count=MIN_TOPICS))
    return random.Random(0).sample(usable, min(len(usable), MAX_TOPICS))


def _fit(
    scores: _Scores, start: Weights, fields: list[str], topics: Sequence[Topic], progress: Callable[[int, int], None]
) -> tuple[list[Weights], bool]:
    """The weights fitted without each fold, then those fitted on all topics; and whether there was time to finish."""
    trainings = [[topic for place, topic in enumerate(topics) if place % FOLDS != fold] for fold in range(FOLDS)]
    trainings.append(list(topics))
    fitted = [start] * len(trainings)
    steps = [(factor, name) for factor in FACTORS for name in fields]
    try:
        for number, (factor, name) in enumerate(steps):
            progress(number, len(steps))
            moved = [
                _move_weight(scores, weights, training, name, factor)
                for weights, training in zip(fitted, trainings, strict=True)
            ]
            # Measure the held-out topics now, while there is time.
            for weights in moved:
                scores.mean(weights, topics)
            # All take a step or none does, so that the folds always test the very method that made the proposal.
            fitted = moved
    except _OutOfTime:
        return fitted, False
    return fitted, True


def _move_weight(scores: _Scores, weights: Weights, topics: Sequence[Topic], name: str, factor: float) -> Weights:
    """The weights with one field's multiplied or divided by the factor, or as they are if neither gains."""
    candidates = []
    for scale in (factor, 1 / factor):
        weight = round(weights[name] * scale, 2)
        candidates.append(weights | {name: min(max(weight, _MIN_WEIGHT), MAX_WEIGHT)})
    best = max(candidates, key=lambda candidate: scores.mean(candidate, topics))
    gains = scores.mean(best, topics) >= scores.mean(weights, topics) + MIN_GAIN
    return best if gains else weights
