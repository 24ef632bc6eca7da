"""Steps that read a facet in the words: a type, a quality, a language, a branch.

A *kind* is a type or a genre, such as `dvd` or `romans`. A *cue* is the words that announce a facet, such as
`traduit du`. The words of both are in `config/wording`.
"""

from collections.abc import Iterable

from indexer.engine.query import All, Boost, Either, Keys, Phrase, Query, Word
from indexer.schema import column_key
from indexer.settings.wording import FacetWords
from indexer.text.words import words
from opac.search.request.lookups import script_terms
from opac.search.request.model import Reading
from opac.search.request.phrasebook import Pattern
from opac.search.request.reader import Reader, Span

_HEADING_FIELDS = (("subject", 1.0), ("reference", 1.0))
_TITLE_FIELDS = (("title", 1.0), ("series", 1.0))
_OF = ("de", "d", "du", "des", "of")
_MAX_ACRONYM = 3
"""A kind of so few letters, such as `bd` or `dvd`, is seldom part of a subject."""
_CARRIER_WORTH = 2.0
"""Beside other preferences: for `cd de jazz`, any jazz CD comes before a 78 whose heading is Jazz."""
_LANGUAGE_CUES = {"translated_from": "original_language", "in_language": "language"}
"""Each key of the wording that announces a language, with the facet that it means."""


def kinds(reader: Reader) -> None:
    """Reads a kind in `cd de jazz`, `jazz cds`, `tintin en dvd` and `bd ou mangas`, but not in `histoire de la bd`."""
    for span, entry in reader.facet_words("kinds"):
        head = reader.back_past(span.start, "fillers", "recent")
        start: int | None = span.start
        if reader.has_kind:
            start = _start_of_further_kind(reader, span, entry)
        elif _opens_a_request(reader, head):
            reader.set_aside(reader.tokens[head : span.start])
        else:
            start = _start_of_kind_apart(reader, span, entry)
        if start is not None:
            _read_facet_words(reader, Span(start, span.end), entry, is_kind=True)


def _opens_a_request(reader: Reader, place: int) -> bool:
    """Whether what is wanted may start at a place: first, after a wish or an age, or after a pause in a sentence."""
    if not reader.is_free(place - 1):
        return True
    if reader.before("about", place) < place or reader.before("about", place + 1) < place:
        return False
    if reader.tokens[place - 1] in reader.request.aside:
        return True
    return reader.request.sentence and reader.follows_a_pause(place)


def _start_of_further_kind(reader: Reader, span: Span, entry: FacetWords) -> int | None:
    """Where a kind begins, with its cue, when another was read already. None if it is part of the subject."""
    previous = reader.kinds_read[-1]
    head = reader.back_past(span.start, "fillers")
    joiner = reader.before("joiners", head)
    if joiner < head and reader.follows_a_reading(joiner):  # bd ou mangas
        return joiner if _is_firm_filter(entry) and previous.effect == "filter" else None
    cue = reader.before("by", span.start)
    agrees = not entry.filter or entry.filter[0] == previous.filter
    if agrees and reader.follows_a_reading(cue):  # cd de musique, livre de poésie
        return cue
    return None if previous.effect == "filter" else _start_of_kind_apart(reader, span, entry)


def _start_of_kind_apart(reader: Reader, span: Span, entry: FacetWords) -> int | None:
    """Where a kind that does not open the request begins, with its cue. None if it is part of the subject."""
    if not _is_firm_filter(entry):
        return None
    cue = reader.before("in_format", span.start)
    has_cue = cue < span.start
    if has_cue and reader.tokens[cue].terms != ("on",):  # tintin en dvd; but `on` may announce a subject
        return cue
    following = reader.tokens[span.end].terms[0] if reader.is_free(span.end) else ""
    if following in _OF:
        return None
    typed = reader.request.typed(reader.tokens[span.start : span.end])
    is_acronym = len(typed.rstrip("sS")) <= _MAX_ACRONYM
    if reader.is_small(span.start - 1):  # tintin on dvd; not histoire de la bd
        return cue if is_acronym and has_cue else None
    precedes_a_quality = any(quality.start == span.end for quality, _entry in reader.facet_words("qualities"))
    ends_a_phrase = not following or reader.is_small(span.end) or precedes_a_quality
    return span.start if is_acronym or ends_a_phrase else None


