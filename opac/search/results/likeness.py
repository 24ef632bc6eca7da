"""Says why a related record is there, and which headings a question leads to."""

import math
from collections import Counter, defaultdict
from functools import cached_property
from typing import TYPE_CHECKING

from indexer.engine.query import Keys, Retrieval
from indexer.mapping.card import Card
from indexer.schema import column_key
from opac.search.ranking.tuning import Tuning
from opac.search.ranking.wider.closest import loose_words
from opac.search.ranking.wider.feedback import Seed, content_words, topical
from opac.search.ranking.wider.nearness import only_begins_alike, stands_out
from opac.search.ranking.wider.related import Related
from opac.search.request.lookups import Lookups
from opac.search.results.answer import Heading, Match
from opac.search.results.highlight import Highlighter

if TYPE_CHECKING:
    from indexer.meaning.reader import Near, Vectors

MAX_HEADINGS = 5
NEAREST_HEADINGS = 10
"""How many headings the model proposes."""
NAMED_HEADING = 0.5
"""What a heading gains when the vocabulary leads to it."""
NEAR_HEADING = 1.5
"""What it gains at most by its meaning."""
FLOOR_BESIDE_BEST = 0.5
FLOOR = 0.15
"""The least that an offered heading may score."""
CLOSE_HEADING = 0.6
"""The cosine from which the model speaks for a heading of the seeds, if it also stands out among the `CROWD`."""
CROWD = 50
ENOUGH_WORDS = 3
"""Of a long question, this many words are as good as most of them."""


def entry_elements(card: Card) -> list[str]:
    """A record's subject headings without their subdivisions, each once."""
    return list(dict.fromkeys(heading.partition(" -- ")[0] for heading in card.subjects))


class Likeness:
    """What the related records of one search have in common with its seeds."""

    def __init__(self, lookups: Lookups, tuning: Tuning, related: Related) -> None:
        self._lookups = lookups
        self._tuning = tuning
        self._related = related
        self._fields = topical(tuning.fields("all"))
        telling = [clause for clause in related.required if not (clause.token and clause.token.light)]
        self._telling_words = tuple(loose_words(telling or related.required))
        self._most_words = min(len(self._telling_words) // 2 + 1, ENOUGH_WORDS)

    @cached_property
    def _words_of_seeds(self) -> dict[str, set[str]]:
        return {seed.card.id: self._words(seed.card) for seed in self._related.seeds}

    @cached_property
    def _heading_scores(self) -> dict[str, float]:
        """By key, how well each of the seeds' subjects marks them out: frequent among them, and rare elsewhere."""
        if not self._tuning.weights["subject"]:
            return {}
        total = sum(seed.weight for seed in self._related.seeds)
        shares = defaultdict[str, float](float)
        for seed in self._related.seeds:
            for label in entry_elements(seed.card):
                shares[column_key("subject", label)] += seed.weight / total
        index = self._lookups.index
        return {
            key: shares[key] * math.log(1 + index.size / bucket.count) / math.log(1 + index.size)
            for key, bucket in index.buckets("subject", list(shares)).items()
        }

    def reason(self, card: Card) -> Match:
        """Why a related record is there: a heading that it shares with the seeds, else the seed it resembles most."""
        others = [seed for seed in self._related.seeds if seed.card.id != card.id]
        if heading := self._shared_heading(card, others):
            return Match("meaning", heading, basis="heading")
        is_seed = len(others) < len(self._related.seeds)
        if others and not (is_seed and self._related.vector is not None):
            return Match("meaning", self._most_alike(card, others).title, basis="record")
        return Match("meaning", next(iter(card.subjects), card.title), basis="request")

    def headings(self, vectors: "Vectors | None", named: list[str], highlighter: Highlighter) -> list[Heading]:
        """The best of the seeds' headings, of the `named` ones that the vocabulary leads to, and of the nearest.

        Each must answer most of the request: by its own words, by those of a record under it, or by its meaning.
        """
        scores = defaultdict(float, self._heading_scores)
        answering = self._headings_that_answer()
        for label in named:
            scores[column_key("subject", label)] += NAMED_HEADING
        if vectors and self._related.vector is not None:
            nearest = vectors.nearest_headings(self._related.vector, CROWD)
            answering |= self._close_headings(nearest, vectors.nearest(self._related.vector, 1))
            for label, cosine in nearest[:NEAREST_HEADINGS]:
                scores[column_key("subject", label)] += cosine**2 * NEAR_HEADING
        buckets = list(self._lookups.index.buckets("subject", list(scores)).values())
        found = highlighter.found_in([bucket.label for bucket in buckets], False)
        words_held = Counter({buckets[place]: bits.bit_count() for place, bits in found})
        worth = {
            bucket: scores[bucket.key] * (1 + words_held[bucket])
            for bucket in buckets
            if bucket.key in answering or words_held[bucket] >= self._most_words
        }
        floor = max(FLOOR_BESIDE_BEST * max(worth.values(), default=0), FLOOR)
        best = sorted(worth, key=lambda bucket: (-worth[bucket], bucket.key))[:MAX_HEADINGS]
        return [Heading(one.label, one.count, f"subject:{one.label}") for one in best if worth[one] >= floor]

    def _headings_that_answer(self) -> set[str]:
        """The keys of the headings of those seeds that have most of the request's telling words."""
        cards = {seed.card.id: seed.card for seed in self._related.seeds}
        asked = Retrieval(Keys("id", tuple(cards)), limit=len(cards), probes=self._telling_words, ids=True)
        hits = self._lookups.index.search(asked).hits
        answering = (cards[hit.data.decode()] for hit in hits if sum(hit.probes) >= self._most_words)
        return {column_key("subject", label) for card in answering for label in entry_elements(card)}

    def _close_headings(self, nearest: list[tuple[str, float]], nearest_records: list["Near"]) -> set[str]:
        """The keys of the seeds' headings that are surely close in meaning to the request.

        Such a heading stands out, or it is the very nearest and heads the very nearest record.
        """
        cosines = [cosine for _label, cosine in nearest]
        close = [label for label, cosine in nearest if cosine >= CLOSE_HEADING and stands_out(cosine, cosines)]
        ids = {record.id for record in nearest_records}
        theirs = {label for seed in self._related.seeds if seed.card.id in ids for label in entry_elements(seed.card)}
        close += [label for label, _cosine in nearest[:1] if label in theirs]
        request = " ".join(clause.typed for clause in self._related.required)
        keys = {column_key("subject", label) for label in close if not only_begins_alike(request, label)}
        return keys & self._heading_scores.keys()

    def _shared_heading(self, card: Card, seeds: list[Seed]) -> str | None:
        theirs = {label for seed in seeds for label in entry_elements(seed.card)}
        keys = {label: column_key("subject", label) for label in entry_elements(card) if label in theirs}
        scores = {label: self._heading_scores[key] for label, key in keys.items() if key in self._heading_scores}
        return max(scores, key=scores.__getitem__, default=None)

    def _most_alike(self, card: Card, seeds: list[Seed]) -> Card:
        own = self._words(card)

        def likeness(seed: Seed) -> float:
            theirs = self._words_of_seeds[seed.card.id]
            return seed.weight * (len(own & theirs) + 0.1) / math.sqrt(len(theirs) + 1)

        return max(seeds, key=likeness).card

    def _words(self, card: Card) -> set[str]:
        return set(content_words(self._lookups, card, self._fields))
