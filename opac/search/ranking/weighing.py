"""Steps that say which words a record must have, and what raises it above others that have them."""

from itertools import takewhile

from indexer.engine.query import All, Boost, Either, Phrase, Query, Word
from opac.search.ranking import boosts
from opac.search.ranking.boosts import MAX_NAME, PREFERRED
from opac.search.ranking.clauses import HEADINGS, TITLES_AND_HEADINGS, Clause, in_fields
from opac.search.ranking.draft import Draft
from opac.search.request.dates import newest_first

BESIDE_THE_AUTHOR = 2.0
"""What a heading is worth when it is also an author's name: books about Voltaire do not push his own aside."""
LARGE_CATALOGUE = 20_000
NEARLY_ALL = 0.75


def recognise_a_need(draft: Draft) -> None:
    """A question or a long text describes a need. However long, a title that the catalogue has does not."""
    request = draft.request
    is_sentence = request.sentence or bool(request.aside) or draft.is_long
    draft.open_ended = is_sentence and not draft.matches_a_title and not draft.found(draft.named_by_rest)


def excuse_function_words(draft: Draft) -> None:
    """In a sentence, `qui` or `sont` is not required, unless no other word is."""
    if not draft.open_ended and not draft.understood:
        return
    excused = [clause for clause in draft.clauses if clause.token and clause.token.function]
    if any(clause not in excused for clause in draft.required):
        for clause in excused:
            clause.set_required(False)


def require_what_is_taught(draft: Draft) -> None:
    """In `apprendre le coréen`, Korean must be a course's subject, and not a word in the note of another course."""
    telling = [clause for clause in draft.required if not _is_light(clause)]
    if len(telling) == 1 and any(_as_catalogued(draft, clause) for clause in draft.required if _is_light(clause)):
        telling[0].query = in_fields(telling[0].query, TITLES_AND_HEADINGS | {"toc", "part"})


def excuse_light_words(draft: Draft) -> None:
    """In a sentence, `aider` is not required, nor `enfant` unless it tells some records from the others.

    One word left alone must be what a record is about: `mort` is in many titles that are not about death.
    """
    light = list(filter(_is_light, draft.required))
    telling = [clause for clause in draft.required if clause not in light]
    if not light or not telling or not (draft.open_ended or draft.understood):
        return
    catalogued = {clause: query for clause in light if (query := _as_catalogued(draft, clause))}
    for clause in light:
        clause.set_required(False)
    kept = [clause for clause, query in catalogued.items() if _require_as(draft, clause, query)]
    if not kept and len(telling) == 1 and not _require_as_topic(draft, telling[0], titles_too=not catalogued):
        for clause in light:  # Without them, the request would be another.
            clause.set_required(True)


def _is_light(clause: Clause) -> bool:
    return clause.token is not None and clause.token.light


def _require_as_topic(draft: Draft, clause: Clause, titles_too: bool) -> bool:
    """Requires a word in headings, or else in titles, if some record would still match. Says whether one does."""
    if _require_as(draft, clause, in_fields(clause.query, HEADINGS)):
        return True
    return titles_too and _require_as(draft, clause, in_fields(clause.query, TITLES_AND_HEADINGS))


def _as_catalogued(draft: Draft, clause: Clause) -> Query | None:
    """A query for the titles and headings that say what a light word does. None if cataloguers have no word for it."""
    forms = draft.lookups.phrasebook.catalogued_as(clause.token.terms) if clause.token else []
    fields = draft.tuning.fields(clause.field)
    queries = tuple(Phrase(terms, fields) if len(terms) > 1 else Word(terms[0], fields) for terms in forms)
    return in_fields(Either(queries, best=True), TITLES_AND_HEADINGS) if queries else None


def _require_as(draft: Draft, clause: Clause, query: Query) -> bool:
    """Requires a query in place of a word, if some record would still match. Says whether one does."""
    if not draft.found(All((draft.matching, query))):
        return False
    clause.query = query
    clause.set_required(True)
    return True


def prefer_words_in_one_heading(draft: Draft) -> None:
    """`trafic aérien` as one heading, before the same words in two."""
    telling = [clause for clause in draft.clauses if not _is_everywhere(draft, clause)]
    draft.boosts += boosts.subject_boosts(telling, draft.fields, draft.tuning.variant)


def _is_everywhere(draft: Draft, clause: Clause) -> bool:
    """Whether nearly all the records of a large catalogue have a word, whose positions are slow to read."""
    size = draft.index.size
    if size < LARGE_CATALOGUE or not clause.token or len(draft.required) < 2:
        return False
    term = clause.token.terms[0]
    return draft.lookups.frequencies([term])[term] >= size * NEARLY_ALL


def prefer_typed_accents(draft: Draft) -> None:
    """`pêches` before `péchés`."""
    draft.boosts += boosts.accent_boosts(draft.clauses, draft.fields)


def prefer_numbers_in_place(draft: Draft) -> None:
    """`louis 14` as a king, before a Louis and a 14."""
    if not draft.request.question and not draft.is_long:
        draft.boosts += boosts.number_boosts(draft.request, draft.fields)


def prefer_readings(draft: Draft) -> None:
    """The records of the genre, author, subject or volume that was read in the words."""
    draft.boosts += (Boost(reading.query, PREFERRED) for reading in draft.readings if reading.effect != "filter")


def prefer_records_about_the_words(draft: Draft) -> None:
    """Among the records that suit an age, one about cats comes before one whose summary has a cat."""
    if draft.required and any(reading.filter.startswith("audience:") for reading in draft.understood):
        about = All(tuple(in_fields(clause.query, TITLES_AND_HEADINGS) for clause in draft.required))
        draft.boosts.append(Boost(about, PREFERRED, constant=True))


def prefer_whole_heading(draft: Draft) -> None:
    """The records under a heading that is the whole of the words."""
    skipped = 0
    if draft.filters or draft.request.aside:  # The `sur les` of `films sur les volcans`.
        skipped = len(list(takewhile(lambda clause: not clause.required, draft.clauses)))
    if heading := boosts.whole_heading(draft.clauses[skipped:], draft.fields):
        terms = [term for token in draft.tokens[skipped:] for term in token.terms]
        worth = BESIDE_THE_AUTHOR if _is_author_and_subject(draft, terms) else PREFERRED
        draft.boosts.append(Boost(heading, worth, constant=True))


def prefer_newest(draft: Draft) -> None:
    """With only facets left, and no word to rank by, the newest records come first."""
    if not draft.clauses:
        draft.boosts.append(newest_first())


def _is_author_and_subject(draft: Draft, terms: list[str]) -> bool:
    """Whether the terms are both a heading and an author's name, with nothing to say which is meant."""
    if len(terms) > MAX_NAME or "author" not in dict(draft.fields) or draft.request.hints:
        return False
    return bool(draft.lookups.concepts(terms) and draft.lookups.people["author", tuple(terms)])
