"""Steps that read the reader's age. `20 ans après` and `la guerre de sept ans` give none."""

from indexer.engine.query import All, Boost, Either, Everything, Keys, Query, Weighted
from indexer.text.words import words
from opac.search.request.facets import preferred
from opac.search.request.model import Reading
from opac.search.request.reader import Reader, Span

_MAX_AGE = 25
_MAX_BARE_AGE = 15
"""Past it, a number of years that closes a request is more likely an anniversary."""
_ADULT = 18
_WITHOUT_AN_AGE = 0.9
"""What a children's record that gives no age is worth: less than one for a child up to six years younger."""


def ages(reader: Reader) -> None:
    """Reads an age wherever it stands: `dès 9 ans`, `mon fils qui a 9 ans`, `pour les 6-8 ans`, `dinosaures 5 ans`."""
    for key in ("from_age", "for_age"):
        for span in filter(reader.all_free, reader.find(key)):
            _read_age(reader, span, is_minimum=key == "from_age")
    for years in filter(reader.all_free, reader.find("age")):
        phrase = _with_its_person(reader, years)
        if phrase and years.numbers[-1] > _MAX_AGE:  # pour ma mère de 80 ans
            reader.set_aside(reader.tokens[phrase.start : phrase.end] if reader.request.sentence else [])
        elif phrase:
            _read_age(reader, phrase)


def ages_after_kinds(reader: Reader) -> None:
    """Reads the age in `bd 9 ans aventure` and `9 ans bd`."""
    for span in filter(reader.all_free, (*reader.find("age_after_kind"), *reader.find("age"))):
        precedes_a_kind = any(kind.tokens[0] is reader.token_at(span.end) for kind in reader.kinds_read)
        if (precedes_a_kind or reader.follows_a_reading(span.start)) and not reader.is_listed(
            span.end, "not_after_age"
        ):
            _read_age(reader, span)


def _with_its_person(reader: Reader, years: Span) -> Span | None:
    """A number of years with the words that make it somebody's age. None if there are none, and it may be a length."""
    previous = reader.token_at(years.start - 1)
    if previous and not previous.small and previous.terms in reader.phrasebook.numerals:  # dix-sept ans
        return None
    person = reader.start_of_person(years.start)
    start = reader.before("for_whom", min(person + 1, years.start))
    start = min(start, reader.before("for_whom", person), person)
    end = reader.after("people", years.end)
    if person < years.start or end > years.end:
        is_a_character = start == person and reader.is_small(start - 1)  # le journal d'une fille de 13 ans
        return None if is_a_character and not reader.request.sentence else Span(start, end, years.numbers)
    if reader.is_listed(years.end, "not_after_age"):
        return None
    closes_the_request = end == len(reader.tokens) and years.start > 0 and not reader.is_small(years.start - 1)
    if reader.is_listed(start, "recipient") or (closes_the_request and years.numbers[-1] <= _MAX_BARE_AGE):
        return Span(start, end, years.numbers)
    return None


def _read_age(reader: Reader, span: Span, is_minimum: bool = False) -> None:
    """Puts first the audiences that suit an age, and shows the nearest. A child's age drops those for older readers."""
    age = span.numbers[-1]
    if age > _MAX_AGE:
        return
    tokens = reader.tokens[span.start : span.end]
    score = _score_as_minimum if is_minimum else _score_for_a_child
    scores = {audience: score(age, minimum) for minimum, audience in reader.lookups.minimum_ages}
    suitable = {audience: worth for audience, worth in scores.items() if worth}
    shown = max(suitable, key=suitable.__getitem__).label if suitable else reader.request.typed(tokens)
    query = Weighted("audience", tuple((audience.key, worth) for audience, worth in suitable.items()))
    reading = Reading(tokens, query, "prefer", f"audience:{shown}")
    if not is_minimum:
        reading.query = Either((query, *_for_that_age_group(reader, age)), best=True)
        reading.limit = All((Everything(),), excluded=(_for_older_readers(reader, age),))
    reader.understand(reading)


def _for_that_age_group(reader: Reader, age: int) -> list[Query]:
    """Queries for the records that are for children, or for teenagers, by their headings or their titles."""
    groups = (entry for entry in reader.phrasebook.age_groups if entry.ages and entry.ages[0] <= age <= entry.ages[1])
    return [Boost(preferred(reader, entry), _WITHOUT_AN_AGE) for entry in groups]


def _for_older_readers(reader: Reader, age: int) -> Query:
    """A query for the records whose audience is older than this."""
    older = [audience for minimum, audience in reader.lookups.minimum_ages if minimum > age]
    if age < _ADULT:
        adult = reader.phrasebook.terms["adult_audiences"]
        older += (one for one in reader.lookups.values["audience"] if adult.issuperset(words(one.label)))
    return Keys("audience", tuple(audience.key for audience in older))


def _score_as_minimum(age: int, minimum: int) -> float:
    """How well an audience's minimum age answers `à partir de` this age: 1 if equal, and 0 if five years away."""
    if minimum == age:
        return 1
    return max(0.6 - abs(minimum - age) / 8, 0)


def _score_for_a_child(age: int, minimum: int) -> float:
    """How well an audience's minimum age suits a child: 0 if the child is too young, and less the older they are."""
    years_over = age - minimum
    if years_over < 0:
        return 0
    return 2.0 - years_over / 6 if years_over < 12 else 0.1
