"""The records to judge for a topic. Several ways of searching feed it, so that judgments favour none of them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress

from msgspec import Struct
from msgspec.structs import replace

from indexer.engine.interface import TooManyTerms
from indexer.engine.query import Either, Keys
from opac.evaluation.access_points import ACCESS_POINTS
from opac.evaluation.lists import ON_THE_PAGE, giving
from opac.evaluation.measures import TOP
from opac.evaluation.model import Judgment, Topic
from opac.evaluation.records import cards
from opac.evaluation.runs import listing_for, search_topic, tuned
from opac.search.ranking.tuning import Tuning
from opac.search.request.state import BadRequest
from opac.search.results.answer import Hit
from opac.search.results.explain import Explainer
from opac.search.searcher import Searcher

POOL_DEPTH = 20


class Candidate(Struct):
    """A record offered for judging, with its judgment if it has one."""

    record: str
    title: str
    hit: Hit | None
    """None when the record has left the catalogue."""
    judgment: Judgment | None
    subjects: list[str] = []
    summary: str = ""


def pool(
    searcher: Searcher,
    topic: Topic,
    judgments: Iterable[Judgment],
    depth: int = POOL_DEPTH,
    tunings: Iterable[Tuning] = (),
) -> list[Candidate]:
    """The records most likely to change the figures first; last, the judged ones that no way finds.

    `tunings` are further ways, such as those of saved runs. Judging does not move a pooled record.
    """
    judged = {one.record: one for one in judgments if one.topic == topic.id}
    rankings = list(_rankings(searcher, topic, depth, tunings))
    results, wider = rankings[:2]
    pooled = by_influence(list(dict.fromkeys([*results, *wider])), rankings)
    records = list(dict.fromkeys([*pooled, *judged]))
    found = cards(searcher, records)
    hits = {h.id: h for h in searcher.hits(Keys("id", tuple(records)), len(records))}
    explainer = Explainer([])
    candidates = []
    with suppress(BadRequest, TooManyTerms):
        explainer = Explainer(listing_for(searcher, topic).plan.clauses)
    for record in records:
        if card := found.get(record):
            hit = replace(hits[record], matches=explainer.matches(card))
            summary = " ".join(card.fields.get("summary", ()))
            candidates.append(Candidate(record, card.title, hit, judged.get(record), card.subjects, summary))
        else:
            candidates.append(Candidate(record, judged[record].title, None, judged[record]))
    return candidates


def by_influence(patrons: list[str], rankings: Iterable[list[str]]) -> list[str]:
    """The patron's first ten, on which most measures rest. Then those that many ways rank high: they are the likeliest
    to be relevant, and only a relevant record moves a figure.
    """
    votes: dict[str, float] = defaultdict(float)
    for ranking in dict.fromkeys(map(tuple, rankings)):  # Ways that agree throughout have one vote between them.
        for rank, record in enumerate(ranking, 1):
            votes[record] += 1 / (TOP + rank)
    return list(dict.fromkeys([*patrons[:TOP], *sorted(votes, key=lambda record: -votes[record])]))


def _rankings(searcher: Searcher, topic: Topic, depth: int, tunings: Iterable[Tuning]) -> Iterator[list[str]]:
    """The topic's ranking under each way of searching, beginning with the results and the wider search."""
    own = searcher.tuning
    level = Tuning(dict.fromkeys(own.weights, 1.0), narrower=True)
    others = (point.switched_off(own) for point in ACCESS_POINTS if point.name != "related")
    on_the_page = (giving(searcher, name).tuning for name in ON_THE_PAGE)
    for tuning in (*on_the_page, own, *others, level, *tunings):
        yield search_topic(tuned(searcher, tuning), topic, (), depth).ranking
    for field in ("all", "title", "subject", "toc"):
        if field != topic.field:
            yield search_topic(searcher, replace(topic, field=field), (), depth).ranking
    if topic.need:
        yield search_topic(searcher, Topic(topic.id, topic.need), (), depth).ranking
    with suppress(BadRequest, TooManyTerms):
        any_word = Either(tuple(clause.query for clause in listing_for(searcher, topic).plan.required))
        yield [hit.id for hit in searcher.hits(any_word, depth)]
