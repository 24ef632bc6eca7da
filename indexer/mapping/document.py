"""A description becomes what the engine indexes: text by field, keys by column, and a card."""

import re
from collections.abc import Sequence
from itertools import chain, filterfalse
from operator import itemgetter

from indexer.engine.interface import Document
from indexer.mapping.card import Card, encode_card
from indexer.mapping.description import SUBDIVISION, Description, Title
from indexer.mapping.works import volume_key, volumes, work_key
from indexer.schema import COLUMNS, labelled
from indexer.text.identifiers import record_number, spellings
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

_concept_key = Memo(concept_key, 30_000).__getitem__
_labelled = Memo(labelled, 30_000).__getitem__
_SORTED_LETTERS = 120
_FILLED = itemgetter(1)
_ACCENTED_NOUN = re.compile(rf"\b(?:{'|'.join(sorted(ACCENTED_NOUNS))})s?\b", re.IGNORECASE)


def to_document(description: Description, source: bytes, rejected_forms: Sequence[str] = ()) -> Document:
    numbered = volumes(description)
    fields, columns = text_fields(description), _columns(description, numbered)
    card = encode_card(_card(description, fields, columns))
    derived = {
        "set_title": [series.title for series in description.series if series.code == "set"],
        "volume": [f"{volume_term(number)} {title}" for title, number in numbered],
        "accented": _as_spelt(fields),
        "rejected_form": list(rejected_forms),
    }
    if description.contents:
        entries = [entry for table in description.contents for entry, _ in table.walk()]
        derived["contained_work"] = [entry.title for entry in entries if entry.work]
        derived["contained_author"] = [entry.info for entry in entries if entry.info]
    fields.update(filter(_FILLED, derived.items()))
    return Document(description.id, fields, columns, card, source)


def _as_spelt(fields: dict[str, list[str]]) -> list[str]:
    spelt: list[str] = []
    for name, values in () if all(map(str.isascii, chain.from_iterable(fields.values()))) else fields.items():
        for text in filterfalse(str.isascii, values):
            spelt += [text] if name in ("title", "subject", "reference") else _ACCENTED_NOUN.findall(text)
    return spelt


def text_fields(description: Description) -> dict[str, list[str]]:
    d = description
    headings = d.subjects + d.genres
    entries = [entry for table in d.contents for entry, _ in table.walk()]
    fields = {
        "title": [title.text for title in d.titles],
        "variant_title": [title.text for title in d.variant_titles if not title.hidden],
        "hidden_title": [title.text for title in d.variant_titles if title.hidden],
        "uniform_title": [title.text for title in d.uniform_titles],
        "form_title": [title.text for title in d.form_titles],
        "part": [part.title for part in d.parts],
        "toc": [entry.title for entry in entries] + [entry.info for entry in entries if entry.info],
        "subject": [text for h in headings for text in (h.entered or h.text, h.original) if text],
        "reference": [heading.text for heading in headings if heading.entered],
        "author": [text for name in d.names for text in (name.text, name.entered, name.original) if text],
        "contributor": d.responsibility
        + [text for part in d.parts for text in (part.responsibility, *part.authors) if text],
        "series": [f"{series.title} ; {series.volume}" if series.volume else series.title for series in d.series],
        "publisher": [statement.text for statement in d.publication] or d.publishers,
        "summary": d.summaries,
        "note": [note.text for note in d.notes] + [relation.title for relation in d.relations],
        "identifier": [spelling for number in d.identifiers for spelling in spellings(number.value)],
    }
    for name, texts in d.texts.items():
        fields[name] = fields.get(name, []) + texts
    return dict(filter(_FILLED, fields.items()))


def _exact_keys(title: Title, field: str) -> list[str]:
    """The ways of typing a title whole: with or without its subtitle and its article."""
    whole, keys = "", dict[str, None]()
    for text in dict.fromkeys((title.text, title.proper, title.filing)):
        terms = words(text)
        keys[title_key(terms)] = None
        whole = whole or next(iter(keys))
        if len(terms) > 1 and terms[0] in ARTICLES:
            keys[title_key(terms[1:])] = None
    return [f"{key}{QUALIFIER}{field}{'' if key == whole else '~'}" for key in keys if key]


def _word_entries(element: str) -> list[str]:
    """One line of the permuted index for each significant word."""
    significant = (word for word in words(element) if word not in SMALL_WORDS and len(word) > 1 and word[0] > "9")
    return [f"{word}{QUALIFIER}{_concept_key(element)}{LABEL}{element}" for word in significant]


_permuted = Memo(_word_entries, 30_000).__getitem__


