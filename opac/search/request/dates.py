"""Steps that read a date of publication. `La France en 1914` and `histoire des années 80` have none."""

from datetime import date

from indexer.engine.query import Boost, Either, Query, Range, Weighted
from indexer.text.keys import QUALIFIER
from opac.search.request.model import Reading
from opac.search.request.reader import Reader, Span

_PERIODS = ("between", "decade", "before", "until", "since", "after", "year")
_FIRST_YEAR, _LAST_YEAR = 1000, 2100
_RECENT_YEARS = 40


def _bounds(key: str, numbers: tuple[int, ...]) -> tuple[int | None, int | None] | None:
    year = numbers[0] if numbers else 0
    if key == "decade" and year < 100:
        year += 1900
    if not all(_FIRST_YEAR <= n < _LAST_YEAR for n in (year, *numbers[1:])) or (key == "decade" and year % 10):
        return None
    return {
        "between": (min(numbers), max(numbers)),
        "decade": (year, year + 9),
        "before": (None, year - 1),
        "until": (None, year),
        "since": (year, None),
        "after": (year + 1, None),
    }.get(key, (year, year))


def periods(reader: Reader) -> None:
    """Straight after a type, or with a word such as `publié` or `depuis`."""
    if not any(token.terms[0][0].isdigit() for token in reader.tokens):
        return
    found = [(span, key) for key in _PERIODS for span in reader.find(key)]
    for span, key in sorted(found, key=lambda one: (one[0].start, -one[0].end)):
        start = reader.before("published", span.start)
        opens = reader.tokens[span.start].terms[0] in reader.phrasebook.terms["date_openers"]
        cued = start < span.start or opens or (reader.has_kind and reader.follows_a_reading(start))
        if cued and reader.all_free(Span(start, span.end)) and (bounds := _bounds(key, span.numbers)):
            first, last = bounds
            query: Query = Range("year", f"{first or 0:04}", f"{last or 9999:04}")
            if span.end - start == 1 and key == "year":  # dvd 1984
                query = Either((query, Boost(Range.starting("exact_title", f"{first}{QUALIFIER}"), 9)), best=True)
            shown = f"year:{first}" if first == last else f"year:{first or ''}-{last or ''}"
            reader.understand(Reading(reader.tokens[start : span.end], query, "filter", shown))


def newest_first() -> Weighted:
    today = date.today().year + 1
    return Weighted("year", tuple((str(today - age), 1 - age / _RECENT_YEARS) for age in range(_RECENT_YEARS)))


def recency(reader: Reader) -> None:
    """`derniers romans de…`, `bd récentes`, `le dernier Modiano`."""
    kinds = [reading.tokens[0] for reading in reader.request.understood if reading.is_kind]
    for span in reader.find("recent"):
        ends = not reader.is_free(span.end) or reader.is_small(span.end)
        if kinds:
            meant = reader.tokens[span.end : span.end + 1] == kinds[:1] or (
                reader.follows_a_reading(span.start) and ends
            )
        else:
            rest = reader.terms(span.end, len(reader.tokens))
            meant = (
                span.start == 1 and reader.is_small(0) and bool(rest and reader.lookups.people["author", tuple(rest)])
            )
        if meant:
            reader.understand(Reading(reader.tokens[span.start : span.end], Boost(newest_first(), 2), "prefer"))
