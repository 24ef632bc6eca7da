"""Search fields and sorts, declared once. Pages, the API and the query syntax derive from these."""

from dataclasses import dataclass
from functools import cached_property

from indexer import schema
from indexer.engine.query import Sort
from indexer.support.i18n import N_


@dataclass(frozen=True)
class SearchField:
    """A field that a patron may search in, such as the title."""

    name: str
    label: str
    aliases: tuple[str, ...] = ()
    """Other words accepted before a colon in a query, without accents."""
    cql: tuple[str, ...] = ()
    """Its names in CQL."""
    column: str = ""
    """The index column that holds its values whole, for CQL's `==` and scan."""
    worded: bool = True
    """False if it holds codes, in which no word is read."""

    @cached_property
    def covers(self) -> tuple[str, ...]:
        """The index fields that a search in this field looks in."""
        if self.name == "all":
            return tuple(schema.SEARCHED_FIELDS)
        return tuple(name for name, field in schema.FIELDS.items() if self.name in field.within.split())


@dataclass(frozen=True)
class Order:
    """An order that results may be sorted in. With no keys, they go by score."""

    name: str
    label: str
    keys: tuple[Sort, ...] = ()


FIELDS = {
    field.name: field
    for field in (
        SearchField(
            "all",
            N_("Everywhere"),
            ("tout",),
            ("cql.serverChoice", "cql.anywhere", "cql.allIndexes", "cql.anyIndexes", "cql.keywords"),
        ),
        SearchField("title", N_("Title"), ("titre",), ("dc.title",), "title_entry"),
        SearchField(
            "author",
            N_("Author"),
            ("auteur", "autrice"),
            ("dc.creator", "dc.contributor", "dc.author"),
            "author",
        ),
        SearchField("subject", N_("Subject"), ("sujet", "matiere"), ("dc.subject",), "heading"),
        SearchField(
            "toc",
            N_("Table of contents"),
            ("sommaire", "contents", "chapitre"),
            ("local.contents", "local.toc"),
        ),
        SearchField("series", N_("Series"), ("collection", "serie"), ("bath.seriesTitle", "local.series"), "series"),
        SearchField("publisher", N_("Publisher"), ("editeur",), ("dc.publisher",)),
        SearchField("call_number", N_("Call number"), ("cote", "shelfmark", "callnumber"), worded=False),
        SearchField(
            "isbn", N_("ISBN, ISSN"), ("issn", "ean"), ("dc.identifier", "bath.isbn", "bath.issn"), worded=False
        ),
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
