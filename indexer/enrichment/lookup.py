"""Looks up the books that have no table on an SRU server: one request at a time, with a pause between two."""

import time
from datetime import date, timedelta
from hashlib import blake2b
from pathlib import Path
from time import sleep

from msgspec.structs import replace

from indexer.enrichment.books import Book, Books
from indexer.enrichment.memory import Memory
from indexer.enrichment.report import ImportReport
from indexer.enrichment.sru import Refusal, Server
from indexer.generations.runs.report import Progress
from indexer.harvest.transport import FeedError
from indexer.settings.model import Lookup
from indexer.support.i18n import _

MAX_REFUSALS = 3
"""So many in a row show that the fault is not one book's."""
SAVE_SECONDS = 20


class Search:
    """One look-up. What it finds goes to `memory.found`, for the caller to publish."""

    def __init__(self, folder: Path, settings: Lookup, books: Books, memory: Memory, report: ImportReport) -> None:
        self._folder = folder
        self._settings = settings
        self._books = books
        self._memory = memory
        self._report = report
        self._server = Server(settings)
        self._asked = memory.asked.setdefault(_server_key(settings), {})

    def run(self, limit: int | None, progress: Progress) -> None:
        """Asks for at most `limit` books. A failure or an interruption ends it, and is told in the report."""
        report = self._report
        wanted = self._wanted()
        report.remaining = len(wanted)
        try:
            self._ask_for_each(wanted[:limit], progress)
        except FeedError as error:
            report.stopped = str(error).replace(self._settings.url, self._server.name)
        except KeyboardInterrupt:
            report.stopped = _("The look-up was interrupted.")

    def _wanted(self) -> list[Book]:
        """The books to ask for: those never asked for, newest first, then those last asked for long enough ago."""
        due = date.today() - timedelta(days=min(self._settings.retry_days, 36500))
        books = [book for book in self._books.by_id.values() if book.isbns and not book.has_table]
        books = [book for book in books if self._last_asked(book) <= due]
        books.sort(key=lambda book: book.year, reverse=True)
        books.sort(key=self._last_asked)
        return list({tuple(book.isbns): book for book in books}.values())

    def _last_asked(self, book: Book) -> date:
        return min(self._asked.get(isbn, date.min) for isbn in book.isbns)

    def _ask_for_each(self, books: list[Book], progress: Progress) -> None:
        refusals = 0
        saved_at = time.monotonic()
        for done, book in enumerate(books):
            progress("reading", done, len(books))
            if done:
                sleep(self._settings.pause_seconds)
            try:
                self._ask_for(book)
                refusals = 0
            except Refusal as refusal:
                self._report.note("unreadable", self._server.name, book.id, book.title, str(refusal))
                refusals += 1
                if refusals == min(MAX_REFUSALS, len(books)):
                    raise
            if time.monotonic() > saved_at + SAVE_SECONDS:
                self._memory.save(self._folder)
                saved_at = time.monotonic()

    def _ask_for(self, book: Book) -> None:
        offers = [offer for offer in self._server.offers(book.isbns) if not book.is_other_volume(offer)]
        best = next((offer for offer in offers if offer.tables), None)
        summary = "" if book.has_summary else next((offer.summary for offer in offers if offer.summary), "")
        if best or summary:
            # By this book's ISBNs only: the server's record may have those of other editions.
            taken = replace(best or offers[0], isbns=book.isbns, summary=summary, credit=self._server.credit())
            self._memory.found.append(taken)
        else:
            self._report.note("no_table", self._server.name, book.id, book.title)
        self._asked.update(dict.fromkeys(book.isbns, date.today()))
        self._report.asked += 1
        self._report.remaining -= 1


def _server_key(settings: Lookup) -> str:
    """Names the server and the way it is asked, without keeping an address that may hold a key."""
    return blake2b(f"{settings.url} {settings.index} {settings.schema}".encode(), digest_size=8).hexdigest()
