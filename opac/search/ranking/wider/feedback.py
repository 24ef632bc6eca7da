"""The words that mark out some records, to find others like them."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from indexer.engine.query import Weights
from indexer.mapping.card import Card
from indexer.schema import FIELDS
from indexer.text.stems import base_form, english_stem
from indexer.text.words import words
from opac.search.request.lookups import Lookups

_MAX_WORDS = 500
"""How much of a record's text is read."""


class Seed(NamedTuple):
    """A record that others are compared with."""

    card: Card
    weight: float
    """How much it counts beside the other seeds, up to 1."""


def topical(fields: Weights) -> Weights:
    """Those of the fields that say what a document is about."""
    return tuple(field for field in fields if FIELDS[field[0]].topical)


def content_words(lookups: Lookups, card: Card, fields: Weights) -> list[str]:
    """The words of a record's fields, less numbers and the words that only hold a sentence together."""
    text = " ".join(value for name, _weight in fields for value in card.fields.get(name, ()))
    empty = lookups.phrasebook.empty_words
    return [term for term in words(text)[:_MAX_WORDS] if term.isalpha() and term not in empty]


def telling_words(
    lookups: Lookups,
    seeds: Iterable[Seed],
    fields: Weights,
    limit: int,
    stemming: bool,
    most_records: int | None = None,
    favour_shared: bool = False,
) -> dict[str, float]:
    """The words that are frequent in the seeds and rare elsewhere, with weights that add up to 1.

    With `most_records`, a word in more records than that, or in only one, is left out.
    With `favour_shared`, a word gains for each seed that has it.
    """
    weights = _weights_in_seeds(lookups, seeds, fields, stemming, favour_shared)
    heaviest = sorted(weights, key=lambda term: -weights[term])[: limit * 3]
    records_with = lookups.frequencies(heaviest)
    candidates = [term for term in heaviest if most_records is None or 1 < records_with[term] <= most_records]

    def worth(term: str) -> float:
        return weights[term] * math.log(1 + lookups.index.size / (1 + records_with[term]))

    chosen = sorted(candidates, key=worth, reverse=True)[:limit]
    total = sum(weights[term] for term in chosen)
    return {term: weights[term] / total for term in chosen} if total else {}


def _weights_in_seeds(
    lookups: Lookups, seeds: Iterable[Seed], fields: Weights, stemming: bool, favour_shared: bool
) -> dict[str, float]:
    """Each word's share of the seeds' text. The forms of a word count together, under the first one met."""
    weights: dict[str, float] = defaultdict(float)
    first_form: dict[str, str] = {}
    seeds_with = Counter[str]()
    for card, weight in seeds:
        terms = content_words(lookups, card, fields)
        stem = (english_stem if card.english else base_form) if stemming else str
        held = set()
        for term, count in Counter(terms).items():
            form = first_form.setdefault(stem(term), term)
            weights[form] += weight * count / len(terms)
            held.add(form)
        seeds_with.update(held)
    if favour_shared:
        return {form: weight * seeds_with[form] for form, weight in weights.items()}
    return weights
