"""Ranks the records that have only some of the words: by BM25F, by how near the words stand, and by feedback."""

from collections import Counter
from itertools import pairwise

from msgspec import structs

from indexer.engine.query import All, Boost, Either, Phrase, Query, Retrieval, Weights, Word
from indexer.mapping.card import decode_card
from opac.search.ranking.boosts import WHOLE_TITLE
from opac.search.ranking.clauses import Clause
from opac.search.ranking.plan import Plan
from opac.search.ranking.wider.feedback import Seed, telling_words, topical
from opac.search.request.lookups import Lookups

COMPLETE = WHOLE_TITLE / 4
"""Puts the records that lack nothing ahead of the others."""
VARIANT = 1.0
"""What another form of a word counts for. In a sentence, the form that a word happens to take says little."""
RELATIVE = 0.8
"""What another word of the same root counts for."""
NEAR = 0.15
"""What two words that follow one another in the query count for, when they are near in a record."""
WINDOW = 5
"""How many words apart they may be there."""
MAX_PAIRS = 20
FEEDBACK_FROM = 4
"""From this many words on, the best records' own words help to rank the others."""
FEEDBACK_RECORDS = 10
FEEDBACK_TERMS = 30
FEEDBACK_SHARE = 0.7
"""What those words weigh together, beside the query's."""
SHARPNESS = 8
"""A record that stands far ahead speaks alone, so that a precise question does not drift."""


def closest_query(lookups: Lookups, plan: Plan) -> Query:
    """The complete records, then those that lack something, the closest first."""
    required = [clause for clause in plan.clauses if clause.required]
    each = tuple(clause.query for clause in plan.required)
    has_some = Boost(Either(each), 0, constant=True)
    scoring = loose_words(required) + near_pairs(required)
    plain = [clause for clause in required if clause.token and clause.token.kind == "word"]
    if len(plain) >= FEEDBACK_FROM:
        first_pass = All((has_some,), tuple(scoring), plan.excluded)
        fields = topical(plan.tuning.fields(plain[0].field))
        scoring += _feedback(lookups, first_pass, fields, len(required), plan.tuning.stemming)
    has_all = Boost(All(each), COMPLETE, constant=True)
    return plan.frame.around(All((has_some,), (*scoring, *plan.boosts, has_all), plan.excluded))


def loose_words(required: list[Clause]) -> list[Boost]:
    """A query for each word in all its forms and roots, counted as often as it was typed."""
    times_typed = Counter(clause.query for clause in required)
    return [Boost(_loosened(query), times) for query, times in times_typed.items()]


def _loosened(query: Query) -> Query:
    if isinstance(query, Word) and query.variants:
        return structs.replace(query, variants=VARIANT, relatives=RELATIVE)
    if isinstance(query, Either):
        return structs.replace(query, queries=tuple(map(_loosened, query.queries)))
    return query


def near_pairs(required: list[Clause]) -> list[Boost]:
    """A query for each two neighbouring words, which matches where they are near in a record too."""
    pairs = [
        Phrase((one.term, other.term), one.fields, VARIANT if one.variants else 0, WINDOW)
        for one, other in pairwise(clause.word for clause in required)
        if one and other and one != other
    ]
    return [Boost(pair, NEAR) for pair in list(dict.fromkeys(pairs))[:MAX_PAIRS]]


def _feedback(lookups: Lookups, first_pass: Query, fields: Weights, length: int, stemming: bool) -> list[Boost]:
    """Queries for the words that mark out the best records. They reorder the hits, and add none."""
    hits = lookups.index.search(Retrieval(first_pass, limit=FEEDBACK_RECORDS)).hits
    if not hits or hits[0].score <= 0:
        return []
    seeds = [Seed(decode_card(hit.data), (hit.score / hits[0].score) ** SHARPNESS) for hit in hits]
    return [
        Boost(Word(term, fields, VARIANT if stemming else 0), FEEDBACK_SHARE * length * weight)
        for term, weight in telling_words(lookups, seeds, fields, FEEDBACK_TERMS, stemming).items()
    ]
