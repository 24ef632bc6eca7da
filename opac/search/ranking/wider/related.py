"""Finds the records on the same subject as a request, whatever words they use, in four steps.

1. Score: records are scored by the roots of the request's words and, with a model, by their meaning.
2. Seed: the records under the heading that was typed, and the best scored, become the seeds.
3. Expand: records are also scored by how like the seeds they are.
4. Cut: the scores are summed, and the best records that lack some word are kept.
"""

import heapq
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from statistics import median
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from indexer.engine.query import All, Boost, Either, Keys, Query, Retrieval, Weighted, Word
from indexer.mapping.card import decode_card
from opac.search.ranking.clauses import Clause
from opac.search.ranking.plan import Plan, SubjectRequest
from opac.search.ranking.wider.closest import loose_words, near_pairs
from opac.search.ranking.wider.feedback import Seed, telling_words, topical
from opac.search.request.lookups import Lookups

if TYPE_CHECKING:
    from indexer.engine.arrays.pack import Array
    from indexer.meaning.reader import Vectors

Scores = dict[str, float]
"""By record id."""


@dataclass(frozen=True)
class RelatedSettings:
    """The constants of the search for related records."""

    # Scoring.
    plenty: int = 500  # With more complete records than this, nobody would read on to others.
    candidates: int = 200  # How many records each kind of score is read for.
    best_few: int = 20  # How many of them set its scale.
    words_weight: float = 0.6  # The roots of the request's words.
    meaning_weight: float = 0.4  # Nearness to the request in meaning.

    # Seeding.
    scored_seeds: int = 10  # How many of the best scored records are seeds.
    headed_seeds: int = 20  # How many of the records under the heading are.
    beside_headed: float = 0.3  # What the former count for, when there are some of the latter.
    sharpness: float = 2.0  # How much more a better seed counts.
    question_sharpness: float = 4.0  # The same for a question, which must not drift.

    # Expanding.
    seed_terms: int = 20  # How many of the seeds' words are searched.
    commonest_share: float = 0.25  # A word in a greater share of the records is not searched,
    commonest_count: int = 2000  # nor is one in more records than this,
    always_rare: int = 20  # unless it is in no more than this.
    seed_words_weight: float = 0.45  # The words that mark out the seeds.
    headed_words_weight: float = 1.0  # The same, when cataloguers chose the seeds.
    seed_meaning_weight: float = 0.4  # Nearness to the seeds in meaning.

    # Cutting.
    limit: int = 100  # How many related records may follow; for a question, so many for each word,
    question_limit: int = 1000  # up to this many.
    few_words: int = 4  # For a request of up to this many words, the two floors below apply.
    floor: float = 0.2  # The least that a related record may score, beside the best one.
    like_enough: float = 0.4  # If only the seeds' words speak for it: the least likeness, beside a seed's own.
    most_reordering: float = 30.0  # What likeness may add to a complete record: less than `boosts.PREFERRED`.


SETTINGS = RelatedSettings()


@dataclass
class Related:
    """The related records of a request, and what they were found by."""

    query: Query
    """The complete records, in a better order, then the related ones."""
    scores: Scores
    """The related records."""
    complete: frozenset[str]
    """The records that lack nothing."""
    seeds: list[Seed]
    required: list[Clause]
    """The request's words."""
    vector: "Array | None"
    """The request's own vector, if there is a model."""
    passages: dict[str, int]
    """For a record found by the meaning of some chapters, the number of the first."""


class _Signal(NamedTuple):
    """One kind of score, on a common scale, with what it weighs in the sum."""

    weight: float
    scores: Scores


def find_related(lookups: Lookups, plan: Plan, vectors: "Vectors | None") -> Related | None:
    """The related records of a plan, or None if it asks for no subject, makes no sense or has plenty of results."""
    if plan.subject is None or not plan.tuning.related:
        return None
    search = _RelatedSearch(lookups, plan, plan.subject, vectors)
    if not search.is_worthwhile():
        return None
    search.score()
    search.seed()
    if not search.seeds:
        return None
    search.expand()
    related = search.cut()
    return Related(
        query=search.ranking(related),
        scores=related,
        complete=frozenset(search.complete),
        seeds=search.seeds,
        required=plan.subject.required,
        vector=search.vector,
        passages=search.passages,
    )


