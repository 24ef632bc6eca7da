"""Steps that read a facet in the words: a type, a quality, a language, a branch, an age."""

from indexer.engine.query import Boost, Either, Keys, Phrase, Query, Weighted, Word
from indexer.schema import column_key
from indexer.settings.wording import FacetWords
from indexer.text.words import words
from opac.search.request.lookups import script_terms
from opac.search.request.model import Reading
from opac.search.request.phrasebook import Pattern
from opac.search.request.reader import Reader, Span

_CODED_IN = (("subject", 1.0), ("reference", 1.0), ("title", 1.0), ("series", 1.0))
_OF = ("de", "d", "du", "des", "of")
_ACRONYM = 4
_OLDEST = 25


def _having(filters: tuple[str, ...] | list[str]) -> Query:
    named = (text.partition(":") for text in filters)
    return Either(tuple(Keys(name, (column_key(name, value),)) for name, _colon, value in named), best=True)


def _preferred(reader: Reader, entry: FacetWords) -> Query:
    """A word in a heading says more than one in a title."""
    queries = [_having([text for text in entry.prefer if ":" in text])]
    for terms in (tuple(words(text)) for text in entry.prefer if ":" not in text):
        for fields, worth in ((_CODED_IN[:2], 1.0), (_CODED_IN[2:], 0.7)):
            found = Phrase(terms, fields, 1.0) if len(terms) != 1 else Word(terms[0], fields, 1.0)
            queries.append(Boost(found, worth, constant=True))
    if entry.ages:
        low, high = entry.ages
        queries.append(Keys("audience", tuple(b.key for age, b in reader.lookups.minimum_ages if low <= age <= high)))
    return Either(tuple(queries), best=True)


def _read(reader: Reader, span: Span, entry: FacetWords, is_kind: bool) -> None:
    tokens = reader.tokens[span.start : span.end]
    name, _colon, value = next(iter(entry.filter), "").partition(":")
    if entry.loose and name and not reader.lookups.index.buckets(name, [column_key(name, value)]):
        return
    if entry.filter:
        loose = entry.loose and not any(reading.filter == entry.filter[0] for reading in reader.request.understood)
        reader.understand(
            Reading(tokens, _having(entry.filter), "also" if loose else "filter", entry.filter[0], is_kind)
        )
    if entry.filter and entry.prefer:
        reader.request.hints.append(Reading([], _preferred(reader, entry), "prefer"))
    elif entry.prefer or entry.ages:
        shown = f"audience:{reader.request.typed(tokens)}" if entry.ages else f"genre:{entry.prefer[0].capitalize()}"
        reader.understand(Reading(tokens, _preferred(reader, entry), "prefer", shown, is_kind))


def kinds(reader: Reader) -> None:
    """`cd de jazz`, `jazz cds`, `tintin en dvd`, `bd ou mangas`; but not `histoire de la bd`."""
    head = next((place for place in range(len(reader.tokens)) if reader.is_free(place)), 0)
    head = reader.past(head, "fillers", "recent")
    for span, entry in reader.facet_words("kinds"):
        start, read = span.start, reader.request.understood
        if not read:
            start = start if start <= head else _standing_apart(reader, span, entry)
        elif reader.follows_a_reading(joiner := reader.before("joiners", start)) and joiner < start:
            start = joiner if entry.filter and read[-1].effect == "filter" and not entry.loose else -1
        elif reader.follows_a_reading(lead := reader.before("by", start)) and entry.filter[:1] in (
            (),
            (read[-1].filter,),
        ):
            start = lead  # cd de musique, livre de poésie
        else:
            start = _standing_apart(reader, span, entry) if read[-1].effect != "filter" else -1
        if start >= 0:
            fillers = [token for token in reader.tokens[:start] if start <= head and not read]
            reader.request.aside.update(token for token in fillers if not token.small)
            _read(reader, Span(start, span.end), entry, True)


def _standing_apart(reader: Reader, span: Span, entry: FacetWords) -> int:
    """Where a type that does not open the request begins, or -1 if it is part of the subject."""
    if (lead := reader.before("in_format", span.start)) < span.start and reader.tokens[lead].terms != ("on",):
        return lead if entry.filter and not entry.loose else -1
    following = reader.tokens[span.end].terms[0] if reader.is_free(span.end) else ""
    if entry.loose or not entry.filter or following in _OF:
        return -1
    short = len(reader.request.typed(reader.tokens[span.start : span.end]).rstrip("sS")) < _ACRONYM
    if reader.is_small(span.start - 1):
        return lead if short and lead < span.start else -1
    ends = (
        not following
        or reader.is_small(span.end)
        or any(s.start == span.end for s, _ in reader.facet_words("qualities"))
    )
    return span.start if short or ends else -1


