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

Weights = dict[str, float]


class Proposal(Struct):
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
        return bool(self.changed) and self.held_out.change > 0 and self.held_out.significant


class _OutOfTime(Exception):
    pass


class _Scores:
    """A topic is searched once for each set of weights."""

    def __init__(self, searcher: Searcher, grades: Grades, measure: str, expired: Callable[[], bool]) -> None:
        self._searcher, self._grades, self._measure, self._expired = searcher, grades, measure, expired
        self._known: dict[tuple[str, tuple[float, ...]], float] = {}
        self.seen: set[str] = set()
        """The records that came near the top."""

    def of(self, weights: Weights, topic: Topic) -> float:
        key = topic.id, tuple(weights.values())
        if key not in self._known:
            if self._expired():
                raise _OutOfTime
            searcher = tuned(self._searcher, replace(self._searcher.tuning, weights=weights))
            grades, top_only = self._grades[topic.id], self._measure in ("p10", "ndcg10")
            result = search_topic(searcher, topic, () if top_only else grades, TOP if top_only else DEPTH)
            self.seen.update(result.ranking[:TOP])
            self._known[key] = measure_topic(result, grades).measures[self._measure]
        return self._known[key]

    def mean(self, weights: Weights, topics: Sequence[Topic]) -> float:
        return fmean(self.of(weights, topic) for topic in topics)


def tune(
    searcher: Searcher,
    topics: Sequence[Topic],
    judgments: Iterable[Judgment],
    measure: str = "ndcg10",
    seconds: float = 20,
    clock: Callable[[], float] = time.monotonic,
    progress: Callable[[int, int], None] = lambda _done, _total: None,
) -> Proposal:
    """Coordinate ascent from the searcher's weights, once for each fold and once on all the topics."""
    one_of("measure", measure, MEASURES)
    grades, end = grades_of(judgments), clock() + seconds
    topics = [topic for topic in topics if any(grades.get(topic.id, {}).values())]
    if len(topics) < MIN_TOPICS:
        raise LabError(_("Tuning needs at least %(count)s topics that have a relevant record.", count=MIN_TOPICS))
    topics = random.Random(0).sample(topics, min(len(topics), MAX_TOPICS))
    scores, start = _Scores(searcher, grades, measure, lambda: clock() > end), searcher.tuning.weights
    try:
        scores.mean(start, topics)
    except _OutOfTime:
        raise LabError(_("Time ran out before any weight could be tried.")) from None
    # The last learner leaves no topic out.
    trainings = [[topic for n, topic in enumerate(topics) if n % FOLDS != fold] for fold in range(FOLDS + 1)]
    learners, finished = [start] * len(trainings), True
    in_use = {name for card in cards(searcher, scores.seen).values() for name in card.fields}
    steps = [(factor, name) for factor in FACTORS for name in start if start[name] and name in in_use]
    try:
        for number, (factor, name) in enumerate(steps):
            progress(number, len(steps))
            moved = [_step(scores, *learner, name, factor) for learner in zip(learners, trainings, strict=True)]
            for weights in moved:
                scores.mean(weights, topics)
            # All take a step or none does, so that the folds always test the very method that made the proposal.
            learners = moved
    except _OutOfTime:
        finished = False
    pairs = [Pair(one, scores.of(start, one), scores.of(learners[n % FOLDS], one)) for n, one in enumerate(topics)]
    best = learners[-1]
    changed = [name for name in start if best[name] != start[name]]
    return Proposal(best, changed, scores.mean(best, topics), paired(pairs, measure), finished)


def _step(scores: _Scores, weights: Weights, topics: Sequence[Topic], name: str, factor: float) -> Weights:
    values = (min(max(round(weights[name] * scale, 2), 0.01), MAX_WEIGHT) for scale in (factor, 1 / factor))
    best = max((weights | {name: value} for value in values), key=lambda tried: scores.mean(tried, topics))
    return best if scores.mean(best, topics) >= scores.mean(weights, topics) + MIN_GAIN else weights
