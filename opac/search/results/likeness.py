"""Says why a related record is there, and which headings a question leads to."""

import math
from collections import defaultdict
from typing import TYPE_CHECKING

from indexer.mapping.card import Card
from indexer.schema import column_key
from opac.search.ranking.tuning import Tuning
from opac.search.ranking.wider.feedback import content_words, topical
from opac.search.ranking.wider.related import Related
from opac.search.request.lookups import Lookups
from opac.search.results.answer import Heading, Match
from opac.search.results.highlight import Highlighter

if TYPE_CHECKING:
    from indexer.meaning.reader import Vectors

MAX_HEADINGS = 5
_NEAREST = 10
_FLOOR, _LEAST = 0.5, 0.15
"""The least that a heading may score: beside the best one, and in itself."""


def _subjects(card: Card) -> list[str]:
    return list(dict.fromkeys(heading.partition(" -- ")[0] for heading in card.subjects))


class Likeness:
    def __init__(self, known: Lookups, tuning: Tuning, related: Related) -> None:
        self._known, self._related, self._fields = known, related, topical(tuning.fields("all"))
        self._seeds = [(card, say, set(content_words(known, card, self._fields))) for card, say in related.seeds]
        says, total = defaultdict[str, float](float), sum(say for _card, say in related.seeds)
        self._headings: dict[str, float] = {}
        """By key, how well each of the seeds' subjects marks them out."""
        if tuning.weights["subject"]:
            for card, say in related.seeds:
                for label in _subjects(card):
                    says[column_key("subject", label)] += say / total
            size = known.index.size
            for key, bucket in known.index.buckets("subject", list(says)).items():
                self._headings[key] = says[key] * math.log(1 + size / bucket.count) / math.log(1 + size)

    def reason(self, card: Card) -> Match:
        """A heading that it shares with the seeds, else the seed that it resembles most."""
        others = [seed for seed in self._seeds if seed[0].id != card.id]
        theirs = {label for seed, _say, _words in others for label in _subjects(seed)}
        shared = [
            label for label in _subjects(card) if label in theirs and column_key("subject", label) in self._headings
        ]
        if shared:
            best = max(shared, key=lambda label: self._headings[column_key("subject", label)])
            return Match("meaning", best, basis="heading")
        own = set(content_words(self._known, card, self._fields))
        if others and (len(others) == len(self._seeds) or self._related.vector is None):
            seed = max(others, key=lambda seed: seed[1] * (len(own & seed[2]) + 0.1) / math.sqrt(len(seed[2]) + 1))
            return Match("meaning", seed[0].title, basis="record")
        return Match("meaning", next(iter(card.subjects), card.title), basis="request")

    def headings(self, vectors: "Vectors | None", named: list[str], highlighter: Highlighter) -> list[Heading]:
        """Those of the seeds, those that the vocabulary leads to, and those nearest in meaning."""
        scores = defaultdict(float, self._headings)
        for label in named:
            scores[column_key("subject", label)] += 0.5
        if vectors and self._related.vector is not None:
            for label, cosine in vectors.nearest_headings(self._related.vector, _NEAREST):
                scores[column_key("subject", label)] += cosine**2 * 1.5
        buckets = list(self._known.index.buckets("subject", list(scores)).values())
        held = dict(highlighter.found_in([bucket.label for bucket in buckets], False))
        worth = {b: scores[b.key] * (1 + held.get(place, 0).bit_count()) for place, b in enumerate(buckets)}
        best = sorted(worth, key=lambda bucket: (-worth[bucket], bucket.key))[:MAX_HEADINGS]
        return [
            Heading(b.label, b.count, f"subject:{b.label}")
            for b in best
            if worth[b] >= max(_FLOOR * worth[best[0]], _LEAST)
        ]