def qualities(reader: Reader) -> None:
    """`en gros caractères`, `disponibles`, `pour enfants`."""
    for span, entry in reader.facet_words("qualities"):
        if not entry.after_kind or (reader.has_kind and not reader.is_small(span.start - 1)):
            _read(reader, span, entry, False)


def languages(reader: Reader) -> None:
    """`en anglais` and `traduit du japonais`. In `films japonais` the word may mean either, or the subject."""
    cues = {"translated_from": "original_language", "in_language": "language"}
    kinds = [reading.tokens[0] for reading in reader.request.understood if reading.is_kind]
    if not kinds and not any(map(reader.find, cues)):
        return
    places = range(len(reader.tokens))
    for name in (Span(start, start + size) for start in places for size in (2, 1)):
        if not reader.all_free(name) or not (
            code := reader.lookups.languages.get(script_terms(reader.terms(*name[:2])))
        ):
            continue
        start, column = min((reader.before(cue, name.start), column) for cue, column in cues.items())
        if start < name.start:
            shown = f"{column}:{code}"
            reader.understand(Reading(reader.tokens[start : name.end], _having([shown]), "filter", shown))
        elif kinds and (reader.follows_a_reading(start) or reader.tokens[name.end : name.end + 1] == kinds[:1]):
            either = Either((Keys("original_language", (code,)), Boost(Keys("language", (code,)), 0.7)), best=True)
            reader.understand(Reading(reader.tokens[start : name.end], either, "also"))


def branches(reader: Reader) -> None:
    """By its whole label, or by the end of it in `cd disponibles à Fives`. A name that is also a place needs a cue."""
    common = reader.phrasebook.terms["branch_words"]
    for label, code in reader.lookups.branches:
        proper = next((label[at:] for at, term in enumerate(label) if term not in common), label)
        for terms in (label, proper):
            for name in filter(reader.all_free, reader.find(Pattern(["-".join(terms)]))):
                called = reader.before("branch_words", name.start)
                start = reader.before("at_branch", called)
                named = called < name.start or terms != proper
                located = start < called and reader.tokens[start].terms[0] not in _OF
                if located and (named or reader.request.understood):
                    sure = True
                else:
                    start, sure = called, not reader.is_small(called - 1) and (named or terms == label)
                    sure = sure and name.end == len(reader.tokens) and called > 0 and not reader.lookups.concepts(terms)
                if sure:
                    shown = f"library:{code}"
                    reader.understand(Reading(reader.tokens[start : name.end], _having([shown]), "filter", shown))
    for span in reader.find("branch_words") if reader.request.understood else ():
        start = reader.before("at_branch", span.start)
        if start < span.start and not reader.is_free(span.end) and reader.tokens[start].terms[0] not in _OF:
            reader.request.aside.update(reader.tokens[start : span.end])  # à la bibliothèque


def ages(reader: Reader) -> None:
    """`à partir de 9 ans` puts that audience first; `pour un enfant de 6 ans` takes those up to 6, nearest first."""
    for key in ("from_age", "for_age", "age_after_kind"):
        for span in filter(reader.all_free, reader.find(key)):
            age = span.numbers[-1]
            if age > _OLDEST or (key == "age_after_kind" and not reader.follows_a_reading(span.start)):
                continue
            if key == "from_age":
                worth = {
                    b: max(0.6 - abs(least - age) / 8, 0) if least != age else 1
                    for least, b in reader.lookups.minimum_ages
                }
            else:
                worth = {
                    b: 2.0 - (age - least) / 6 if age - least < 12 else 0.1
                    for least, b in reader.lookups.minimum_ages
                    if least <= age
                }
            tokens, scores = reader.tokens[span.start : span.end], tuple((b.key, n) for b, n in worth.items() if n)
            nearest = max(worth, key=worth.__getitem__).label if scores else reader.request.typed(tokens)
            query = Weighted("audience", scores)
            reader.understand(
                Reading(tokens, query, "prefer" if key == "from_age" else "filter", f"audience:{nearest}")
            )


def lone_preferences(reader: Reader) -> None:
    """With no word and no filter left to search, what was only preferred is what is wanted."""
    understood = reader.request.understood
    if understood and not reader.significant and all(r.effect != "filter" or not r.is_kind for r in understood):
        for reading in understood:
            if reading.effect == "prefer" and not reading.filter.startswith("year:"):
                reading.effect = "also" if reading.is_kind else "filter"
