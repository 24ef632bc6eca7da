"""Search fields, facets and sorts, declared once. Pages, the API and the query syntax derive from these."""

from dataclasses import dataclass

from indexer import schema
from indexer.engine.query import Sort
from indexer.i18n import N_


@dataclass(frozen=True)
class SearchField:
    name: str
    label: str
    covers: tuple[str, ...]
    """Index fields searched."""
    aliases: tuple[str, ...] = ()
    """Other words accepted before a colon in a query, without accents."""
    cql: tuple[str, ...] = ()
    """Its names in CQL."""
    column: str = ""
    """The index column that holds its values whole, for CQL's `==` and scan."""


@dataclass(frozen=True)
class Facet:
    name: str
    """Also the name of the index column."""
    label: str
    codes: str | None = None
    """The table that labels its values; without one, the values are their own labels."""
    listed: bool = True
    """False for a filter that links use but the sidebar does not offer."""
    cql: tuple[str, ...] = ()
    """Its names in CQL."""


@dataclass(frozen=True)
class Order:
    name: str
    label: str
    keys: tuple[Sort, ...] = ()


_TITLES = ("title", "variant_title", "hidden_title", "uniform_title", "form_title", "part")

FIELDS = {
    field.name: field
    for field in (
        SearchField(
            "all",
            N_("Everywhere"),
            schema.SEARCHED_FIELDS,
            ("tout",),
            ("cql.serverChoice", "cql.anywhere", "cql.allIndexes", "cql.anyIndexes", "cql.keywords"),
        ),
        SearchField("title", N_("Title"), _TITLES, ("titre",), ("dc.title",), "title_entry"),
        SearchField(
            "author",
            N_("Author"),
            ("author", "contributor"),
            ("auteur", "autrice"),
            ("dc.creator", "dc.contributor", "dc.author"),
            "author",
        ),
        SearchField(
            "subject", N_("Subject"), ("subject", "reference"), ("sujet", "matiere"), ("dc.subject",), "heading"
        ),
        SearchField(
            "toc",
            N_("Table of contents"),
            ("toc", "part"),
            ("sommaire", "contents", "chapitre"),
            ("local.contents", "local.toc"),
        ),
        SearchField(
            "series", N_("Series"), ("series",), ("collection", "serie"), ("bath.seriesTitle", "local.series"), "series"
        ),
        SearchField("publisher", N_("Publisher"), ("publisher",), ("editeur",), ("dc.publisher",)),
        SearchField(
            "isbn", N_("ISBN, ISSN"), ("identifier",), ("issn", "ean"), ("dc.identifier", "bath.isbn", "bath.issn")
        ),
    )
}

FACETS = {
    facet.name: facet
    for facet in (
        Facet("type", N_("Type of document"), "type", cql=("dc.type",)),
        Facet("availability", N_("Availability"), "availability"),
        Facet("library", N_("Library"), "library"),
        Facet("subject", N_("Subject")),
        Facet("author", N_("Author")),
        Facet("genre", N_("Genre")),
        Facet("language", N_("Language"), "language", cql=("dc.language",)),
        Facet("series", N_("Series")),
        Facet("toc", N_("Table of contents"), "toc"),
        Facet("audience", N_("Audience")),
        Facet("award", N_("Award")),
        Facet("accessibility", N_("Large print and braille"), "accessibility"),
        Facet("original_language", N_("Original language"), "language"),
        Facet("nationality", N_("Author’s nationality"), "country"),
        Facet("dewey", N_("Dewey class"), "dewey"),
        Facet("year", N_("Year"), listed=False),
        Facet("heading", N_("Subject"), listed=False),
        Facet("concept", N_("Subject"), listed=False),
        Facet("title", N_("Title"), listed=False),
        Facet("work", N_("Work"), listed=False),
        Facet("title_entry", N_("Title"), listed=False),
    )
}

_BY_TITLE = Sort("sort_title")

ORDERS = {
    order.name: order
    for order in (
        Order("relevance", N_("Relevance")),
        Order("date", N_("Newest first"), (Sort("year", descending=True), _BY_TITLE)),
        Order("date_asc", N_("Oldest first"), (Sort("year"), _BY_TITLE)),
        Order("title", N_("Title"), (_BY_TITLE,)),
        Order("author", N_("Author"), (Sort("sort_author"), _BY_TITLE)),
        Order("added", N_("New arrivals"), (Sort("added", descending=True), _BY_TITLE)),
    )
}
