"""Carries out a bulk import: gathers offers from files and from an SRU server, and publishes those that are chosen."""

from contextlib import ExitStack
from pathlib import Path

from msgspec import Struct, structs

from indexer.engine import open_store
from indexer.enrichment.books import Books
from indexer.enrichment.choice import Choice
from indexer.enrichment.files import Gatherer
from indexer.enrichment.lookup import Search
from indexer.enrichment.memory import remembering
from indexer.enrichment.offers import Offer
from indexer.enrichment.report import ImportReport
from indexer.generations.changes import contents
from indexer.generations.runs.report import Progress, quiet
from indexer.settings.model import Settings
from indexer.support.errors import ConfigError
from indexer.support.i18n import _, speaking


class Orders(Struct):
    """What an import is asked to do."""

    paths: list[str] = []
    lookup: bool = False
    limit: int | None = None
    """The most books to look up."""
    replace: bool = False
    """Whether tables that a librarian entered or corrected may be replaced."""
    credit: str = ""
    """For what the files give."""
    by: str = ""
    """Who asks."""


def import_tables(folder: Path, settings: Settings, orders: Orders, progress: Progress = quiet) -> ImportReport:
    """Gives the catalogue's books the tables and the missing summaries that the sources offer, in one generation."""
    if orders.lookup and not settings.lookup.url:
        raise ConfigError(_("To look books up, give an SRU address as lookup.url in --config."))
    report = ImportReport()
    books = Books(open_store(folder, settings).open())
    offers = Gatherer(books, report, progress).gather([Path(path) for path in orders.paths])
    for offer in offers:
        offer.credit = orders.credit
    with ExitStack() as stack:
        found: list[Offer] = []
        if orders.lookup:
            memory = stack.enter_context(remembering(folder))
            Search(folder, settings.lookup, books, memory, report).run(orders.limit, progress)
            found = memory.found
        _publish(folder, settings, orders, [*offers, *found], books, report, progress)
        found.clear()
    return report


def _publish(
    folder: Path,
    settings: Settings,
    orders: Orders,
    offers: list[Offer],
    books: Books,
    report: ImportReport,
    progress: Progress,
) -> None:
    """Chooses by the catalogue as it is now: while the offers were gathered, librarians and exports changed it."""
    progress("indexing", 0, 0)
    index = open_store(folder, settings).open()
    if index.name != books.generation:
        books = Books(index)
    choice = Choice(index, contents.additions_by_record(folder, settings), report, orders.by, orders.replace)
    for offer in offers:
        for book in books.match(offer, report):
            choice.consider(_with_credit_worded(offer, settings), book)
    if choice.additions:
        outcome = contents.add(folder, settings, choice.additions, progress=progress)
        report.generation = outcome.generation if outcome.published else None
        report.waiting = not outcome.published


def _with_credit_worded(offer: Offer, settings: Settings) -> Offer:
    """The offer, with its credit as a note that stands alone in a record, in the library's language."""
    if not offer.credit:
        return offer
    with speaking(settings.library.language):
        if offer.tables:
            return structs.replace(offer, credit=_("Source of the contents: %(source)s", source=offer.credit))
        return structs.replace(offer, credit=_("Source of the summary: %(source)s", source=offer.credit))