class _RelatedSearch:
    """The state that the four steps share."""

    def __init__(self, lookups: Lookups, plan: Plan, subject: SubjectRequest, vectors: "Vectors | None") -> None:
        self._lookups = lookups
        self._index = lookups.index
        self._plan = plan
        self._subject = subject
        self._vectors = vectors
        # The patron's own filters apply afterwards, so that a facet's count is what its link finds.
        self._filters = plan.frame.filters
        self._limit = SETTINGS.limit
        if subject.open_ended:
            self._limit = min(SETTINGS.limit * len(subject.required), SETTINGS.question_limit)
        self._depth = max(SETTINGS.candidates, self._limit)

        self.complete: Scores = {}
        self._by_words: Scores = {}
        self._like_seeds: Scores = {}
        self._request_signals: list[_Signal] = []
        """The score by words, then that by meaning."""
        self._seed_signals: list[_Signal] = []
        self._seeded_by_heading = False
        self.seeds: list[Seed] = []
        self.vector: Array | None = None
        self.passages: dict[str, int] = {}

    def is_worthwhile(self) -> bool:
        """Whether the words make sense, and the complete records are few enough for others to be read."""
        every_word = All((*(clause.query for clause in self._subject.required), *self._filters))
        if self._index.count(every_word) > SETTINGS.plenty or not self._makes_sense():
            return False
        self.complete = self._scores(All((self._plan.complete,)), SETTINGS.plenty + 1)
        return len(self.complete) <= SETTINGS.plenty

    def score(self) -> None:
        """Score records by the request itself."""
        required = self._subject.required
        pairs = near_pairs(required) if self._subject.open_ended else []
        self._by_words = self._best(All((Either(tuple(loose_words(required))),), tuple(pairs)))
        self.vector = self._vectors.embed(self._subject.text) if self._vectors else None
        if self.vector is None:
            self._request_signals = [_Signal(SETTINGS.words_weight, _scaled(self._by_words))]
            return
        words_weight = SETTINGS.words_weight
        if self._by_words and not self.complete and len(required) <= 2 * SETTINGS.few_words:
            # A question in another language meets a stray word here and there, which says little.
            words_weight *= self._share_of_words(next(iter(self._by_words))) ** 2
        by_meaning, self.passages = self._nearest(self.vector, [*self.complete, *self._by_words])
        self._request_signals = [
            _Signal(words_weight, _scaled(self._by_words)),
            _Signal(SETTINGS.meaning_weight, by_meaning),
        ]

    def seed(self) -> None:
        """Choose the seeds: the records under the heading that was typed, and the best scored."""
        headed = self._under_the_heading()
        self._seeded_by_heading = bool(headed)
        best = Counter(_summed(self._request_signals)).most_common(SETTINGS.scored_seeds)
        sharpness = SETTINGS.question_sharpness if self._subject.open_ended else SETTINGS.sharpness
        share = SETTINGS.beside_headed if headed else 1
        weights = {record: (score / best[0][1]) ** sharpness * share for record, score in best if score}
        weights |= dict.fromkeys(headed, 1.0)
        chosen = Keys("id", tuple(record for record, weight in weights.items() if weight))
        cards = (decode_card(hit.data) for hit in self._index.search(Retrieval(chosen, limit=len(weights))).hits)
        self.seeds = sorted((Seed(card, weights[card.id]) for card in cards), key=lambda seed: -seed.weight)

    def expand(self) -> None:
        """Score records by their likeness to the seeds, in words and in meaning."""
        self._like_seeds = self._best(self._seed_words())
        weight = SETTINGS.headed_words_weight if self._seeded_by_heading else SETTINGS.seed_words_weight
        self._seed_signals = [_Signal(weight, _scaled(self._like_seeds))]
        if self._vectors and self.vector is not None:
            weights = np.array([seed.weight for seed in self.seeds], np.float32)
            centre = weights @ self._vectors.of([seed.card.id for seed in self.seeds])
            centre /= np.linalg.norm(centre) or 1
            by_meaning, _passages = self._nearest(centre, _summed(self._request_signals + self._seed_signals))
            self._seed_signals.append(_Signal(SETTINGS.seed_meaning_weight, by_meaning))

    def cut(self) -> Scores:
        """The best scored of the records that are not complete."""
        scores = _summed(self._request_signals + self._seed_signals)
        best_first = sorted(scores, key=lambda record: (-scores[record], record))
        others = [record for record in best_first if record not in self.complete]
        if others and len(self._subject.required) <= SETTINGS.few_words:
            others = self._above_the_floors(others, scores)
        kept = {record: scores[record] for record in others[: self._limit]}
        if self.vector is None:
            return kept
        # The vectors may be those of the generation before, and name records that have gone.
        return self._best(Weighted("id", tuple(kept.items())))

    def ranking(self, related: Scores) -> Query:
        """The complete records, which score above 1, then the related ones, which score below it."""
        # The words already count in a complete record's own score: only the other signals are added.
        likeness = _summed(self._request_signals[1:] + self._seed_signals)
        scale = min(
            max(self._by_words.values(), default=1) / SETTINGS.words_weight,
            SETTINGS.most_reordering / (max(likeness.values(), default=0) or 1),
        )
        complete = [(record, score + 1 + scale * likeness.get(record, 0)) for record, score in self.complete.items()]
        highest = max(related.values(), default=1)
        return Weighted("id", (*complete, *((record, score / highest * 0.99) for record, score in related.items())))

    def _above_the_floors(self, best_first: list[str], scores: Scores) -> list[str]:
        """Those of the records that score well enough, and that the request itself or a close likeness speaks for."""
        floor = SETTINGS.floor * scores[best_first[0]]
        like_enough = SETTINGS.like_enough * median(self._like_seeds.get(seed.card.id, 0) for seed in self.seeds)
        by_request = _summed(self._request_signals)
        return [
            record
            for record in best_first
            if scores[record] > floor and (record in by_request or self._like_seeds.get(record, 0) >= like_enough)
        ]

    def _makes_sense(self) -> bool:
        """Whether the words are not gibberish: all of them, or most of a question's."""
        required = self._subject.required
        unknown = sum(not self._is_a_word(clause) for clause in required)
        return unknown * 2 < len(required) if self._subject.open_ended else not unknown

    def _is_a_word(self, clause: Clause) -> bool:
        """Whether the catalogue has the word or its root, or the model knows it."""
        if clause.token and all(self._lookups.frequencies(clause.token.terms).values()):
            return True
        if self._index.count(loose_words([clause])[0]):
            return True
        return bool(self._vectors and self._vectors.knows(clause.typed))

    def _under_the_heading(self) -> Scores:
        """The best records under the heading that was typed, if one was."""
        if self._subject.heading is None:
            return {}
        words = (clause.query for clause in self._subject.required)
        return self._best(All((Boost(self._subject.heading, 0), *words)), SETTINGS.headed_seeds)

    def _seed_words(self) -> Query:
        """The words that mark out the seeds, each with its weight."""
        stemming = self._plan.tuning.stemming
        fields = topical(self._plan.tuning.fields("all"))
        common = max(int(self._index.size * SETTINGS.commonest_share), SETTINGS.always_rare)
        telling = telling_words(
            self._lookups,
            self.seeds,
            fields,
            SETTINGS.seed_terms,
            stemming,
            most_records=min(common, SETTINGS.commonest_count),
            favour_shared=not self._seeded_by_heading,
        )
        return Either(tuple(Boost(Word(term, fields, float(stemming)), weight) for term, weight in telling.items()))

    def _share_of_words(self, record: str) -> float:
        """The share of the request's words that a record has."""
        probes = tuple(loose_words(self._subject.required))
        (hit,) = self._index.search(Retrieval(Keys("id", (record,)), probes=probes, ids=True)).hits
        return sum(hit.probes) / len(probes)

    def _nearest(self, vector: "Array", also: Iterable[str]) -> tuple[Scores, dict[str, int]]:
        """The scaled cosines of the records nearest a vector and of those in `also`, and the chapters that matched."""
        assert self._vectors
        is_narrowed = self._filters or self._index.whole is not self._index
        nearest = self._vectors.nearest(vector, self._depth * (4 if is_narrowed else 1))
        cosines = {one.id: one.cosine for one in nearest if one.cosine > 0}
        if self._filters:
            cosines = self._best(Weighted("id", tuple(cosines.items())))
        lowest = min(cosines.values(), default=0)
        others = [record for record in also if record not in cosines]
        their_cosines = dict(zip(others, (self._vectors.of(others) @ vector).tolist(), strict=True))
        return _scaled(their_cosines | cosines, lowest), {one.id: one.entry for one in nearest if one.entry}

    def _best(self, query: Query, limit: int = 0) -> Scores:
        """The best records of a query, within the facets that were read in the words."""
        return self._scores(All((query, *(Boost(one, 0) for one in self._filters))), limit or self._depth)

    def _scores(self, query: Query, limit: int) -> Scores:
        hits = self._index.search(Retrieval(query, limit=limit, ids=True)).hits
        return {hit.data.decode(): hit.score for hit in hits}


def _scaled(scores: Scores, lowest: float = 0.0) -> Scores:
    """The scores on a scale where `lowest` is 0 and the best few average 1.

    The very best would not do as the unit: a seed is far more like itself than any other record is.
    """
    best = heapq.nlargest(SETTINGS.best_few, scores.values())
    span = sum(best) / len(best) - lowest if best else 0
    return {record: (score - lowest) / span for record, score in scores.items() if score > lowest and span > 0}


def _summed(signals: list[_Signal]) -> Scores:
    """Each record's scores, weighted and added up."""
    total: Scores = defaultdict(float)
    for weight, scores in signals:
        for record, score in scores.items():
            total[record] += weight * score
    return total
