"""Searches each topic exactly as a patron would, closest records included."""

from collections.abc import Callable, Collection, Iterable, Sequence
from contextvars import ContextVar
from functools import cache

import msgspec

from opac.evaluation.measures import measure
from opac.evaluation.model import Judgment, Run, Topic, TopicResult, grades_of, now
from opac.search.local.weights import checked_weights
from opac.search.ranking.tuning import Tuning
from opac.search.request.state import BadRequest
from opac.search.searcher import Searcher

DEPTH = 1000
"""How far the ranking is read. Recall, precision and F1 are of the whole answer, however long."""

on_search: ContextVar[Callable[[], None] | None] = ContextVar("on_search", default=None)
"""Called before each topic is searched, for whoever shows progress."""


class _CardId(msgspec.Struct, array_like=True, gc=False):
    id: str


_card_id = msgspec.msgpack.Decoder(_CardId).decode


def tuned(searcher: Searcher, tuning: Tuning | None) -> Searcher:
    """On the same generation. Fields that the tuning leaves unsaid keep the searcher's weights."""
    if tuning is None:
        return searcher
    weights = checked_weights(searcher.tuning.weights | tuning.weights)
    whole = Tuning(**{**vars(tuning), "weights": weights})
    return searcher.tuned(whole)


def run_topics(
    searcher: Searcher,
    topics: Sequence[Topic],
    judgments: Iterable[Judgment],
    tuning: Tuning | None = None,
    name: str = "",
    depth: int = DEPTH,
) -> Run:
    """With the searcher's own tuning, unless given another."""
    searcher, judgments = tuned(searcher, tuning), list(judgments)
    grades = grades_of(judgments)
    results = [search_topic(searcher, topic, grades.get(topic.id, {}), depth) for topic in topics]
    return measure(Run(name, now(), searcher.index.name, searcher.tuning, depth, results), judgments)


def search_topic(searcher: Searcher, topic: Topic, judged: Collection[str], depth: int = DEPTH) -> TopicResult:
    if told := on_search.get():
        told()
    try:
        state = topic.state()
        plan = searcher.plan(state)
        plan.rank_closest = cache(plan.rank_closest) if plan.rank_closest else None
        answer, _partial = searcher.run(state, plan, {}, depth)
        result = TopicResult(topic, answer.total, [_card_id(hit.data).id for hit in answer.hits])
        result.related_total = searcher.related_total(state, plan, answer.total)
        if answer.total > depth and (unseen := set(judged).difference(result.ranking)):
            among = state.change(filters=tuple(("id", record) for record in unseen))
            result.deeper = [_card_id(hit.data).id for hit in searcher.run(among, plan, {}, len(unseen))[0].hits]
        if related := plan.related():
            result.related = [record for record in (*result.ranking, *result.deeper) if record in related.scores]
    except BadRequest as error:
        return TopicResult(topic, 0, [], error=str(error))
    return result