def _is_firm_filter(entry: FacetWords) -> bool:
    """Whether these words name a facet's value and nothing else: `dvd` does, but `musique` is a subject too."""
    return bool(entry.filter) and not entry.loose


def qualities(reader: Reader) -> None:
    """Reads a quality, such as `en gros caractères`, `disponibles` or `pour enfants`."""
    for span, entry in reader.facet_words("qualities"):
        qualifies_a_kind = reader.has_kind and not reader.is_small(span.start - 1)
        if qualifies_a_kind or not entry.after_kind:
            _read_facet_words(reader, span, entry, is_kind=False)


def _read_facet_words(reader: Reader, span: Span, entry: FacetWords, is_kind: bool) -> None:
    """Adds to the request what an entry of the wording says that these words mean: a filter, a preference or both."""
    request = reader.request
    tokens = reader.tokens[span.start : span.end]
    if not entry.filter:
        if entry.prefer or entry.ages:
            shown = f"audience:{request.typed(tokens)}" if entry.ages else f"genre:{entry.prefer[0].capitalize()}"
            query = preferred(reader, entry)
            reader.understand(Reading(tokens, query, "prefer", shown, is_kind, limit=query if entry.narrow else None))
        if entry.usually:
            request.hints.append(Reading([], _having(entry.usually), "prefer"))
        return
    shown = entry.filter[0]
    if entry.loose and not _catalogue_has(reader, shown):
        return
    may_be_a_subject = entry.loose and all(reading.filter != shown for reading in request.understood)
    reading = Reading(tokens, _having(entry.filter), "also" if may_be_a_subject else "filter", shown, is_kind)
    names_a_carrier = any(value.startswith("carrier:") for value in entry.prefer)
    if entry.narrow and not names_a_carrier:
        reading.query = reading.limit = All((reading.query, preferred(reader, entry)))
    elif entry.prefer:
        query = preferred(reader, entry)
        worth = Boost(query, _CARRIER_WORTH) if names_a_carrier else query
        request.hints.append(Reading([], worth, "prefer", names_carrier=names_a_carrier))
        if entry.narrow:
            reading.limit = query
            reading.limits_only_alone = True
    reader.understand(reading)


def _catalogue_has(reader: Reader, facet_value: str) -> bool:
    """Whether some record has a facet's value, given as `NAME:VALUE`."""
    name, _colon, value = facet_value.partition(":")
    return bool(reader.lookups.index.buckets(name, [column_key(name, value)]))


def _having(facet_values: Iterable[str]) -> Query:
    """A query for the records that have any of these facet values, each given as `NAME:VALUE`."""
    parts = (text.partition(":") for text in facet_values)
    return Either(tuple(Keys(name, (column_key(name, value),)) for name, _colon, value in parts), best=True)


def preferred(reader: Reader, entry: FacetWords) -> Query:
    """A query for the records that an entry prefers: by facet value, by word, or by the age of their audience."""
    facet_values = [text for text in entry.prefer if ":" in text]
    phrases = [tuple(words(text)) for text in entry.prefer if ":" not in text]
    queries = [_having(facet_values)]
    for terms in phrases:
        # A word in a heading says more than one in a title.
        for fields, worth in ((_HEADING_FIELDS, 1.0), (_TITLE_FIELDS, 0.7)):
            query = Word(terms[0], fields, 1.0) if len(terms) == 1 else Phrase(terms, fields, 1.0)
            queries.append(Boost(query, worth, constant=True))
    if entry.ages:
        youngest, oldest = entry.ages
        audiences = (audience.key for age, audience in reader.lookups.minimum_ages if youngest <= age <= oldest)
        queries.append(Keys("audience", tuple(audiences)))
    return Either(tuple(queries), best=True)


def _filter_by(reader: Reader, span: Span, facet_value: str) -> None:
    """Reads these words as a filter on one facet's value, given as `NAME:VALUE`."""
    reader.understand(Reading(reader.tokens[span.start : span.end], _having([facet_value]), "filter", facet_value))


