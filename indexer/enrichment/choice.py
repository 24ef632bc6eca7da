"""Chooses which offers become additions. No table gives way unless the report says so."""

from msgspec.structs import replace

from indexer.contents.additions import Addition
from indexer.contents.model import Table
from indexer.contents.outline import doubtful_lines, to_outline
from indexer.engine.interface import Index
from indexer.enrichment.books import Book
from indexer.enrichment.offers import Offer
from indexer.enrichment.report import ImportReport, Outcome
from indexer.generations.changes import contents
from indexer.support.errors import InputError, message_of
from indexer.support.notices import notice


class Choice:
    """The additions to make, by record id, as offers are considered one after another."""

    def __init__(self, index: Index, earlier: dict[str, Addition], report: ImportReport, by: str, force: bool) -> None:
        """`earlier` has the library's additions so far. `force` lets a librarian's table be replaced."""
        self.additions: dict[str, Addition] = {}
        self._checker = contents.Checker(index)
        self._earlier = earlier
        self._report = report
        self._by = by
        self._force = force
        self._offered_a_table: set[str] = set()

    def consider(self, offer: Offer, book: Book) -> None:
        """Takes the offer's table if the book may have it, and its summary if the book has none."""
        before = self.additions.get(book.id) or self._earlier.get(book.id)
        outcome = self._outcome_for_table(offer, book)
        takes_table = outcome in ("added", "replaced")
        takes_summary = bool(offer.summary) and not book.has_summary and not (before and before.summary)
        if takes_table or takes_summary:
            addition = self._merged(before, offer, takes_table, takes_summary)
            try:
                self._checker.check(book.id, addition)
            except InputError as error:
                self._report.note("unreadable", offer.source, book.id, book.title, message_of(error))
                return
            self.additions[book.id] = addition
        if offer.tables:
            self._offered_a_table.add(book.id)
        doubts = len(doubtful_lines(offer.tables)) if takes_table else 0
        detail = notice("doubtful_lines", count=doubts) if doubts else ""
        self._report.note(outcome, offer.source, book.id, book.title, detail)
        if takes_summary:
            self._report.note("summary", offer.source, book.id, book.title)

    def _outcome_for_table(self, offer: Offer, book: Book) -> Outcome:
        earlier = self._earlier.get(book.id)
        if not offer.tables:
            return "no_table"
        if book.id in self._offered_a_table:
            return "repeated"
        if not earlier or not earlier.tables:
            return "kept_export" if book.has_table else "added"
        if _are_same(earlier.tables, offer.tables):
            return "unchanged"
        if not earlier.imported and not self._force:
            return "kept_librarian"
        if not earlier.overrides and self._checker.has_own_table(book.id):
            return "kept_export"
        return "replaced"

    def _merged(self, before: Addition | None, offer: Offer, takes_table: bool, takes_summary: bool) -> Addition:
        """The book's addition with what is taken. A source stays credited as long as something of it may remain."""
        addition = before or Addition([], by=self._by, origin=offer.source, imported=True)
        keeps_something = bool(addition.summary) or not takes_table
        credits = [*(addition.credit.split(" ; ") if keeps_something else []), offer.credit]
        addition = replace(addition, credit=" ; ".join(dict.fromkeys(filter(None, credits))))
        if takes_table:
            addition = replace(addition, tables=offer.tables, by=self._by, origin=offer.source, imported=True)
        return replace(addition, summary=offer.summary) if takes_summary else addition


def _are_same(one: list[Table], other: list[Table]) -> bool:
    return to_outline(one) == to_outline(other)
