"""The words that mark out some records, to find others like them."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable

from indexer.engine.query import Weights
from indexer.mapping.card import Card
from indexer.schema import FIELDS
from indexer.text.stems import base_form, english_stem
from indexer.text.tables import SMALL_WORDS
from indexer.text.words import words
from opac.search.request.lookups import Lookups

_MAX_WORDS = 500


def topical(fields: Weights) -> Weights:
    return tuple(field for field in fields if FIELDS[field[0]].topical)


def content_words(known: Lookups, card: Card, fields: Weights) -> list[str]:
    idle = (SMALL_WORDS, known.phrasebook.terms["function_words"], known.phrasebook.terms["question_words"])
    text = " ".join(value for name, _weight in fields for value in card.fields.get(name, ()))
    return [
        t
        for t in words(text)[:_MAX_WORDS]
        if t.isalpha() and t not in idle[0] and t not in idle[1] and t not in idle[2]
    ]


def telling_words(
    known: Lookups,
    records: Iterable[tuple[Card, float]],
    fields: Weights,
    limit: int,
    stemming: bool,
    most: int | None = None,
    agreed: bool = False,
) -> dict[str, float]:
    """With weights that add up to 1. Each record comes with its say.

    A word in more than `most` records is left out. With `agreed`, a word gains for each record that has it.
    """
    weights: dict[str, float] = defaultdict(float)
    spelt, holders = dict[str, str](), Counter[str]()
    for card, say in records:
        terms = content_words(known, card, fields)
        stem = (english_stem if card.english else base_form) if stemming else str
        for term, count in Counter(terms).items():
            weights[spelt.setdefault(stem(term), term)] += say * count / len(terms)
        holders.update({spelt[stem(term)] for term in terms} if agreed else ())
    for term, count in holders.items():
        weights[term] *= count
    rarity = known.frequencies(sorted(weights, key=lambda term: -weights[term])[: limit * 3])
    candidates = [term for term, count in rarity.items() if most is None or 1 < count <= most]
    chosen = sorted(candidates, key=lambda t: -weights[t] * math.log(1 + known.index.size / (1 + rarity[t])))[:limit]
    total = sum(weights[term] for term in chosen)
    return {term: weights[term] / total for term in chosen} if total else {}
