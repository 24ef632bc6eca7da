"""A description becomes what the engine indexes: text by field, keys by column, and a card."""

import re
from collections.abc import Callable, Sequence
from itertools import chain, filterfalse
from operator import itemgetter

from msgspec import Struct

from indexer.engine.interface import Document
from indexer.mapping.card import encode_card, to_card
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
_Step = Callable[[_Values, Description], None]

_labelled = Memo(labelled, 30_000).__getitem__
_NAMING_FIELDS = ("title", "variant_title", "uniform_title", "part", "toc", "contained_work", "series", "set_title",
                  "author", "contributor", "publisher", "subject")  # fmt: skip
_SORTED_LETTERS = 120
_HAS_VALUES = itemgetter(1)
_ACCENTED_NOUN = re.compile(rf"\b(?:{'|'.join(sorted(ACCENTED_NOUNS))})s?\b", re.IGNORECASE)


def to_document(description: Description, source: bytes, rejected_forms: Sequence[str] = ()) -> Document:
    """All that the engine stores of a record. `rejected_forms` are the vocabulary's, for the record's headings."""
    return to_documents([description], [source], [rejected_forms])[0]


def to_documents(
    descriptions: Sequence[Description], sources: Sequence[bytes], rejected_forms: Sequence[Sequence[str]]
) -> list[Document]:
    """The document of each record. Each step is taken for all of them before the next, which keeps its code warm."""
    fields = _text_fields(descriptions)
    numbered = list(map(volumes, descriptions))
    columns = _filled(descriptions, _COLUMN_STEPS)
    for one in zip(columns, descriptions, numbered, strict=True):
        _add_series_columns(*one)
    cards = list(map(encode_card, map(to_card, descriptions, fields, columns)))
    for other in zip(fields, descriptions, numbered, rejected_forms, strict=True):
        _add_derived_fields(*other)
    ids = [description.id for description in descriptions]
    return list(map(Document, ids, fields, columns, cards, sources))


def _filled(descriptions: Sequence[Description], steps: Sequence[_Step]) -> list[_Values]:
    """For each description, the values that the steps give it."""
    filling: list[tuple[_Values, Description]] = [({}, description) for description in descriptions]
    for step in steps:
        for values, description in filling:
            step(values, description)
    return [values for values, _description in filling]


def _add_derived_fields(
    fields: _Values, description: Description, numbered: list[tuple[str, int]], rejected_forms: Sequence[str]
) -> None:
    """Add the fields that repeat the record's words for special searches. The card does without them."""
    text = "".join(chain.from_iterable(fields.values()))
    derived = {
        "set_title": [series.title for series in description.series if series.code == "set"],
        "volume": [f"{volume_term(number)} {title}" for title, number in numbered],
        "accented": [] if text.isascii() else _accented_texts(fields),
        "rejected_form": list(rejected_forms),
    }
    if description.contents:
        entries = description.contents_entries()
        derived["contained_work"] = [entry.title for entry in entries if entry.work]
        derived["contained_author"] = [entry.info for entry in entries if entry.info]
    fields.update(filter(_HAS_VALUES, derived.items()))
    if "&" in text:
        _spell_out_ampersands(fields)


def _spell_out_ampersands(fields: _Values) -> None:
    """Repeat each title or name that has an ampersand with the words for it, so that a phrase finds it."""
    for name in _NAMING_FIELDS:
        if name in fields and "&" in "".join(fields[name]):
            fields[name] = fields[name] + [spelt for text in fields[name] for spelt in spelt_out(text)]


def _accented_texts(fields: _Values) -> list[str]:
    """The titles and subjects that have accents, and from other fields the nouns that only an accent tells apart."""
    accented: list[str] = []
    for name, values in fields.items():
        for text in filterfalse(str.isascii, values):
            accented += [text] if name in ("title", "subject", "reference") else _ACCENTED_NOUN.findall(text)
    return accented


def text_fields(description: Description) -> _Values:
    """A record's texts by field of the index. Empty fields are left out."""
    return _text_fields([description])[0]


def _text_fields(descriptions: Sequence[Description]) -> list[_Values]:
    return [dict(filter(_HAS_VALUES, fields.items())) for fields in _filled(descriptions, _FIELD_STEPS)]


def _add_title_fields(fields: _Values, description: Description) -> None:
    fields["title"] = [title.text for title in description.titles]
    if description.variant_titles:
        fields["variant_title"] = [title.text for title in description.variant_titles if not title.hidden]
        fields["hidden_title"] = [title.text for title in description.variant_titles if title.hidden]
    if description.uniform_titles or description.form_titles:
        fields["uniform_title"] = [title.text for title in description.uniform_titles]
        fields["form_title"] = [title.text for title in description.form_titles]


def _add_contents_fields(fields: _Values, description: Description) -> None:
    if not description.contents and not description.parts:
        return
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
    for name, texts in description.texts.items():
        fields[name] = fields.get(name, []) + texts


