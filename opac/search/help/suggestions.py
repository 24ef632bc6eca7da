"""The few records that are offered beside a search's results, each for a reason that a librarian would give aloud.

A source is a function of a `Listing` and its results, which yields offers. Sharing a word or a root is no reason, and
no suggestion is better than a poor one.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from typing import NamedTuple

from indexer.engine.query import All, Boost, Either, Keys, Query, Weighted
from indexer.mapping.card import Card, decode_card
from indexer.schema import column_key
from indexer.text.words import words
from opac.search.help import not_held
from opac.search.ranking.clauses import HEADINGS, TITLES_AND_HEADINGS, in_fields
from opac.search.ranking.wider.nearness import only_begins_alike, stands_out
from opac.search.request.state import SearchState
from opac.search.results import narrowing
from opac.search.results.answer import Hit, Match
from opac.search.results.copies import wanted_copy
from opac.search.results.explain import MAX_MATCHES, Explainer
from opac.search.results.hits import HitMaker, missing_words
from opac.search.results.likeness import entry_elements
from opac.search.results.listing import NOTHING, Listing

MAX_SUGGESTIONS = 5
FEW_RESULTS = 10
"""With more results than this, a patron needs no suggestion."""
SHARE_OF_RESULTS = 0.5
SHARE_OF_HEADING = 0.25
"""A heading is the results' subject if that share of them have it, and they make up that share of its records."""
VERY_CLOSE = 0.62
"""The cosine from which a record is very close in meaning to the request."""
CLOSE_HEADING = 0.65
"""One of its headings must be this close too: a title alone is easily misread."""
CROWD = 100
"""It must also stand out among this many of the nearest records."""


class Offer(NamedTuple):
    """Records that may be suggested, the best first, and why."""

    records: Query
    reason: Match


def lacking_a_light_word(listing: Listing, _results: list[Card]) -> Iterator[Offer]:
    """`faire du tricot`: the records about the telling words that lack only one light word."""
    required = listing.plan.required
    light = [clause for clause in required if clause.token and clause.token.light]
    if not 0 < len(light) < len(required):
        return
    if listing.index.count(All(tuple(in_fields(clause.query, HEADINGS) for clause in required))):
        return  # Cataloguers have said which records do that: `apprendre l'arabe` has its courses.
    # One word in a title says too little: `mort` is in many that are not about death.
    fields = TITLES_AND_HEADINGS if len(required) - len(light) > 1 else HEADINGS
    for lacking in light:
        others = [clause for clause in required if clause is not lacking]
        about = tuple(clause.query if clause in light else in_fields(clause.query, fields) for clause in others)
        # A recording headed `Piano` is not about the piano.
        yield Offer(All(about, excluded=(Keys("type", ("music",)),)), Match("meaning", lacking.typed, basis="words"))


def by_the_author(listing: Listing, results: list[Card]) -> Iterator[Offer]:
    """`nana zola`: the records of the author of a title that is not held."""
    if not results and (author := not_held.author(listing.lookups, listing.plan)):
        yield Offer(Keys("author", (author.key,)), Match("meaning", author.label, basis="author"))


def in_the_series(listing: Listing, _results: list[Card]) -> Iterator[Offer]:
    """`astérix et cléopâtre`: the other volumes of the series of a title that is not held."""
    if not _names_a_record(listing) and (series := not_held.series(listing.lookups, listing.plan)):
        yield Offer(series.records, Match("meaning", series.name, basis="series"))


def under_their_heading(listing: Listing, results: list[Card]) -> Iterator[Offer]:
    """`usines textiles`: the records under a heading that is the results' subject."""
    plan, index = listing.plan, listing.index
    if not results or not plan.tuning.weights["subject"] or _names_a_record(listing):
        return
    highlighter = Explainer(plan.clauses).highlighter
    holders = Counter(label for card in results for label in entry_elements(card))
    buckets = index.buckets("subject", [column_key("subject", label) for label in holders])
    for label, count in holders.most_common():
        heading = buckets.get(column_key("subject", label))
        if heading is None or count < SHARE_OF_RESULTS * len(results) or count < SHARE_OF_HEADING * heading.count:
            continue
        # A lone result has several headings, and only one that echoes the request is surely its subject.
        if count > 1 or any(map(highlighter.touches, words(label))):
            yield Offer(Keys("subject", (heading.key,)), Match("meaning", heading.label, basis="heading"))


