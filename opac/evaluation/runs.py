"""Searches each topic, in the list that the searcher gives."""

from collections.abc import Callable, Collection, Iterable, Sequence
from contextvars import ContextVar

import msgspec

from opac.evaluation.blind import without_headings
from opac.evaluation.measures import measure
from opac.evaluation.model import Judgment, Run, Topic, TopicResult, grades_of
from opac.search.local.weights import checked_weights
from opac.search.ranking.tuning import Tuning
from opac.search.request.state import BadRequest
from opac.search.results.listing import Listing
from opac.search.searcher import Searcher
from opac.watched import now

DEPTH = 1000
"""How far the ranking is read. Recall, precision and F1 are of the whole answer, however long."""

on_search: ContextVar[Callable[[], None] | None] = ContextVar("on_search", default=None)
"""Called before each topic is searched, for whoever shows progress."""


class _CardId(msgspec.Struct, array_like=True, gc=False):
    id: str


_card_id = msgspec.msgpack.Decoder(_CardId).decode


def tuned(searcher: Searcher, tuning: Tuning | None) -> Searcher:
    """The searcher with another tuning. Fields that the tuning leaves unsaid keep the searcher's weights."""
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
    """Search and measure every topic, with the searcher's own tuning unless given another."""
    searcher = tuned(searcher, tuning)
    judgments = list(judgments)
    grades = grades_of(judgments)
    results = [search_topic(searcher, topic, grades.get(topic.id, {}), depth) for topic in topics]
    return measure(Run(name, now(), searcher.index.name, searcher.tuning, depth, results), judgments)


def listing_for(searcher: Searcher, topic: Topic) -> Listing:
    """The list of records that a topic's search gives: without the headings, if the topic hides them."""
    return (without_headings(searcher) if topic.blind else searcher).listing(topic.state())


def search_topic(searcher: Searcher, topic: Topic, judged: Collection[str], depth: int = DEPTH) -> TopicResult:
    """What a topic finds: its first `depth` records, and which of the `judged` ones lie deeper."""
    if told := on_search.get():
        told()
    try:
        listing = listing_for(searcher, topic)
        answer = listing.fetch(depth)
        result = TopicResult(topic, answer.total, [_card_id(hit.data).id for hit in answer.hits])
        result.corrected = listing.state.q if listing.typed else ""
        result.related_total = listing.related_total()
        if answer.total > depth and (unseen := set(judged).difference(result.ranking)):
            among = listing.state.change(filters=tuple(("id", record) for record in unseen))
            result.deeper = [_card_id(hit.data).id for hit in listing.fetch(len(unseen), state=among).hits]
        if related := listing.related:
            result.related = [record for record in (*result.ranking, *result.deeper) if record in related.scores]
    except BadRequest as error:
        return TopicResult(topic, 0, [], error=str(error))
    return result