_FIELD_STEPS = (_add_title_fields, _add_contents_fields, _add_subject_fields, _add_name_fields, _add_other_fields)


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


class _ElementValues(Struct, frozen=True, gc=False):
    """What one element of a heading puts in the columns."""

    concept: str
    word_entries: tuple[str, ...]
    """The lines that file it under each of its significant words, in the permuted index."""


def _element_values(element: str) -> _ElementValues:
    concept = concept_key(element)
    filed = f"{QUALIFIER}{concept}{LABEL}{element}"
    entries = [word + filed for word in words(element) if word not in SMALL_WORDS and len(word) > 1 and word[0] > "9"]
    return _ElementValues(concept, tuple(entries))


_cached_element_values = Memo(_element_values, 30_000).__getitem__


class _HeadingValues(Struct, frozen=True, gc=False):
    """What one subject or genre heading puts in the columns."""

    entry_element: str
    whole: str
    concepts: tuple[str, ...]
    """A key for each element, and for each run of elements from the first."""
    word_entries: tuple[str, ...]


def _heading_values(text: str) -> _HeadingValues:
    elements = text.split(SUBDIVISION)
    concepts = []
    word_entries: list[str] = []
    for values in map(_cached_element_values, elements):
        concepts.append(values.concept)
        word_entries += values.word_entries
    for end in range(2, len(elements) + 1):
        concepts.append(concept_key(SUBDIVISION.join(elements[:end])))
    return _HeadingValues(_labelled(elements[0]), labelled(text), tuple(concepts), tuple(word_entries))


_cached_heading_values = Memo(_heading_values, 20_000).__getitem__


def _forename_entries(name: str) -> list[str]:
    """The entry that files a person by forename then surname, or none if the name has no forename."""
    surname, _comma, forename = bare_name(name).partition(", ")
    return [f"{filing_key(f'{forename} {surname}')}{QUALIFIER}{heading_key(name)}{LABEL}{name}"] if forename else []


_cached_forename_entries = Memo(_forename_entries, 30_000).__getitem__


def _add_date_columns(columns: _Values, description: Description) -> None:
    columns["year"] = [f"{description.year:04}"] if description.year else []
    if description.last_year:
        columns["span"] = [f"{description.last_year:04}-{description.year:04}"]
    if description.added:
        columns["added"] = [description.added]


def _add_link_columns(columns: _Values, description: Description) -> None:
    columns["number"] = own_numbers(description)
    if description.ties:
        columns["tie"] = [key for tie in description.ties for key in keys_of(tie)]


def _add_work_column(columns: _Values, description: Description) -> None:
    columns["work"] = [work_key(description)]


def _add_exact_title_column(columns: _Values, description: Description) -> None:
    keys = columns["exact_title"] = []
    for title in description.titles:
        keys += _exact_keys(title, "title")
    for title in description.uniform_titles:
        keys += _exact_keys(title, "uniform_title")
    for title in description.form_titles:
        keys += _exact_keys(title, "form_title")
    for title in description.variant_titles:
        keys += _exact_keys(title, "hidden_title" if title.hidden else "variant_title")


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
    wholes = columns["heading"] = []
    concepts = columns["concept"] = []
    word_entries = columns["subject_word"] = []
    for name, headings in (("subject", description.subjects), ("genre", description.genres)):
        entry_elements = columns[name] = []
        for heading in headings:
            values = _cached_heading_values(heading.text)
            entry_elements.append(values.entry_element)
            wholes.append(values.whole)
            concepts += values.concepts
            word_entries += values.word_entries


def _add_series_columns(columns: _Values, description: Description, numbered: list[tuple[str, int]]) -> None:
    if not description.series and not numbered:
        return
    columns["series"] = [_labelled(series.title) for series in description.series]
    columns["volume"] = [
        f"{heading_key(series.title)}{QUALIFIER}{QUALIFIER}{volume_key(series.volume)}" for series in description.series
    ]
    columns["sequence"] = [f"{sequence_key(words(title))}{number:06}" for title, number in numbered]


def _add_copy_columns(columns: _Values, description: Description) -> None:
    copies = description.items
    if not copies:
        return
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


def _add_coded_columns(columns: _Values, description: Description) -> None:
    columns["type"] = [description.type]
    if description.contents or description.parts:
        columns["toc"] = ["yes"]
    for name, values in description.facets.items():
        keyed = list(map(labelled, values)) if COLUMNS[name].keyed == "heading" else values
        columns[name] = columns.get(name, []) + keyed


_COLUMN_STEPS = (
    _add_date_columns,
    _add_link_columns,
    _add_work_column,
    _add_exact_title_column,
    _add_title_columns,
    _add_name_columns,
    _add_subject_columns,
    _add_copy_columns,
    _add_coded_columns,
)
