"""Records on the same subject, whatever words they use.

The seeds are the records under the heading that was typed, or else the best hits. Every record is scored by its words'
roots, by the words that mark out the seeds and, with a model, by its meaning; the scores are scaled and summed.
"""

import heapq
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from statistics import median
from typing import TYPE_CHECKING

import numpy as np

from indexer.engine.query import All, Boost, Either, Keys, Query, Retrieval, Weighted, Word
from indexer.mapping.card import Card, decode_card
from opac.search.ranking.clauses import Clause
from opac.search.ranking.tuning import Tuning
from opac.search.ranking.wider.closest import loose_words, near_pairs
from opac.search.ranking.wider.feedback import telling_words, topical
from opac.search.request.lookups import Lookups

if TYPE_CHECKING:
    from indexer.engine.arrays.pack import Array
    from indexer.meaning.reader import Vectors

Scores = dict[str, float]

PLENTY = 500
"""So many records have the words that nobody would read on to others."""
LIMIT, MAX_LIMIT = 100, 1000
"""How many may follow; for a question, so many for each of its words."""
FEW_WORDS, FLOOR, LIKE_ENOUGH = 4, 0.2, 0.4
"""For a few words: the least that a related record may score beside the best one; and, if only the seeds' words speak
for it, beside a seed."""
CANDIDATES, BEST_FEW = 200, 20
"""How many records each score is read for, and how many of them set its scale."""
SEEDS, HEADED_SEEDS, BESIDE_HEADED = 10, 20, 0.3
"""How many seeds are best hits, how many are under the heading, and what the former count for beside the latter."""
SHARPNESS, LONG_SHARPNESS = 2.0, 4.0
"""How much more a better seed has to say. A precise question must not drift."""
TERMS, COMMONEST, MOST = 20, 0.25, 2000
"""How many of the seeds' words are searched, and the greatest share and number of records that one may be in."""
WORDS, SEED_WORDS, HEADED_WORDS, MEANING, SEED_MEANING = 0.6, 0.45, 1.0, 0.4, 0.4
"""What each score weighs."""
_MAX_REORDERING = 30.0
"""Under `boosts.PREFERRED`, so that what was preferred stays first."""


@dataclass
class Topic:
    """A request for a subject."""

    text: str
    required: list[Clause]
    """Each as often as it was typed."""
    complete: Query
    filters: tuple[Query, ...]
    """Those that were understood. The patron's own apply afterwards, so that a facet's count is what its link finds."""
    heading: Query | None
    open_ended: bool


@dataclass
class Related:
    query: Query
    """The complete records, in a better order, then the related ones."""
    scores: Scores
    seeds: list[tuple[Card, float]]
    """Each with its say."""
    vector: "Array | None" = None
    """Of the request."""
    passages: dict[str, int] = field(default_factory=dict)
    """For a record found by the meaning of some chapters, the number of the first."""


def find_related(known: Lookups, tuning: Tuning, vectors: "Vectors | None", topic: Topic) -> Related | None:
    search = _Search(known, tuning, topic)
    if known.index.count(All((*(c.query for c in topic.required), *topic.filters))) > PLENTY or not search.makes_sense(
        vectors
    ):
        return None
    complete = search.best(topic.complete, PLENTY + 1, filtered=False)
    if len(complete) > PLENTY:
        return None
    pairs = near_pairs(topic.required) if topic.open_ended else []
    words = search.best(All((Either(tuple(loose_words(topic.required))),), tuple(pairs)))
    signals, related = [(WORDS, _scaled(words))], Related(topic.complete, {}, [])
    if vectors and (vector := vectors.embed(topic.text)) is not None:
        related.vector = vector
        if words and not complete and len(topic.required) <= 2 * FEW_WORDS:
            # A question in another language meets a stray word here and there, which says little.
            signals = [(WORDS * search.share_held(next(iter(words))) ** 2, signals[0][1])]
        signals.append((MEANING, search.nearest(vectors, vector, [*complete, *words], related.passages)))
    related.seeds, headed = search.seeds(_summed(signals))
    if not related.seeds:
        return None
    alike, vouched = search.alike(related.seeds, agreed=not headed), set(_summed(signals))
    signals.append((HEADED_WORDS if headed else SEED_WORDS, _scaled(alike)))
    if vectors and related.vector is not None:
        mean = np.array([say for _card, say in related.seeds], np.float32) @ vectors.of(
            [c.id for c, _ in related.seeds]
        )
        mean /= np.linalg.norm(mean) or 1
        signals.append((SEED_MEANING, search.nearest(vectors, mean, _summed(signals), {})))
    fused = _summed(signals)
    others = [key for key in sorted(fused, key=lambda key: (-fused[key], key)) if key not in complete]
    if others and len(topic.required) <= FEW_WORDS:
        least = LIKE_ENOUGH * median(alike.get(card.id, 0) for card, _say in related.seeds)
        floor = FLOOR * fused[others[0]]
        others = [key for key in others if fused[key] > floor and (key in vouched or alike.get(key, 0) >= least)]
    related.scores = {key: fused[key] for key in others[: search.limit]}
    if related.vector is not None:  # The vectors may be those of the generation before.
        related.scores = search.best(Weighted("id", tuple(related.scores.items())))
    # The complete hits keep their own scores, in which their words already count.
    likeness = _summed(signals[1:])
    scale = min(max(words.values(), default=1) / WORDS, _MAX_REORDERING / (max(likeness.values(), default=0) or 1))
    better = ((key, score + 1 + scale * likeness.get(key, 0)) for key, score in complete.items())
    highest = max(related.scores.values(), default=1)
    related.query = Weighted("id", (*better, *((key, score / highest * 0.99) for key, score in related.scores.items())))
    return related


