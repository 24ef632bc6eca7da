"""The step that tells a request for a subject, which related records may follow, from one for a known document."""

from itertools import groupby

from indexer.engine.query import All, Bucket, Keys, Word
from opac.search.ranking import known_items
from opac.search.ranking.boosts import MAX_NAME, whole_heading
from opac.search.ranking.clauses import Clause
from opac.search.ranking.draft import Draft
from opac.search.ranking.plan import SubjectRequest, any_of, orders_volumes
from opac.search.ranking.wider.feedback import topical

SHORT_TITLE = 4
"""A title of up to this many words may well be a subject too."""
MENTIONS_PER_BOOK = 4
"""A surname is taken for a common word once this many records use it so, for each record by that author."""


def recognise_a_subject(draft: Draft) -> None:
    """Note the request's subject, if it asks for one and related records or suggestions may be wanted."""
    if not (draft.tuning.related or draft.tuning.view == "page") or not _is_for_a_subject(draft):
        return
    last_of_its_kind = {clause.query: clause for clause in draft.required}
    start = draft.clauses.index(last_of_its_kind[draft.required[0].query])
    heading = whole_heading(draft.clauses[start:], draft.fields)
    draft.subject = SubjectRequest(_searched_text(draft), draft.required, heading, draft.open_ended)


def _searched_text(draft: Draft) -> str:
    """What was typed, less the asking and the facets."""
    runs = groupby(draft.request.tokens, lambda token: token in draft.tokens)
    return " ".join(draft.request.typed(list(run)) for is_searched, run in runs if is_searched)


def _is_for_a_subject(draft: Draft) -> bool:
    """Whether the request is plain words that name no document and no author."""
    if not draft.required or draft.excluded or not all(map(_is_plain, draft.required)):
        return False
    return not _names_a_document(draft) and not _is_an_authors_name(draft)


def _is_plain(clause: Clause) -> bool:
    """Whether a clause is an ordinary word or a span of years: no phrase, choice, truncation or standard number."""
    token = clause.token
    if not token or token.kind == "prefix" or clause.field not in ("all", "subject"):
        return False
    return token.kind != "number" or len(token.terms) == 2


def _names_a_document(draft: Draft) -> bool:
    """Whether the text is a citation, a long title, a series, a volume, or a title with its author."""
    if draft.is_citation:
        return True
    if draft.matches_a_title and len({clause.query for clause in draft.required}) > SHORT_TITLE:
        return True
    if any(hint.names_item and draft.found(hint.query) for hint in draft.request.hints):
        return True
    named = any_of(draft.named, draft.named_by_rest)
    return named is not None and (orders_volumes(named) or known_items.has_author(draft.index, named))


def _is_an_authors_name(draft: Draft) -> bool:
    """Whether the words are a name that wrote more records than it is the subject of."""
    request, terms = draft.request, draft.terms
    if request.field != "all" or len(terms) > MAX_NAME or any(hint.tokens for hint in request.hints):
        return False
    authors = draft.lookups.people["author", tuple(terms)]
    if not authors:
        return False
    written = sum(author.count for author in authors)
    about = sum(concept.count for concept in draft.lookups.concepts(terms))
    return written > max(about, _uses_as_a_word(draft, authors) // MENTIONS_PER_BOOK)


def _uses_as_a_word(draft: Draft, authors: list[Bucket]) -> int:
    """How many titles or summaries by other people have a lone surname, such as `Jardin`, as a word."""
    if len(draft.tokens) > 1:
        return 0
    word = Word(draft.tokens[0].terms[0], topical(draft.fields), 1.0)
    their_own = Keys("author", tuple(author.key for author in authors))
    return draft.index.count(All((word,), excluded=(their_own,)))