def close_in_meaning(listing: Listing, _results: list[Card]) -> Iterator[Offer]:
    """With the model: the records that are very close in meaning to a request for a subject."""
    plan, vectors = listing.plan, listing.vectors
    if not vectors or not plan.subject or not all(vectors.knows(clause.typed) for clause in plan.required):
        return
    request = plan.subject.text
    if (vector := vectors.embed(request)) is None:
        return
    nearest = vectors.nearest(vector, CROWD)
    cosines = [one.cosine for one in nearest]
    close = {
        one.id: one.cosine
        for one in nearest[: FEW_RESULTS + MAX_SUGGESTIONS]
        if one.cosine >= VERY_CLOSE and stands_out(one.cosine, cosines) and not one.entry
    }
    if not close:
        return
    headings = [
        column_key("subject", label)
        for label, cosine in vectors.nearest_headings(vector, CROWD)
        if cosine >= CLOSE_HEADING and not only_begins_alike(request, label)
    ]
    records = All((Weighted("id", tuple(close.items())), Boost(Keys("subject", tuple(headings)), 0)))
    yield Offer(records, Match("meaning", "", basis="request"))


SOURCES: tuple[Callable[[Listing, list[Card]], Iterator[Offer]], ...] = (
    lacking_a_light_word,
    in_the_series,
    by_the_author,
    under_their_heading,
    close_in_meaning,
)
"""The surest reason first."""


def suggestions(listing: Listing, total: int) -> list[Hit]:
    """The records to offer beside a search's `total` results. They pass its filters, and none is a result."""
    plan = listing.plan
    if total > FEW_RESULTS or not plan.required or plan.excluded:
        return []
    # What the library has is judged without the patron's filters: a title is held even if it is out.
    unfiltered = listing.fetch(FEW_RESULTS + 1, state=SearchState(listing.state.q))
    if unfiltered.total > FEW_RESULTS:
        return []
    results = [decode_card(found.data) for found in unfiltered.hits]
    hits: list[Hit] = []
    for source in SOURCES:
        for offer in source(listing, results):
            hits += _hits(listing, offer, hits)
            if len(hits) == MAX_SUGGESTIONS:
                return hits
    return hits


def _names_a_record(listing: Listing) -> bool:
    """Whether the request is a title, a citation or a call number that the library has."""
    named = listing.plan.frame.named
    return named is not None and listing.index.count(named) > 0


def _hits(listing: Listing, offer: Offer, earlier: list[Hit]) -> list[Hit]:
    """The best records of an offer that are not there yet, each with its reason as its first match."""
    plan = listing.plan
    words_held = tuple(clause.query for clause in plan.required)
    taken = Either((plan.complete, Keys("work", tuple(hit.work for hit in earlier))))
    facets_read = (plan.abandoned or plan).frame.filters
    query = All((offer.records, *facets_read), optional=words_held, excluded=(taken,))
    state = listing.state.change(sort="relevance", group="work")
    asked = narrowing.retrieval(query, state, MAX_SUGGESTIONS - len(earlier), {}, (NOTHING, *words_held))
    explainer = Explainer(plan.clauses)
    maker = HitMaker(listing.lookups.generation, wanted_copy(listing.state))
    hits = []
    for found in listing.index.search(asked).hits:
        card = decode_card(found.data)
        hit = maker.hit(found, card)
        hit.editions = 1
        hit.related = True
        hit.missing = missing_words(plan, found)
        reason = offer.reason if offer.reason.text else _close_in_meaning(card)
        evidence = explainer.matches(card) if reason.basis == "words" else []
        hit.matches = [reason, *evidence][:MAX_MATCHES]
        hits.append(hit)
    return hits


def _close_in_meaning(card: Card) -> Match:
    return Match("meaning", next(iter(card.subjects), card.title), basis="request")