def _scaled(scores: Scores, lowest: float = 0.0) -> Scores:
    """So that the best few average 1. The very best would not do: a seed is far more like itself than any other is."""
    best = heapq.nlargest(BEST_FEW, scores.values())
    span = sum(best) / len(best) - lowest if best else 0
    return {key: (score - lowest) / span for key, score in scores.items() if score > lowest and span > 0}


def _summed(signals: list[tuple[float, Scores]]) -> Scores:
    total: Scores = defaultdict(float)
    for weight, scores in signals:
        for key, score in scores.items():
            total[key] += weight * score
    return total


class _Search:
    def __init__(self, known: Lookups, tuning: Tuning, topic: Topic) -> None:
        self._known, self._index, self._tuning, self._topic = known, known.index, tuning, topic
        self.limit = min(LIMIT * len(topic.required), MAX_LIMIT) if topic.open_ended else LIMIT
        self._depth, self._fields = max(CANDIDATES, self.limit), topical(tuning.fields("all"))

    def best(self, query: Query, limit: int = 0, filtered: bool = True) -> Scores:
        within = All((query, *(Boost(one, 0) for one in self._topic.filters if filtered)))
        hits = self._index.search(Retrieval(within, limit=limit or self._depth, ids=True)).hits
        return {hit.data.decode(): hit.score for hit in hits}

    def share_held(self, record: str) -> float:
        """How many of the words a record has, out of 1."""
        probes = tuple(loose_words(self._topic.required))
        (hit,) = self._index.search(Retrieval(Keys("id", (record,)), probes=probes, ids=True)).hits
        return sum(hit.probes) / len(probes)

    def makes_sense(self, vectors: "Vectors | None") -> bool:
        """Only words tell gibberish from sense: the catalogue has their root, or the model knows them."""
        required = self._topic.required
        unknown = [
            clause
            for clause in required
            if not (clause.token and all(self._known.frequencies(clause.token.terms).values()))
            and not self._index.count(loose_words([clause])[0])
            and not (vectors and vectors.knows(clause.typed))
        ]
        return len(unknown) * 2 < len(required) if self._topic.open_ended else not unknown

    def nearest(self, vectors: "Vectors", vector: "Array", also: Iterable[str], passages: dict[str, int]) -> Scores:
        """Cosines, from the least of the nearest records' up."""
        near = vectors.nearest(vector, self._depth * (4 if self._topic.filters else 1))
        passages |= {one.id: one.entry for one in near if one.entry}
        cosines = {one.id: one.cosine for one in near if one.cosine > 0}
        if self._topic.filters:
            cosines = self.best(Weighted("id", tuple(cosines.items())))
        others = [key for key in also if key not in cosines]
        lowest = min(cosines.values(), default=0)
        return _scaled(dict(zip(others, (vectors.of(others) @ vector).tolist(), strict=True)) | cosines, lowest)

    def seeds(self, first: Scores) -> tuple[list[tuple[Card, float]], bool]:
        """And whether cataloguers chose them."""
        topic = self._topic
        under = All((Boost(topic.heading, 0), *(clause.query for clause in topic.required))) if topic.heading else None
        says = self.best(under, HEADED_SEEDS) if under else {}
        if headed := bool(says):
            says = dict.fromkeys(says, 1.0)
        ranked = Counter(first).most_common(SEEDS)
        sharpness = LONG_SHARPNESS if topic.open_ended else SHARPNESS
        says = {
            key: (score / ranked[0][1]) ** sharpness * (BESIDE_HEADED if headed else 1)
            for key, score in ranked
            if score
        } | says
        hits = self._index.search(Retrieval(Keys("id", tuple(key for key in says if says[key])), limit=len(says))).hits
        cards = (decode_card(hit.data) for hit in hits)
        return sorted(((card, says[card.id]) for card in cards), key=lambda seed: -seed[1]), headed

    def alike(self, seeds: list[tuple[Card, float]], agreed: bool) -> Scores:
        stemming, most = self._tuning.stemming, min(max(int(self._index.size * COMMONEST), 20), MOST)
        telling = telling_words(self._known, seeds, self._fields, TERMS, stemming, most, agreed)
        return self.best(
            Either(tuple(Boost(Word(term, self._fields, float(stemming)), n) for term, n in telling.items()))
        )
