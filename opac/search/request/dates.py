"""Steps that read a date of publication. `La France en 1914` and `histoire des années 80` have none."""

from datetime import date

from indexer.engine.query import All, Boost, Either, Query, Range, Weighted
from indexer.mapping.description import STILL_PUBLISHED
from indexer.text.keys import QUALIFIER
from opac.search.request.model import Reading
from opac.search.request.reader import Reader, Span

_PERIODS = ("between", "decade", "before", "until", "since", "after", "year")
"""The keys of the wording that name a period. Of two that match the same words, the earlier wins."""
_PLAUSIBLE_YEARS = range(1000, 2100)
_RECENT_YEARS = 40
"""Past this age, one record is no more recent than another."""


def periods(reader: Reader) -> None:
    """Filters by a period that follows a type or a word such as `publié`, or that opens with one such as `depuis`."""
    if not any(token.terms[0][0].isdigit() for token in reader.tokens):
        return
    matches = [(span, key) for key in _PERIODS for span in reader.find(key)]
    for span, key in sorted(matches, key=lambda match: match[0].reading_order):
        start = reader.before("published", span.start)
        says_published = start < span.start
        is_always_a_date = reader.tokens[span.start].terms[0] in reader.phrasebook.terms["date_openers"]
        dates_a_kind = _dates_the_kind(reader, start)
        if not (says_published or is_always_a_date or dates_a_kind):
            continue
        bounds = _bounds(key, span.numbers)
        if bounds is None or not reader.all_free(Span(start, span.end)):
            continue
        first, last = bounds
        query: Query = published_between(first, last)
        if key == "year" and span.end - start == 1:
            # In `dvd 1984`, the number may be a title.
            as_title = Range.starting("exact_title", f"{first}{QUALIFIER}")
            query = Either((query, Boost(as_title, 9)), best=True)
        shown = f"year:{first}" if first == last else f"year:{first or ''}-{last or ''}"
        reader.understand(Reading(reader.tokens[start : span.end], query, "filter", shown))


def _dates_the_kind(reader: Reader, place: int) -> bool:
    """Whether a period at a place follows a kind: straight after it, or in a sentence with no `sur` or `histoire`."""
    if not reader.has_kind or reader.follows_a_reading(place):
        return reader.has_kind
    cues = (*reader.find("about"), *reader.find("not_by"))
    return reader.request.sentence and not any(cue.start < place for cue in cues)


def _bounds(key: str, numbers: tuple[int, ...]) -> tuple[int | None, int | None] | None:
    """The first and last years of a period, both included and None at an open end. None if it is no period."""
    year = numbers[0] if numbers else 0
    if key == "decade" and year < 100:
        year += 1900
    if key == "decade" and year % 10:
        return None
    if not all(number in _PLAUSIBLE_YEARS for number in (year, *numbers[1:])):
        return None
    return {
        "between": (min(numbers), max(numbers)),
        "decade": (year, year + 9),
        "before": (None, year - 1),
        "until": (None, year),
        "since": (year, None),
        "after": (year + 1, None),
        "year": (year, year),
    }[key]


def published_between(first: int | None, last: int | None) -> Query:
    """A query for the records of a period, which None leaves open, and for the serials that ran during it."""
    low = f"{first or 0:04}"
    high = f"{STILL_PUBLISHED if last is None else last:04}"
    dated = Range("year", low, high)
    if not first or low > high:
        return dated
    begun_earlier = All((Range("span", low), Boost(Range("year", "", high), 0)))
    return Either((dated, begun_earlier), best=True)


def newest_first() -> Weighted:
    """A query that scores each record of recent years by its date, from 1 for next year's down to 0."""
    next_year = date.today().year + 1
    return Weighted("year", tuple((str(next_year - age), 1 - age / _RECENT_YEARS) for age in range(_RECENT_YEARS)))


def recency(reader: Reader) -> None:
    """Puts the newest records first for `derniers romans de…`, `bd récentes` and `le dernier Modiano`."""
    kinds = reader.kinds_read
    for span in reader.find("recent"):
        if kinds:
            precedes_the_kind = reader.token_at(span.end) is kinds[0].tokens[0]
            ends_a_phrase = not reader.is_free(span.end) or reader.is_small(span.end)
            asks_for_new = precedes_the_kind or (reader.follows_a_reading(span.start) and ends_a_phrase)
        else:
            asks_for_new = _is_latest_by_an_author(reader, span)
        if asks_for_new:
            reader.understand(Reading(reader.tokens[span.start : span.end], Boost(newest_first(), 2), "prefer"))


def _is_latest_by_an_author(reader: Reader, span: Span) -> bool:
    """Whether only an article precedes these words and only an author's name follows: `le dernier Modiano`."""
    if span.start != 1 or not reader.is_small(0):
        return False
    name = reader.terms(span.end, len(reader.tokens))
    return bool(name and reader.authors_named(name))
