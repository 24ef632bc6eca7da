"""Ranks the records that have only some of the words: by BM25F, by how near the words stand, and by feedback."""

from collections import Counter
from itertools import pairwise

from msgspec import structs

from indexer.engine.query import All, Boost, Either, Phrase, Query, Retrieval, Weights, Word
from indexer.mapping.card import decode_card
from opac.search.ranking.boosts import WHOLE_TITLE
from opac.search.ranking.clauses import Clause
from opac.search.ranking.tuning import Tuning
from opac.search.ranking.wider.feedback import telling_words, topical
from opac.search.request.lookups import Lookups

COMPLETE = WHOLE_TITLE / 4
"""Puts the records that lack nothing ahead of the others."""
VARIANT, RELATIVE = 1.0, 0.8
"""In a sentence, the form that a word happens to take says little."""
NEAR, WINDOW, MAX_PAIRS = 0.15, 5, 20
FEEDBACK_FROM = 4
FEEDBACK_RECORDS, FEEDBACK_TERMS, FEEDBACK_SHARE = 10, 30, 0.7
SHARPNESS = 8


def closest(
    known: Lookups, tuning: Tuning, clauses: list[Clause], boosts: list[Query], excluded: tuple[Query, ...]
) -> Query:
    required = [clause for clause in clauses if clause.required]
    counts = Counter(clause.query for clause in required)
    some = Boost(Either(tuple(counts)), 0, constant=True)
    scoring = loose_words(required) + near_pairs(required)
    plain = [clause for clause in required if clause.token and clause.token.kind == "word"]
    if len(plain) >= FEEDBACK_FROM:
        first = All((some,), tuple(scoring), excluded)
        scoring += _feedback(known, first, tuning.fields(plain[0].field), len(required), tuning.stemming)
    return All((some,), (*scoring, *boosts, Boost(All(tuple(counts)), COMPLETE, constant=True)), excluded)


def loose_words(required: list[Clause]) -> list[Boost]:
    """Each word in all its forms and roots, as often as it was typed."""
    return [Boost(_loosened(query), count) for query, count in Counter(clause.query for clause in required).items()]


def _loosened(query: Query) -> Query:
    if isinstance(query, Word) and query.variants:
        return structs.replace(query, variants=VARIANT, relatives=RELATIVE)
    if isinstance(query, Either):
        return structs.replace(query, queries=tuple(map(_loosened, query.queries)))
    return query


def near_pairs(required: list[Clause]) -> list[Boost]:
    """Neighbours in the query that are neighbours in the record."""
    pairs = [
        Phrase((one.term, other.term), one.fields, VARIANT if one.variants else 0, WINDOW)
        for one, other in pairwise(clause.word for clause in required)
        if one and other and one != other
    ]
    return [Boost(pair, NEAR) for pair in list(dict.fromkeys(pairs))[:MAX_PAIRS]]


def _feedback(known: Lookups, first: Query, fields: Weights, length: int, stemming: bool) -> list[Boost]:
    """The words that mark out the best records. They reorder the hits, and add none."""
    hits, fields = known.index.search(Retrieval(first, limit=FEEDBACK_RECORDS)).hits, topical(fields)
    # A record that stands far ahead speaks alone, so a precise question does not drift.
    best = [(decode_card(hit.data), (hit.score / hits[0].score) ** SHARPNESS) for hit in hits if hits[0].score > 0]
    return [
        Boost(Word(term, fields, VARIANT if stemming else 0), FEEDBACK_SHARE * length * weight)
        for term, weight in telling_words(known, best, fields, FEEDBACK_TERMS, stemming).items()
    ]
