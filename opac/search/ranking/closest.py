"""Ranks the records that have only some of the words: by BM25F, by how near the words stand, and by feedback."""

import math
from collections import Counter, defaultdict
from itertools import pairwise

from msgspec import structs

from indexer.engine.query import All, Boost, Either, Phrase, Query, Retrieval, Weights, Word
from indexer.mapping.card import decode_card
from indexer.schema import FIELDS
from indexer.text.stems import base_form, english_stem
from indexer.text.tables import SMALL_WORDS
from indexer.text.words import words
from opac.search.ranking.boosts import WHOLE_TITLE
from opac.search.ranking.clauses import Clause
from opac.search.ranking.tuning import Tuning
from opac.search.request.known import Known

COMPLETE = WHOLE_TITLE / 4
"""Puts the records that lack nothing ahead of the others."""
VARIANT, RELATIVE = 1.0, 0.8
"""In a sentence, the form that a word happens to take says little."""
NEAR, WINDOW, MAX_PAIRS = 0.15, 5, 20
FEEDBACK_FROM = 4
FEEDBACK_RECORDS, FEEDBACK_TERMS, FEEDBACK_SHARE = 10, 30, 0.7
SHARPNESS = 8


def closest(
    known: Known, tuning: Tuning, clauses: list[Clause], boosts: list[Query], excluded: tuple[Query, ...]
) -> Query:
    required = [clause for clause in clauses if clause.required]
    counts = Counter(clause.query for clause in required)
    some = Boost(Either(tuple(counts)), 0, constant=True)
    scoring = [Boost(_loosened(query), count) for query, count in counts.items()] + _pairs(required)
    plain = [clause for clause in required if clause.token and clause.token.kind == "word"]
    if len(plain) >= FEEDBACK_FROM:
        first = All((some,), tuple(scoring), excluded)
        scoring += _feedback(known, first, tuning.fields(plain[0].field), len(required), tuning.stemming)
    return All((some,), (*scoring, *boosts, Boost(All(tuple(counts)), COMPLETE, constant=True)), excluded)


def _loosened(query: Query) -> Query:
    if isinstance(query, Word) and query.variants:
        return structs.replace(query, variants=VARIANT, relatives=RELATIVE)
    if isinstance(query, Either):
        return structs.replace(query, queries=tuple(map(_loosened, query.queries)))
    return query


def _pairs(required: list[Clause]) -> list[Boost]:
    """Neighbours in the query that are neighbours in the record."""
    pairs = [
        Phrase((one.term, other.term), one.fields, VARIANT if one.variants else 0, WINDOW)
        for one, other in pairwise(clause.word for clause in required)
        if one and other and one != other
    ]
    return [Boost(pair, NEAR) for pair in list(dict.fromkeys(pairs))[:MAX_PAIRS]]


def _feedback(known: Known, first: Query, fields: Weights, length: int, stemming: bool) -> list[Boost]:
    """The words that mark out the best records. They reorder the hits, and add none."""
    index, idle = (
        known.index,
        SMALL_WORDS | known.phrasebook.terms["function_words"] | known.phrasebook.terms["question_words"],
    )
    hits = index.search(Retrieval(first, limit=FEEDBACK_RECORDS)).hits
    topical = tuple(field for field in fields if FIELDS[field[0]].topical)
    weights: dict[str, float] = defaultdict(float)
    spelt: dict[str, str] = {}
    for hit in hits if hits and hits[0].score > 0 else ():
        card = decode_card(hit.data)
        text = " ".join(value for name, _weight in topical for value in card.fields.get(name, ()))
        terms = [t for t in words(text)[:500] if t not in idle and t.isalpha()]
        stem = (english_stem if card.english else base_form) if stemming else str
        for term, count in Counter(terms).items():
            # A record that stands far ahead speaks alone, so a precise question does not drift.
            weights[spelt.setdefault(stem(term), term)] += (hit.score / hits[0].score) ** SHARPNESS * count / len(terms)
    candidates = sorted(weights, key=lambda term: -weights[term])[: FEEDBACK_TERMS * 3]
    rarity = known.frequencies(candidates)
    chosen = sorted(candidates, key=lambda t: -weights[t] * math.log(1 + index.size / (1 + rarity[t])))[:FEEDBACK_TERMS]
    total = sum(weights[term] for term in chosen)
    variants = VARIANT if stemming else 0
    return [Boost(Word(term, topical, variants), FEEDBACK_SHARE * length * weights[term] / total) for term in chosen]
