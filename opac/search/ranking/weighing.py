"""Steps that say which words a record must have, and what raises it above others that have them."""

from itertools import takewhile

from indexer.engine.query import Boost
from opac.search.ranking import boosts
from opac.search.ranking.boosts import MAX_NAME, PREFERRED
from opac.search.ranking.draft import Draft
from opac.search.request.dates import newest_first

BESIDE_THE_AUTHOR = 2.0
"""What a heading is worth when it is also an author's name: books about Voltaire do not push his own aside."""


def recognise_a_need(draft: Draft) -> None:
    """A question or a long text describes a need. However long, a title that the catalogue has does not."""
    request = draft.request
    is_sentence = request.question or bool(request.aside) or draft.is_long
    draft.open_ended = is_sentence and not draft.matches_a_title and not draft.found(draft.named_by_rest)


def excuse_function_words(draft: Draft) -> None:
    """In a sentence, `qui` or `sont` is not required, unless no other word is."""
    if not draft.open_ended and not draft.understood:
        return
    excused = [clause for clause in draft.clauses if clause.token and clause.token.function]
    if any(clause not in excused for clause in draft.required):
        for clause in excused:
            clause.set_required(False)


def prefer_words_in_one_heading(draft: Draft) -> None:
    """`trafic aérien` as one heading, before the same words in two."""
    draft.boosts += boosts.subject_boosts(draft.clauses, draft.fields, draft.tuning.variant)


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
