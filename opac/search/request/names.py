"""Steps that find, in the words, an author, a subject or a volume. They rank records first, and exclude none."""

import re

from indexer.engine.query import Boost, Bucket, Either, Keys, Phrase
from indexer.schema import VALUE_GAP
from indexer.text.numerals import FROM_ROMAN, volume_term
from indexer.text.tables import VOLUME_WORDS
from opac.search.request.model import Reading
from opac.search.request.reader import Reader

_MAX_NAME = 6
_MAX_INITIALS = 3
_JOINED = re.compile(r"([a-z]+)([0-9]{1,3})")
_NO_VOWEL = re.compile(r"[b-df-hj-np-tv-xz]+")


def _keys(column: str, buckets: list[Bucket]) -> Keys:
    return Keys(column, tuple(bucket.key for bucket in buckets))


def _complement(reader: Reader, start: int, until: str) -> list[list[str]]:
    """The words from a place to the end of their run, then those up to each `until` cue in it."""
    end = next(place for place in range(start, len(reader.tokens) + 1) if not reader.is_free(place))
    ends = {end, *(span.start for span in reader.find(until) if start < span.start < end)}
    return [reader.terms(start, end) for end in sorted(ends, reverse=True) if 0 < end - start <= _MAX_NAME]


def by_whom(reader: Reader) -> None:
    """`de X` and `par X`, if X is a whole name or surname; not if it is more often a subject, as France is."""
    known, request = reader.lookups, reader.request
    for cue in reader.find("by"):
        if reader.before("not_by", cue.start) < cue.start or reader.before("about", cue.end) < cue.start:
            continue
        for terms in _complement(reader, cue.end, "about"):
            people = known.people["author", tuple(terms)]
            if people and sum(b.count for b in people) >= sum(b.count for b in known.concepts(terms)) * (
                len(terms) == 1
            ):
                request.aside.update(token for token in reader.tokens[cue.start : cue.end] if not token.small)
                named = reader.tokens[cue.end : cue.end + len(terms)]
                request.hints.append(Reading(named, _keys("author", people), "also", names_item=True))
                return


def about_what(reader: Reader) -> None:
    """`sur X`, if X is a heading."""
    known, request = reader.lookups, reader.request
    for cue in reader.find("about"):
        if reader.has_kind or cue.start == 0:
            request.aside.update(
                t for t in reader.tokens[cue.start : cue.end] if not t.small and reader.is_free(cue.end)
            )
        for terms in _complement(reader, cue.end, "by"):
            concepts, people = known.concepts(terms), known.people["subject", tuple(terms)]
            if concepts or people:
                query = Either((_keys("concept", concepts), _keys("subject", people)), best=True)
                request.hints.append(Reading(reader.tokens[cue.end : cue.end + len(terms)], query, "also"))
                return


def initials(reader: Reader) -> None:
    """`jk rowling`, `C. S. Lewis`, `lewis cs`."""

    def may_be(place: int) -> bool:
        if not reader.is_free(place) or not (term := reader.tokens[place].terms[0]).isalpha() or not term.isascii():
            return False
        token = reader.tokens[place]
        if len(term) == 1:
            return reader.request.q[token.end : token.end + 1] not in ("'", "’") and (term != "a" or token.typed == "A")
        capitals = token.typed.isupper() and not reader.request.q.isupper()
        odd = (
            token.kind == "initials"
            or capitals
            or bool(_NO_VOWEL.fullmatch(term))
            or (len(term) == 2 and not token.small)
        )
        return len(term) <= _MAX_INITIALS and odd and not token.function

    for start in (place for place in range(len(reader.tokens)) if may_be(place) and not may_be(place - 1)):
        end = next(place for place in range(start, len(reader.tokens) + 1) if not may_be(place))
        for first, last in ((start, end + 2), (start, end + 1), (start - 2, end), (start - 1, end)):
            if all(map(reader.is_free, range(first, last))) and (
                people := reader.lookups.people["author", tuple(reader.terms(first, last))]
            ):
                reader.request.hints.append(
                    Reading(reader.tokens[first:last], _keys("author", people), "also", names_item=True)
                )
                break


def volume(reader: Reader) -> None:
    """`naruto tome 3`, `t3`, `vol. III`, or a last word that is a small number."""
    tokens = reader.tokens
    for place in filter(reader.is_free, reversed(range(len(tokens)))):
        term, start = tokens[place].terms[0], place
        number = int(term) if term.isdecimal() and len(term) < 5 else None
        if reader.is_free(place - 1) and tokens[place - 1].terms[0] in VOLUME_WORDS:
            start, number = place - 1, number or FROM_ROMAN.get(term) or reader.phrasebook.numerals.get((term,))
        elif (joined := _JOINED.fullmatch(term)) and joined[1] in VOLUME_WORDS:
            number = int(joined[2])
        elif reader.is_free(place + 1) or len(term) > 3:
            continue
        named = [tokens[at].terms[0] for at in reader.significant if not start <= at <= place]
        if number is not None and named and tokens[place].kind == "word":
            within = (Phrase((volume_term(number), word), (("volume", 1.0),), 1.0, VALUE_GAP // 2) for word in named)
            query = Either(tuple(Boost(phrase, 1 + 1 / len(named), constant=True) for phrase in within))
            reader.request.hints.append(Reading(tokens[start : place + 1], query, "also", names_item=True))
            if start < place:
                tokens[start].small, tokens[place].small = True, False
            return
