"""The catalogue's books, as far as an import needs to know them, and which of them an offer is for."""

from collections import defaultdict
from collections.abc import Iterator

from msgspec import Struct

from indexer.engine.interface import Index
from indexer.enrichment.offers import Offer, long_isbns, work_key
from indexer.enrichment.report import ImportReport
from indexer.mapping.describe import Mapper
from indexer.mapping.profile import load_profiles
from indexer.source import Source, decode_source

_ROLES = {"title", "identifier", "year", "summary", "contents", "contents_note"}
"""The fields with no rule of these roles are not mapped, which saves most of the time."""


class Book(Struct):
    """A public record. What the library has added to it counts as its own."""

    id: str
    title: str
    work: str
    year: int
    isbns: list[str]
    has_table: bool
    has_summary: bool

    def is_other_volume(self, offer: Offer) -> bool:
        """Whether the two share only the ISBN of their set: each has another ISBN, and their titles differ."""
        ours, theirs = set(self.isbns), set(offer.isbns)
        return bool(ours - theirs and theirs - ours and offer.work) and self.work != offer.work


class Books:
    """The public records of one generation, by id and by ISBN."""

    def __init__(self, index: Index) -> None:
        self.generation = index.name
        self.by_id = {book.id: book for book in _books(index)}
        self.by_isbn: dict[str, list[Book]] = defaultdict(list)
        for book in self.by_id.values():
            for isbn in book.isbns:
                self.by_isbn[isbn].append(book)

    def match(self, offer: Offer, report: ImportReport) -> list[Book]:
        """The records of the book that an offer is for. If there is none, the report is told why."""
        if offer.record_id in self.by_id:
            return [self.by_id[offer.record_id]]
        sharing = {book.id: book for isbn in offer.isbns for book in self.by_isbn.get(isbn, [])}
        if not sharing:
            report.note("unmatched", offer.source, title=offer.title, detail=", ".join(offer.isbns))
            return []
        books = [book for book in sharing.values() if not book.is_other_volume(offer)]
        if _are_different(books):
            shared = {book.id: len(set(book.isbns) & set(offer.isbns)) for book in books}
            books = [book for book in books if shared[book.id] == max(shared.values())]
        if not books or _are_different(books):
            report.note("ambiguous", offer.source, title=offer.title, detail=", ".join(sorted(sharing)))
            return []
        return books


def _are_different(books: list[Book]) -> bool:
    return len({book.work for book in books}) > 1


def _books(index: Index) -> Iterator[Book]:
    profiles = load_profiles(index.manifest.own_mapping)
    mappers = {name: Mapper(profile, for_index=True) for name, profile in profiles.items()}
    tags = {
        name: {tag for tag, rules in profile.fields.items() if any(rule.role in _ROLES for rule in rules)}
        for name, profile in profiles.items()
    }
    for source in map(decode_source, index.sources()):
        fields = [field for field in source.enriched_fields() if field[0] in tags[source.profile]]
        description = mappers[source.profile].describe(Source(source.id, source.profile, source.leader, fields))
        yield Book(
            source.id,
            description.title,
            work_key(description),
            description.year or 0,
            long_isbns(description.standard_numbers("isbn", "ean")),
            has_table=any(table.entries for table in description.contents),
            has_summary=bool(description.summaries),
        )
