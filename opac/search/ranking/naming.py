"""Steps that find the records which a request names outright. `known_items` makes their queries."""

from itertools import takewhile

from indexer.engine.query import All, Boost, Either, Query
from opac.search.ranking import known_items
from opac.search.ranking.boosts import whole_heading
from opac.search.ranking.clauses import Clause, conjunction
from opac.search.ranking.draft import Draft
from opac.search.ranking.plan import any_of

REST_AS_TITLE = 0.4
"""What a title counts for when it is only part of the text, beside one that is the whole of it."""


def find_title(draft: Draft) -> None:
    """`Le petit prince`, `petit prince saint-exupéry`: the whole text as a title, or as a series."""
    title = None
    if draft.clauses:
        title = draft.found(known_items.titled(draft.index, draft.fields, draft.request, bool(draft.excluded)))
    draft.title = draft.named = _with_volumes(draft, draft.request.terms, title)
    draft.matches_a_title = draft.title is not None


def find_citation(draft: Draft) -> None:
    """`Hugo, V. (1862). Les misérables. Paris.`"""
    if cited := draft.found(known_items.cited(draft.index, draft.fields, draft.request)):
        draft.named = any_of(draft.named, cited, best=True)
        draft.matches_a_title = True
        draft.is_citation = True


def find_call_number(draft: Draft) -> None:
    """`843.91 HUG`."""
    if draft.request.field != "all" or draft.excluded:
        return
    if found := known_items.shelved(draft.index, draft.request):
        key, records = found
        draft.named = any_of(draft.named, records, best=True)
        draft.is_citation = draft.is_citation or " " in key
        draft.clauses.append(Clause("", records, required=False, call_number=key))


def find_rest_as_title(draft: Draft) -> None:
    """`je cherche le petit prince en dvd`: what is left once the asking and the facets are taken out."""
    tokens, request = draft.tokens, draft.request
    if not tokens or len(tokens) == len(request.tokens) or draft.excluded or _is_one_author_or_subject(draft):
        return
    small_words = len(list(takewhile(lambda token: token.small, tokens[:2])))
    titles = []
    for skipped in range(small_words + 1):
        rest = tokens[skipped:]
        if terms := [term for token in rest for term in token.terms]:
            title = known_items.titled_as(draft.index, draft.fields, request, rest, terms)
            titles.append(_with_volumes(draft, terms, title))
    if titled := any_of(*titles, best=True):
        draft.named_by_rest = All((Boost(titled, REST_AS_TITLE), *draft.filters, *_carrier_of_a_subject(draft)))


def _carrier_of_a_subject(draft: Draft) -> tuple[Query, ...]:
    """The carriers asked for, if the words are a subject: `cd de jazz` does not name a 78 whose title is Jazz."""
    carriers = tuple(hint.query for hint in draft.request.hints if hint.names_carrier)
    terms = [term for token in draft.tokens if not token.small for term in token.terms]
    return (Boost(Either(carriers), 0),) if carriers and draft.lookups.concepts(terms) else ()


def keep_literal_sense(draft: Draft, literal: Draft) -> None:
    """A title or a heading typed whole comes before the facets that its words may also mean: `Musique -- Histoire`."""
    heading = begun = None
    if not literal.excluded:
        begun = known_items.title_begun(draft.index, draft.request.terms)
        if not draft.request.aside and (under := draft.found(whole_heading(literal.clauses, draft.fields))):
            heading = Boost(under, known_items.NAMED, constant=True)
    draft.named = None
    if named := any_of(literal.named, heading, begun, best=True):
        as_words = conjunction(literal.clauses, excluded=literal.excluded)
        if not draft.clauses:  # The facets took every word: the words then only rank the named records.
            as_words = All((Boost(named, 0), as_words))
        draft.named = Either((named, as_words))


def _is_one_author_or_subject(draft: Draft) -> bool:
    """Whether the words left are just the author or the subject that was asked for."""
    return any(
        hint.tokens and all(token.small or token in hint.tokens for token in draft.tokens)
        for hint in draft.request.hints
    )


def _with_volumes(draft: Draft, terms: list[str], title: Query | None) -> Query | None:
    """The records of a title, with the volumes of a series of that name unless it is a subject too."""
    if not terms or draft.excluded:
        return title
    series = known_items.in_order(draft.index, draft.fields, terms, title)
    return series if series and not draft.lookups.concepts(terms) else title
