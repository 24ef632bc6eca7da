"""The fields and columns of an index, whatever the engine, each with all that follows from it.

A field holds words with their positions. A column holds whole values, for facets, filters, sorts and browsing.
A column value is a key, which `keys.LABEL` and a form to show may follow.

These tables say what this release writes. A generation's manifest says what it has: a field or a column that it
lacks is empty, until the next update indexes its sources again.
"""

from collections.abc import Callable
from typing import Literal, NamedTuple

from indexer.support.i18n import N_
from indexer.text.keys import LABEL, concept_key, heading_key
from indexer.text.words import accented_words, words

ANALYSIS = 3
"""Raise it when the same record would give other terms, keys or cards: every catalogue is then indexed again."""
VALUE_GAP = 32
"""Positions left empty between the values of a field, so that no phrase runs from one into the next."""


class IndexField(NamedTuple):
    """A field of the index: words with their positions, and how searches use them."""

    name: str
    label: str = ""
    """In the lab. A field with one has a weight, and is searched by `all`."""
    within: str = ""
    """The search fields that cover it, besides `all`, with spaces between."""
    reason: str = "other"
    """The `kind` of a match in it."""
    quiet: bool = False
    """Given as a reason only when no other field holds the word."""
    topical: bool = False
    """Says what the document is about."""
    title_share: float = 0.0
    """For a title: what typing it whole is worth, beside the title proper."""
    part_of: str = ""
    """Repeats some values of that field for a narrower search, with its weight and its reasons."""


class IndexColumn(NamedTuple):
    """A column of the index: whole values, and how facets and filters use them."""

    name: str
    label: str = ""
    """A column with one is a filter."""
    keyed: Literal["code", "heading", "concept", "labelled"] = "code"
    """A `heading` is filed by `heading_key`, so that spellings which differ in case or punctuation count as one.
    A `labelled` value brings its own key."""
    codes: str | None = None
    """The table that labels its values; without one, the values are their own labels."""
    listed: bool = True
    """False for a filter that links use but the sidebar does not offer."""
    derived: bool = False
    """Computed from the description, so that no mapping rule may name it."""
    cql: tuple[str, ...] = ()
    """Its names in CQL."""


# The most telling reason first.
_FIELDS = (
    IndexField("title", N_("Title"), "title", "title", topical=True, title_share=1.0),
    IndexField("uniform_title", N_("Uniform title"), "title", "uniform_title", title_share=0.7),
    IndexField("form_title", N_("Form title"), "title", "form_title", title_share=0.6),
    IndexField("variant_title", N_("Variant title"), "title", "variant_title", title_share=0.6),
    IndexField("hidden_title", N_("Title that is not displayed"), "title", "variant_title", True, title_share=0.6),
    IndexField("author", N_("Author"), "author", "author"),
    IndexField("part", N_("Contained work"), "title toc", "toc", topical=True),
    IndexField("toc", N_("Table of contents"), "toc", "toc", topical=True),
    IndexField("subject", N_("Subject"), "subject", "subject", topical=True),
    IndexField("reference", N_("See reference"), "subject", "reference"),
    IndexField("series", N_("Series"), "series", "series"),
    IndexField("identifier", N_("ISBN, ISSN"), "isbn", "identifier"),
    IndexField("contributor", N_("Contributor"), "author", "author", quiet=True),
    IndexField("summary", N_("Summary"), reason="note", quiet=True, topical=True),
    IndexField("publisher", N_("Publisher"), "publisher", quiet=True),
    IndexField("note", N_("Note"), reason="note", quiet=True),
    IndexField("contained_work", within="title", part_of="toc"),
    IndexField("contained_author", within="author", part_of="toc"),
    IndexField("set_title", within="title", part_of="series"),
    IndexField("volume"),  # A `volume_term`, then the title of the series or set that it counts in.
    IndexField("accented"),  # Title and subject words as they are spelt, to rank homographs.
    IndexField("rejected_form"),  # Those of the record's headings, for spelling and for Whoosh's own parser.
)

# In the order of the sidebar.
_COLUMNS = (
    IndexColumn("type", N_("Type of document"), codes="type", derived=True, cql=("dc.type",)),
    IndexColumn("carrier", N_("Carrier"), codes="carrier"),
    IndexColumn("availability", N_("Availability"), codes="availability"),
    IndexColumn("library", N_("Library"), codes="library", derived=True),
    IndexColumn("subject", N_("Subject"), "heading", derived=True),
    IndexColumn("author", N_("Author"), "heading", derived=True),
    IndexColumn("genre", N_("Genre"), "heading", derived=True),
    IndexColumn("language", N_("Language"), codes="language", cql=("dc.language",)),
    IndexColumn("series", N_("Series"), "heading", derived=True),
    IndexColumn("toc", N_("Table of contents"), codes="toc", derived=True),
    IndexColumn("audience", N_("Audience"), "heading"),
    IndexColumn("award", N_("Award"), "heading"),
    IndexColumn("accessibility", N_("Large print and braille"), codes="accessibility"),
    IndexColumn("original_language", N_("Original language"), codes="language"),
    IndexColumn("nationality", N_("Author’s nationality"), codes="country"),
    IndexColumn("dewey", N_("Dewey class"), codes="dewey"),
    IndexColumn("year", N_("Year"), listed=False, derived=True),
    IndexColumn("heading", N_("Subject"), "heading", listed=False, derived=True),
    IndexColumn("concept", N_("Subject"), "concept", listed=False, derived=True),  # Each element of each heading.
    IndexColumn("title", N_("Title"), "heading", listed=False, derived=True),
    IndexColumn("work", N_("Work"), listed=False, derived=True),
    IndexColumn("title_entry", N_("Title"), "labelled", listed=False, derived=True),
    IndexColumn("id", keyed="labelled"),
    IndexColumn("subject_word", keyed="labelled"),
    IndexColumn("forename", keyed="labelled"),  # People, by forename then surname.
    IndexColumn("span"),  # A serial's last year, a hyphen, and its first.
    IndexColumn("call_number"),
    IndexColumn("copy"),  # A `copy_key`: a branch, and a status that a copy has there.
    IndexColumn("tie"),  # A kind of tie, then a number or the title of the record at its other end.
    IndexColumn("sequence"),  # A `sequence_key`, then the number of the volume.
    *map(IndexColumn, ("exact_title", "number", "volume", "shelf", "added", "epoch", "sort_title", "sort_author")),
)

FIELDS = {field.name: field for field in _FIELDS}
SEARCHED_FIELDS = {field.name: field for field in _FIELDS if field.label}
WORDED_FIELDS = frozenset({*SEARCHED_FIELDS, "rejected_form"})
"""Those whose words are counted, and offered as corrections."""
COLUMNS = {column.name: column for column in _COLUMNS}
FACETS = {column.name: column for column in _COLUMNS if column.label}


def analyser(field: str) -> Callable[[str], list[str]]:
    """The function that turns a field's text into terms."""
    return accented_words if field == "accented" else words


def column_key(column: str, value: str) -> str:
    """The key under which a column files a value as people write it."""
    keyed = COLUMNS[column].keyed
    return concept_key(value) if keyed == "concept" else heading_key(value) if keyed == "heading" else value


def labelled(text: str) -> str:
    """A value for a column that is keyed by heading."""
    return f"{heading_key(text)}{LABEL}{text}"
