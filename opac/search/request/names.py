"""Steps that find, in the words, an author, a subject or a volume. They rank records first, and exclude none."""

import re

from indexer.engine.query import Boost, Bucket, Either, Keys, Phrase, Query
from indexer.schema import VALUE_GAP
from indexer.text.numerals import FROM_ROMAN, volume_term
from indexer.text.tables import VOLUME_WORDS
from opac.search.request.model import Reading
from opac.search.request.reader import Reader, Span

_MAX_NAME = 6
"""Words in the name of an author or a subject."""
_MAX_INITIALS = 3
"""Letters in initials that are typed as one word."""
_WORD_THEN_NUMBER = re.compile(r"([a-z]+)([0-9]{1,3})")
_NO_VOWEL = re.compile(r"[b-df-hj-np-tv-xz]+")


def by_whom(reader: Reader) -> None:
    """Reads the author in `de X` and `par X`, if X is a whole name or a surname."""
    for cue in reader.find("by"):
        follows_a_genre = reader.before("not_by", cue.start) < cue.start  # biographie de
        announces_a_subject = reader.before("about", cue.end) < cue.start  # à propos de
        if follows_a_genre or announces_a_subject:
            continue
        for terms in _possible_names(reader, cue.end, until="about"):
            authors = reader.authors_named(terms)
            if not authors:
                continue
            if len(terms) == 1 and _record_count(reader.lookups.concepts(terms)) > _record_count(authors):
                continue  # France is more often a subject than a surname.
            reader.set_aside(reader.tokens[cue.start : cue.end])
            _hint_at_authors(reader, cue.end, cue.end + len(terms), authors)
            return


def about_what(reader: Reader) -> None:
    """Reads the subject in `sur X`, if X is a heading."""
    for cue in reader.find("about"):
        if (reader.has_kind or cue.start == 0) and reader.is_free(cue.end):
            reader.set_aside(reader.tokens[cue.start : cue.end])
        for terms in _possible_names(reader, cue.end, until="by"):
            concepts = reader.lookups.concepts(terms)
            people = reader.lookups.people["subject", tuple(terms)]
            if concepts or people:
                query = Either((_keys("concept", concepts), _keys("subject", people)), best=True)
                reader.request.hints.append(Reading(reader.tokens[cue.end : cue.end + len(terms)], query, "also"))
                return


def _possible_names(reader: Reader, start: int, until: str) -> list[list[str]]:
    """The terms of each name that may start at a place, longest first.

    A name ends where the free words do, or before a cue of the wording's key `until`.
    """
    last_end = reader.end_of_free_words(start)
    ends = {last_end, *(cue.start for cue in reader.find(until) if start < cue.start < last_end)}
    return [reader.terms(start, end) for end in sorted(ends, reverse=True) if 0 < end - start <= _MAX_NAME]


def _record_count(headings: list[Bucket]) -> int:
    """How many records these headings have, added up."""
    return sum(heading.count for heading in headings)


def _keys(column: str, headings: list[Bucket]) -> Keys:
    """A query for the records that have any of these headings in a column."""
    return Keys(column, tuple(heading.key for heading in headings))


def _hint_at_authors(reader: Reader, start: int, end: int, authors: list[Bucket]) -> None:
    """Notes that the words between two places name these authors."""
    reader.request.hints.append(Reading(reader.tokens[start:end], _keys("author", authors), "also", names_item=True))


def initials(reader: Reader) -> None:
    """Reads an author named by initials and a surname: `jk rowling`, `C. S. Lewis`, `lewis cs`."""
    for start in range(len(reader.tokens)):
        if not _may_be_initials(reader, start) or _may_be_initials(reader, start - 1):
            continue
        end = start + 1
        while _may_be_initials(reader, end):
            end += 1
        # The surname has two words or one, after the initials or else before them.
        for name in (Span(start, end + 2), Span(start, end + 1), Span(start - 2, end), Span(start - 1, end)):
            if reader.all_free(name) and (authors := reader.authors_named(reader.terms(name.start, name.end))):
                _hint_at_authors(reader, name.start, name.end, authors)
                break


def _may_be_initials(reader: Reader, place: int) -> bool:
    """Whether the token at a place is a lone letter, or a few letters that do not look like a word."""
    if not reader.is_free(place):
        return False
    q = reader.request.q
    token = reader.tokens[place]
    term = token.terms[0]
    if not (term.isascii() and term.isalpha()):
        return False
    if len(term) == 1:
        is_elided = q[token.end : token.end + 1] in ("'", "’")
        is_the_word_a = term == "a" and token.typed != "A"
        return not is_elided and not is_the_word_a
    if len(term) > _MAX_INITIALS or token.function:
        return False
    has_dots = token.kind == "initials"
    stands_out_in_capitals = token.typed.isupper() and not q.isupper()
    has_no_vowel = bool(_NO_VOWEL.fullmatch(term))
    is_two_odd_letters = len(term) == 2 and not token.small
    return has_dots or stands_out_in_capitals or has_no_vowel or is_two_odd_letters


def volume(reader: Reader) -> None:
    """Reads a volume number: `naruto tome 3`, `t3`, `vol. III`, or a last word that is a small number."""
    tokens = reader.tokens
    for place in filter(reader.is_free, reversed(range(len(tokens)))):
        start, number = _volume_ending_at(reader, place)
        if number is None or tokens[place].kind != "word":
            continue
        series_terms = [tokens[other].terms[0] for other in reader.significant if not start <= other <= place]
        if not series_terms:
            continue
        query = _volume_query(number, series_terms)
        reader.request.hints.append(Reading(tokens[start : place + 1], query, "also", names_item=True))
        if start < place:
            # A record need not have the word `tome`, but must have the number.
            tokens[start].small = True
            tokens[place].small = False
        return


def _volume_ending_at(reader: Reader, place: int) -> tuple[int, int | None]:
    """Where the words for a volume that end with this token begin, and its number: None if they name no volume."""
    term = reader.tokens[place].terms[0]
    in_figures = int(term) if term.isdecimal() and len(term) <= 4 else None
    if reader.is_free(place - 1) and reader.tokens[place - 1].terms[0] in VOLUME_WORDS:  # tome 3, tome III, tome trois
        return place - 1, in_figures or FROM_ROMAN.get(term) or reader.phrasebook.numerals.get((term,))
    joined = _WORD_THEN_NUMBER.fullmatch(term)
    if joined and joined[1] in VOLUME_WORDS:  # t3
        return place, int(joined[2])
    is_last_and_short = not reader.is_free(place + 1) and len(term) <= 3
    return place, in_figures if is_last_and_short else None


def _volume_query(number: int, series_terms: list[str]) -> Query:
    """A query for the records with this volume number in a series, which score more for each term of its name."""
    phrases = (Phrase((volume_term(number), term), (("volume", 1.0),), 1.0, VALUE_GAP // 2) for term in series_terms)
    return Either(tuple(Boost(phrase, 1 + 1 / len(series_terms), constant=True) for phrase in phrases))
