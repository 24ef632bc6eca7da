"""A description becomes what the engine indexes: text by field, keys by column, and a card."""

import re
from collections.abc import Sequence
from itertools import chain, filterfalse
from operator import itemgetter

from msgspec import Struct

from indexer.engine.interface import Document
from indexer.mapping.card import Card, encode_card
from indexer.mapping.copies import copy_key, location_key, shelf_place
from indexer.mapping.description import SUBDIVISION, Description, Title
from indexer.mapping.ties import keys_of, own_numbers
from indexer.mapping.works import volume_key, volumes, work_key
from indexer.schema import COLUMNS, labelled
from indexer.text.ampersands import spelt_out
from indexer.text.identifiers import spellings
from indexer.text.keys import (
    LABEL,
    QUALIFIER,
    call_number_key,
    concept_key,
    filing_key,
    heading_key,
    sequence_key,
    title_key,
)
from indexer.text.numerals import volume_term
from indexer.text.tables import ACCENTED_NOUNS, ARTICLES, SMALL_WORDS
from indexer.text.words import Memo, words
from indexer.vocabulary.names import bare_name

_Values = dict[str, list[str]]
"""Values by the name of a field or of a column."""

_concept_key = Memo(concept_key, 30_000).__getitem__
_labelled = Memo(labelled, 30_000).__getitem__
_NAMING_FIELDS = ("title", "variant_title", "uniform_title", "part", "toc", "contained_work", "series", "set_title",
                  "author", "contributor", "publisher", "subject")  # fmt: skip
_SORTED_LETTERS = 120
_HAS_VALUES = itemgetter(1)
_ACCENTED_NOUN = re.compile(rf"\b(?:{'|'.join(sorted(ACCENTED_NOUNS))})s?\b", re.IGNORECASE)


def to_document(description: Description, source: bytes, rejected_forms: Sequence[str] = ()) -> Document:
    """All that the engine stores of a record. `rejected_forms` are the vocabulary's, for the record's headings."""
    numbered = volumes(description)
    fields = text_fields(description)
    columns = _columns(description, numbered)
    card = encode_card(_card(description, fields, columns))
    # These fields repeat the record's words for special searches, so the card does without them.
    derived = {
        "set_title": [series.title for series in description.series if series.code == "set"],
        "volume": [f"{volume_term(number)} {title}" for title, number in numbered],
        "accented": _accented_texts(fields),
        "rejected_form": list(rejected_forms),
    }
    if description.contents:
        entries = description.contents_entries()
        derived["contained_work"] = [entry.title for entry in entries if entry.work]
        derived["contained_author"] = [entry.info for entry in entries if entry.info]
    fields.update(filter(_HAS_VALUES, derived.items()))
    _spell_out_ampersands(fields)
    return Document(description.id, fields, columns, card, source)


def _spell_out_ampersands(fields: _Values) -> None:
    """Repeat each title or name that has an ampersand with the words for it, so that a phrase finds it."""
    for name in _NAMING_FIELDS:
        if name in fields and "&" in "".join(fields[name]):
            fields[name] = fields[name] + [spelt for text in fields[name] for spelt in spelt_out(text)]


def _accented_texts(fields: _Values) -> list[str]:
    """The titles and subjects that have accents, and from other fields the nouns that only an accent tells apart."""
    if all(map(str.isascii, chain.from_iterable(fields.values()))):
        return []
    accented: list[str] = []
    for name, values in fields.items():
        for text in filterfalse(str.isascii, values):
            accented += [text] if name in ("title", "subject", "reference") else _ACCENTED_NOUN.findall(text)
    return accented


def text_fields(description: Description) -> _Values:
    """A record's texts by field of the index. Empty fields are left out."""
    fields: _Values = {}
    _add_title_fields(fields, description)
    _add_contents_fields(fields, description)
    _add_subject_fields(fields, description)
    _add_name_fields(fields, description)
    _add_other_fields(fields, description)
    for name, texts in description.texts.items():
        fields[name] = fields.get(name, []) + texts
    return dict(filter(_HAS_VALUES, fields.items()))


def _add_title_fields(fields: _Values, description: Description) -> None:
    fields["title"] = [title.text for title in description.titles]
    fields["variant_title"] = [title.text for title in description.variant_titles if not title.hidden]
    fields["hidden_title"] = [title.text for title in description.variant_titles if title.hidden]
    fields["uniform_title"] = [title.text for title in description.uniform_titles]
    fields["form_title"] = [title.text for title in description.form_titles]


def _add_contents_fields(fields: _Values, description: Description) -> None:
    entries = description.contents_entries()
    fields["part"] = [part.title for part in description.parts]
    # Every title comes before any `info`: the card finds an entry's text by its place.
    fields["toc"] = [entry.title for entry in entries] + [entry.info for entry in entries if entry.info]


