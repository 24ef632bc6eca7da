"""A description becomes what the engine indexes: text by field, keys by column, and a card."""

import re
from collections.abc import Sequence

from indexer.engine.interface import Document
from indexer.mapping.card import Card, encode_card
from indexer.mapping.description import SUBDIVISION, Description, Title
from indexer.schema import COLUMNS, labelled
from indexer.text.identifiers import record_number, spellings
from indexer.text.keys import LABEL, QUALIFIER, concept_key, filing_key, heading_key, title_key
from indexer.text.stopwords import ARTICLES, SMALL_WORDS
from indexer.text.words import Memo, words

_concept_key = Memo(concept_key, 30_000).__getitem__
_labelled = Memo(labelled, 30_000).__getitem__
_first_words = Memo[str, str](lambda text: " ".join(words(text)[:2]), 30_000).__getitem__
_SORTED_LETTERS = 120
_VOLUME = re.compile(r"[0-9]+|\b[IVXL]+\b")
_ROMAN = {"I": 1, "V": 5, "X": 10, "L": 50}


def to_document(description: Description, source: bytes, rejected_forms: Sequence[str] = ()) -> Document:
    fields, columns = text_fields(description), _columns(description)
    card = encode_card(_card(description, fields, columns))
    spelt = [text for name in ("title", "subject", "reference") for text in fields.get(name, ()) if not text.isascii()]
    unsearched = {"accented": spelt, "rejected_form": list(rejected_forms)}
    return Document(description.id, fields | {k: v for k, v in unsearched.items() if v}, columns, card, source)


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
    return {name: values for name, values in fields.items() if values}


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


_of_heading = Memo(_heading_values, 30_000).__getitem__


def _volume_key(volume: str) -> str:
    if not (found := _VOLUME.search(volume)):
        return "~"
    if found[0].isdigit():
        return found[0].zfill(6) if found.end() == len(volume) else filing_key(volume[found.start() :])
    digits = [_ROMAN[letter] for letter in found[0]]
    return f"{sum(-n if n < after else n for n, after in zip(digits, [*digits[1:], 0], strict=True)):06}"


def _work(d: Description) -> str:
    """Editions and translations share a uniform title, or else a title and a first author."""
    author = next((name.text.partition(" (")[0] for name in d.names if name.main), "")
    if len(d.uniform_titles) == 1:
        title = d.uniform_titles[0].work
        # A uniform title may name a whole series, whose volumes are not editions of one another.
        named = set(words(title)) - SMALL_WORDS
        title += "".join(f" {series.volume}" for series in d.series if not named.isdisjoint(words(series.title)))
    elif d.titles and author:
        title = d.titles[0].work
    else:
        return f"#{d.id}"
    terms = words(title)
    return f"{title_key(terms[len(terms) > 1 and terms[0] in ARTICLES :])} {_first_words(author)}".strip()


def _columns(d: Description) -> dict[str, list[str]]:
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
        "work": [_work(d)],
        "volume": [f"{heading_key(s.title)}{QUALIFIER}{QUALIFIER}{_volume_key(s.volume)}" for s in d.series],
        "shelf": [f"{filing_key(i.call_number)}{QUALIFIER}{d.id}" for i in d.items[:1] if i.call_number],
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
    )