def languages(reader: Reader) -> None:
    """Reads a language in `en anglais` and `traduit du japonais`, and beside a kind, as in `films japonais`."""
    kinds_read = reader.kinds_read
    if not kinds_read and not any(reader.find(cue) for cue in _LANGUAGE_CUES):
        return
    # A language's name has two words or one.
    for name in (Span(start, start + size) for start in range(len(reader.tokens)) for size in (2, 1)):
        if not reader.all_free(name):
            continue
        code = reader.lookups.languages.get(script_terms(reader.terms(name.start, name.end)))
        if not code:
            continue
        cue, facet = min((reader.before(key, name.start), facet) for key, facet in _LANGUAGE_CUES.items())
        if cue < name.start:
            _filter_by(reader, Span(cue, name.end), f"{facet}:{code}")
        elif kinds_read and (reader.follows_a_reading(cue) or reader.token_at(name.end) is kinds_read[0].tokens[0]):
            # The word may mean the original language, that of the copy, or the subject.
            either = Either((Keys("original_language", (code,)), Boost(Keys("language", (code,)), 0.7)), best=True)
            reader.understand(Reading(reader.tokens[name.start : name.end], either, "also"))


def branches(reader: Reader) -> None:
    """Reads a branch by its whole label, `Médiathèque de Fives`, or by its proper name: `cd disponibles à Fives`."""
    common_words = reader.phrasebook.terms["branch_words"]
    for label, code in reader.lookups.branches:
        proper_name = next((label[place:] for place, term in enumerate(label) if term not in common_words), label)
        for terms in (label, proper_name):
            for name in filter(reader.all_free, reader.find(Pattern(["-".join(terms)]))):
                start = _start_of_branch(reader, name, terms, label, proper_name)
                if start is not None:
                    _filter_by(reader, Span(start, name.end), f"library:{code}")
    if reader.request.understood:
        _set_aside_unnamed_branch(reader)


def _start_of_branch(
    reader: Reader, name: Span, terms: list[str], label: list[str], proper_name: list[str]
) -> int | None:
    """Where the mention of a branch begins, with its cue. None if the name may mean something else, such as a town.

    `terms` are those found at `name`: the branch's whole label, or its proper name.
    """
    start = reader.before("branch_words", name.start)
    is_called_a_branch = start < name.start or terms != proper_name
    cue = _start_of_place_cue(reader, start)
    if cue < start and (is_called_a_branch or reader.request.understood):
        return cue
    # Without a cue, it must stand apart at the end of other words, and be no subject.
    if not is_called_a_branch and terms != label:
        return None
    stands_apart = start > 0 and not reader.is_small(start - 1) and name.end == len(reader.tokens)
    return start if stands_apart and not reader.lookups.concepts(terms) else None


def _start_of_place_cue(reader: Reader, place: int) -> int:
    """The start of words such as `à la` that end at a place, or that place. `de la` does not say where."""
    start = reader.before("at_branch", place)
    return start if reader.tokens[start].terms[0] not in _OF else place


def _set_aside_unnamed_branch(reader: Reader) -> None:
    """Leaves a closing `à la bibliothèque` out of the search."""
    for span in reader.find("branch_words"):
        cue = _start_of_place_cue(reader, span.start)
        if cue < span.start and not reader.is_free(span.end):
            reader.request.aside.update(reader.tokens[cue : span.end])


def narrow_kinds(reader: Reader) -> None:
    """Lifts a narrow kind's limit in a choice, `bd ou mangas`, and beside an author, who says more than coding does."""
    terms = [term for place in reader.significant for term in reader.tokens[place].terms]
    names_an_author = any(kind.limit for kind in reader.kinds_read) and bool(terms and reader.authors_named(terms))
    is_a_choice = any(kind.tokens[0].terms[0] in reader.phrasebook.terms["joiners"] for kind in reader.kinds_read)
    for kind in reader.kinds_read:
        is_lifted = is_a_choice if kind.effect == "filter" else (names_an_author or not terms)
        if is_lifted or (kind.limits_only_alone and terms):
            kind.limit = None


def lone_preferences(reader: Reader) -> None:
    """Requires a genre or an audience when no word is left to search, and any other preference if no type is left."""
    if reader.significant:
        return
    has_a_type = any(kind.effect == "filter" for kind in reader.kinds_read)
    is_narrow = any(kind.limit for kind in reader.kinds_read)  # Few cartoons say that they are for children.
    for reading in reader.request.understood:
        is_needed_audience = reading.filter.startswith("audience:") and not is_narrow
        if reading.effect != "prefer":
            continue
        if reading.is_kind:
            reading.effect = "also"
        elif reading.limit and not reader.has_kind:
            reading.limit = All((reading.query, reading.limit))
        elif not reading.limit and (not has_a_type or is_needed_audience):
            reading.effect = "filter"