def _add_subject_fields(fields: _Values, description: Description) -> None:
    """`subject` has the headings as the record gives them, and `reference` the forms that the vocabulary prefers."""
    as_entered, preferred = [], []
    for heading in description.subjects + description.genres:
        as_entered.append(heading.entered or heading.text)
        if heading.original:
            as_entered.append(heading.original)
        if heading.entered:
            preferred.append(heading.text)
    fields["subject"] = as_entered
    fields["reference"] = preferred


def _add_name_fields(fields: _Values, description: Description) -> None:
    """`author` has every form of the name headings, and `contributor` the names that are only transcribed."""
    fields["author"] = [text for name in description.names for text in (name.text, name.entered, name.original) if text]
    of_parts = [text for part in description.parts for text in (part.responsibility, *part.authors) if text]
    fields["contributor"] = description.responsibility + of_parts


def _add_other_fields(fields: _Values, description: Description) -> None:
    fields["series"] = [f"{one.title} ; {one.volume}" if one.volume else one.title for one in description.series]
    fields["publisher"] = [statement.text for statement in description.publication] or description.publishers
    fields["summary"] = description.summaries
    fields["note"] = [note.text for note in description.notes] + [linked.title for linked in description.relations]
    fields["identifier"] = [spelling for number in description.identifiers for spelling in spellings(number.value)]


def _exact_keys(title: Title, field: str) -> list[str]:
    """A key for each way of typing a title whole: with or without its subtitle and its article.

    Each names the title's field, and ends in `~` unless it is that of the full title.
    """
    full_key = ""
    keys: dict[str, None] = {}  # A set that keeps its order.
    forms = [title.text, title.proper, title.filing]
    if "&" in title.text:
        forms += [spelt for form in forms for spelt in spelt_out(form)]
    for text in dict.fromkeys(forms):
        terms = words(text)
        keys[title_key(terms)] = None
        full_key = full_key or next(iter(keys))
        if len(terms) > 1 and terms[0] in ARTICLES:
            keys[title_key(terms[1:])] = None
    return [f"{key}{QUALIFIER}{field}{'' if key == full_key else '~'}" for key in keys if key]


def _word_entries(element: str) -> list[str]:
    """The lines that file a heading's element under each of its significant words, in the permuted index."""
    significant = (word for word in words(element) if word not in SMALL_WORDS and len(word) > 1 and word[0] > "9")
    return [f"{word}{QUALIFIER}{_concept_key(element)}{LABEL}{element}" for word in significant]


_cached_word_entries = Memo(_word_entries, 30_000).__getitem__


class _HeadingValues(Struct, frozen=True, gc=False):
    """What one subject or genre heading puts in the columns."""

    entry_element: str
    whole: str
    concepts: list[str]
    """A key for each element, and for each run of elements from the first."""
    word_entries: list[str]


def _heading_values(text: str) -> _HeadingValues:
    elements = text.split(SUBDIVISION)
    concepts = elements + [SUBDIVISION.join(elements[:end]) for end in range(2, len(elements) + 1)]
    return _HeadingValues(
        entry_element=_labelled(elements[0]),
        whole=labelled(text),
        concepts=list(map(_concept_key, concepts)),
        word_entries=[entry for element in elements for entry in _cached_word_entries(element)],
    )


_cached_heading_values = Memo(_heading_values, 60_000).__getitem__


def _forename_entries(name: str) -> list[str]:
    """The entry that files a person by forename then surname, or none if the name has no forename."""
    surname, _comma, forename = bare_name(name).partition(", ")
    return [f"{filing_key(f'{forename} {surname}')}{QUALIFIER}{heading_key(name)}{LABEL}{name}"] if forename else []


_cached_forename_entries = Memo(_forename_entries, 30_000).__getitem__


def _columns(description: Description, numbered: list[tuple[str, int]]) -> _Values:
    """A record's values by column. `numbered` are the series and sets in which it has a number."""
    columns = {
        "type": [description.type],
        "year": [f"{description.year:04}"] if description.year else [],
        "span": [f"{description.last_year:04}-{description.year:04}"] if description.last_year else [],
        "added": [description.added] if description.added else [],
        "toc": ["yes"] if description.contents or description.parts else [],
        "number": own_numbers(description),
        "tie": [key for tie in description.ties for key in keys_of(tie)],
        "work": [work_key(description)],
        "exact_title": _exact_title_keys(description),
    }
    _add_title_columns(columns, description)
    _add_name_columns(columns, description)
    _add_subject_columns(columns, description)
    _add_series_columns(columns, description, numbered)
    _add_copy_columns(columns, description)
    for name, values in description.facets.items():
        keyed = list(map(labelled, values)) if COLUMNS[name].keyed == "heading" else values
        columns[name] = columns.get(name, []) + keyed
    return columns


