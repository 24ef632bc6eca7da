"""Recognises an author or a series in a request for a title that the library does not hold.

Both stand at one end of the request, and must be plainly a name: `pêche à la mouche` has no author called Mouche.
"""

from collections.abc import Iterator
from typing import NamedTuple

from indexer.engine.query import All, Bucket, Either, Phrase, Query, Retrieval, Word
from indexer.mapping.card import decode_card
from indexer.text.dictionary import is_a_word
from indexer.text.keys import heading_start
from indexer.text.words import words
from opac.search.ranking.boosts import MAX_NAME
from opac.search.ranking.plan import Plan
from opac.search.request.lookups import Lookups
from opac.search.request.tokens import Token, terms_of

WELL_STOCKED = 3
"""A surname that is also a common word is taken for an author who has this many records, and most of its uses."""
_ALL_TEXT = (("title", 1.0), ("summary", 1.0), ("subject", 1.0), ("toc", 1.0))


class Series(NamedTuple):
    """A series that a request names, and its volumes."""

    name: str
    records: Query


def author(lookups: Lookups, plan: Plan) -> Bucket | None:
    """The author whose name opens or closes the request."""
    for name, rest in _ends(plan):
        terms = terms_of(name)
        people = [one for one in lookups.people["author", tuple(terms)] if ", " in one.label or len(name) > 1]
        if not people:
            continue
        best = max(people, key=lambda one: one.count)
        is_the_one = best.count * 2 > sum(one.count for one in people)
        if is_the_one and (len(name) > 1 or _is_plainly_a_surname(lookups, name[0], best, rest)):
            return best
    return None


def series(lookups: Lookups, plan: Plan) -> Series | None:
    """The series whose name opens the request."""
    for name, rest in _ends(plan):
        if name[0].start > rest[0].start:
            continue
        terms = tuple(terms_of(name))
        is_numbered = any(token.terms[0].isdecimal() for token in rest)
        is_a_common_word = len(name) == 1 and is_a_word(name[0].typed) and not _is_a_forename(lookups, name[0])
        if is_a_common_word and not is_numbered:
            continue
        # A publisher's collection is a series too, but its name is in none of its titles.
        in_its_titles = All((_in_field(terms, "series"), _in_field(terms, "title")))
        volumes = Either((_in_field(terms, "set_title"), in_its_titles), best=True)
        cards = (decode_card(found.data) for found in lookups.index.search(Retrieval(volumes, limit=5)).hits)
        titles = (text.partition(" ; ")[0] for card in cards for text in card.fields.get("series", ()))
        if named_so := [title for title in titles if _is_named_so(words(title), list(terms))]:
            return Series(min(named_so, key=len), volumes)
    return None


def _ends(plan: Plan) -> Iterator[tuple[list[Token], list[Token]]]:
    """Each run of words at an end of the request that may be a name, the longest first, with the other words."""
    if plan.request is None or plan.request.field not in ("all", "title"):
        return
    required = [clause.token for clause in plan.required if clause.token]
    if len(required) < len(plan.required):
        return
    tokens = plan.request.tokens
    for size in range(min(MAX_NAME, len(required) - 1), 0, -1):
        for first, last in ((required[-size], required[-1]), (required[0], required[size - 1])):
            name = tokens[tokens.index(first) : tokens.index(last) + 1]
            if name and (rest := [token for token in required if token not in name]):
                yield name, rest


def _in_field(terms: tuple[str, ...], field: str) -> Query:
    fields = ((field, 1.0),)
    return Phrase(terms, fields) if len(terms) > 1 else Word(terms[0], fields)


def _is_plainly_a_surname(lookups: Lookups, word: Token, person: Bucket, rest: list[Token]) -> bool:
    """Whether a lone word means this person, and not a thing, a place or a namesake such as Harry Potter."""
    term = word.terms[0]
    if sum(one.count for one in lookups.concepts([term])) > person.count:
        return False
    for other in rest:
        stands_just_before = other.end + 1 == word.start
        is_all_the_rest = len(rest) == 1 and not is_a_word(other.typed)
        if stands_just_before and (is_all_the_rest or _is_a_forename(lookups, other)):
            return False
    uses_as_a_word = lookups.index.count(Word(term, _ALL_TEXT))
    if is_a_word(word.typed):
        return person.count >= WELL_STOCKED and person.count * 2 >= uses_as_a_word
    return not _is_a_forename(lookups, word) or person.count >= WELL_STOCKED


def _is_a_forename(lookups: Lookups, word: Token) -> bool:
    return bool(lookups.index.commonest("forename", heading_start(word.typed) + " ", 1))


def _is_named_so(title: list[str], terms: list[str]) -> bool:
    """Whether a series goes by these terms: they open or close its title, as in `Une aventure d'Astérix`."""
    return terms in (title[: len(terms)], title[-len(terms) :])