def _heading_values(text: str) -> tuple[str, str, list[str], list[str]]:
    """A heading's entry element, itself, its concepts, and its lines in the permuted index."""
    elements = text.split(SUBDIVISION)
    concepts = elements + [SUBDIVISION.join(elements[:end]) for end in range(2, len(elements) + 1)]
    permuted = [entry for element in elements for entry in _permuted(element)]
    return _labelled(elements[0]), labelled(text), list(map(_concept_key, concepts)), permuted


_of_heading = Memo(_heading_values, 60_000).__getitem__


def _by_forename(name: str) -> list[str]:
    surname, _comma, forename = bare_name(name).partition(", ")
    return [f"{filing_key(f'{forename} {surname}')}{QUALIFIER}{heading_key(name)}{LABEL}{name}"] if forename else []


_forenames = Memo(_by_forename, 30_000).__getitem__


def _columns(d: Description, numbered: list[tuple[str, int]]) -> dict[str, list[str]]:
    headings = [_of_heading(heading.text) for heading in d.subjects + d.genres]
    kinds = (("title", d.titles), ("uniform_title", d.uniform_titles), ("form_title", d.form_titles))
    exact = [key for field, titles in kinds for title in titles for key in _exact_keys(title, field)]
    for title in d.variant_titles:
        exact += _exact_keys(title, "hidden_title" if title.hidden else "variant_title")
    filed = [(filing_key(title.filing), title) for title in (*d.titles, *d.uniform_titles, *d.form_titles)]
    sort_title = filed[0][0][:_SORTED_LETTERS] if d.titles else ""
    authors = d.authors
    columns = {
        "type": [d.type],
        "year": [f"{d.year:04}"] if d.year else [],
        "toc": ["yes"] if d.contents or d.parts else [],
        "library": [item.library for item in d.items if item.library],
        "availability": [item.status for item in d.items if item.status],
        "author": [_labelled(name.text) for name in d.names],
        "subject": [values[0] for values in headings[: len(d.subjects)]],
        "genre": [values[0] for values in headings[len(d.subjects) :]],
        "heading": [values[1] for values in headings],
        "series": [_labelled(series.title) for series in d.series],
        "title": [labelled(title.text) for title in (*d.uniform_titles, *d.form_titles)],
        "title_entry": [f"{key}{LABEL}{title.text}" for key, title in filed if key and title.browse],
        "concept": [key for values in headings for key in values[2]],
        "subject_word": [entry for values in headings for entry in values[3]],
        "exact_title": exact,
        "number": [key for key in map(record_number, (d.id, *d.numbers)) if key],
        "work": [work_key(d)],
        "volume": [f"{heading_key(s.title)}{QUALIFIER}{QUALIFIER}{volume_key(s.volume)}" for s in d.series],
        "shelf": [f"{filing_key(i.call_number)}{QUALIFIER}{d.id}" for i in d.items[:1] if i.call_number],
        "call_number": [call_number_key(text) for text in {item.call_number for item in d.items} if text],
        "sequence": [f"{sequence_key(words(title))}{number:06}" for title, number in numbered],
        "forename": [entry for name in d.names if not name.corporate for entry in _forenames(name.text)],
        "added": [d.added] if d.added else [],
        "sort_title": [sort_title] if sort_title else [],
        "sort_author": [heading_key(authors[0])] if authors else [],
    }
    for name, values in d.facets.items():
        columns[name] = columns.get(name, []) + (
            list(map(labelled, values)) if COLUMNS[name].keyed == "heading" else values
        )
    return columns


def _card(d: Description, fields: dict[str, list[str]], columns: dict[str, list[str]]) -> Card:
    walked = [(entry, parents, table.volume) for table in d.contents for entry, parents in table.walk()]
    return Card(
        d.id,
        d.title,
        d.year,
        d.authors,
        d.type,
        d.publishers[0] if d.publishers else "",
        fields["series"][0] if d.series else "",
        list(dict.fromkeys(columns["availability"])),
        d.items[0].call_number if d.items else "",
        d.cover,
        next((spelling for isbn in d.standard_numbers("isbn") for spelling in spellings(isbn)), None),
        columns["work"][0],
        "eng" in d.facets.get("language", ()),
        fields,
        [(entry.page, parents[-1].number if parents else 0, volume) for entry, parents, volume in walked],
        [entry.number for entry, _, _ in walked if entry.info],
        [heading.text for heading in d.subjects + d.genres],
        list(dict.fromkeys(item.call_number for item in d.items[1:] if item.call_number != d.items[0].call_number)),
        d.system_number,
    )