def _exact_title_keys(description: Description) -> list[str]:
    keys = []
    for title in description.titles:
        keys += _exact_keys(title, "title")
    for title in description.uniform_titles:
        keys += _exact_keys(title, "uniform_title")
    for title in description.form_titles:
        keys += _exact_keys(title, "form_title")
    for title in description.variant_titles:
        keys += _exact_keys(title, "hidden_title" if title.hidden else "variant_title")
    return keys


def _add_title_columns(columns: _Values, description: Description) -> None:
    title_headings = description.uniform_titles + description.form_titles
    filed = [(filing_key(title.filing), title) for title in description.titles + title_headings]
    sort_key = filed[0][0][:_SORTED_LETTERS] if description.titles else ""
    columns["title"] = [labelled(title.text) for title in title_headings]
    columns["title_entry"] = [f"{key}{LABEL}{title.text}" for key, title in filed if key and title.browse]
    columns["sort_title"] = [sort_key] if sort_key else []


def _add_name_columns(columns: _Values, description: Description) -> None:
    names, authors = description.names, description.authors
    columns["author"] = [_labelled(name.text) for name in names]
    columns["forename"] = [
        entry for name in names if not name.corporate for entry in _cached_forename_entries(name.text)
    ]
    columns["sort_author"] = [heading_key(authors[0])] if authors else []


def _add_subject_columns(columns: _Values, description: Description) -> None:
    subjects = [_cached_heading_values(heading.text) for heading in description.subjects]
    genres = [_cached_heading_values(heading.text) for heading in description.genres]
    headings = subjects + genres
    columns["subject"] = [heading.entry_element for heading in subjects]
    columns["genre"] = [heading.entry_element for heading in genres]
    columns["heading"] = [heading.whole for heading in headings]
    columns["concept"] = [key for heading in headings for key in heading.concepts]
    columns["subject_word"] = [entry for heading in headings for entry in heading.word_entries]


def _add_series_columns(columns: _Values, description: Description, numbered: list[tuple[str, int]]) -> None:
    columns["series"] = [_labelled(series.title) for series in description.series]
    columns["volume"] = [
        f"{heading_key(series.title)}{QUALIFIER}{QUALIFIER}{volume_key(series.volume)}" for series in description.series
    ]
    columns["sequence"] = [f"{sequence_key(words(title))}{number:06}" for title, number in numbered]


def _add_copy_columns(columns: _Values, description: Description) -> None:
    copies = description.items
    columns["library"] = [copy.library for copy in copies if copy.library]
    columns["availability"] = [copy.status for copy in copies if copy.status]
    columns["call_number"] = [call_number_key(text) for text in {copy.call_number for copy in copies} if text]
    # A status of the record itself, such as being online, holds at each of its branches.
    everywhere = description.facets.get("availability", ())
    columns["copy"] = [
        copy_key(copy.library, status) for copy in copies if copy.library for status in (copy.status, *everywhere)
    ]
    # A record stands in one place on the virtual shelf: that of its first copy.
    columns["shelf"] = [
        location_key(copy) + shelf_place(copy, description.id) for copy in copies[:1] if copy.call_number
    ]


def _card(description: Description, fields: _Values, columns: _Values) -> Card:
    call_numbers: dict[str, int] = {}  # Each with its place.
    copies = [
        (copy.library, copy.status, call_numbers.setdefault(copy.call_number, len(call_numbers)))
        for copy in description.items
    ]
    first_call_number, *other_call_numbers = call_numbers or [""]
    isbns = (spelling for isbn in description.standard_numbers("isbn") for spelling in spellings(isbn))
    entry_places, entries_with_info = _entry_places(description)
    return Card(
        id=description.id,
        title=description.title,
        year=description.year,
        last_year=description.last_year,
        authors=description.authors,
        type=description.type,
        publication=description.publishers[0] if description.publishers else "",
        series=fields["series"][0] if description.series else "",
        availability=list(dict.fromkeys(columns["availability"])),
        call_number=first_call_number,
        cover=description.cover,
        isbn=next(isbns, None),
        work=columns["work"][0],
        english="eng" in description.facets.get("language", ()),
        fields=fields,
        entries=entry_places,
        informed=entries_with_info,
        subjects=[heading.text for heading in description.subjects + description.genres],
        other_call_numbers=other_call_numbers,
        system_number=description.system_number,
        copies=list(dict.fromkeys(copies)),
        numbers=columns["number"],
        ties=description.ties,
    )


def _entry_places(description: Description) -> tuple[list[tuple[str | None, int, str | None]], list[int]]:
    """A card's `entries` and `informed`: where each contents entry is, and the numbers of those with an `info`."""
    places, with_info = [], []
    for table in description.contents:
        for entry, parents in table.walk():
            places.append((entry.page, parents[-1].number if parents else 0, table.volume))
            if entry.info:
                with_info.append(entry.number)
    return places, with_info
