"""Gathers offers from files, folders and archives: printed tables named after their books, MARC records and ONIX."""

import os
import re
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path, PurePath

from indexer.contents import pictures
from indexer.contents.limits import MAX_FILE_BYTES, MAX_FILES
from indexer.contents.model import Table
from indexer.contents.onix import Product, read_products
from indexer.contents.reading import read_table
from indexer.enrichment.books import Books
from indexer.enrichment.offers import Offer, long_isbns, product_tables, record_offer
from indexer.enrichment.report import ImportReport
from indexer.files.archives import Damage, Member, Unpacker
from indexer.generations.runs.report import Progress
from indexer.marc.containers import NotMarc, container_of, is_onix
from indexer.marc.files import read_member
from indexer.marc.reading import Reading, ReadOptions, Rejection
from indexer.support.errors import InputError, SommaireError, message_of
from indexer.support.notices import notice
from indexer.text.identifiers import NUMBER, compact

_PAGE_NUMBER = re.compile(r"(?i)(?:[-_. ]+(?:p|page)?[-_. ]?\d{1,3}| ?\(\d{1,3}\))$")


@dataclass
class _Pages:
    """Files that follow one another and hold one book's printed table, copied out of their folder or archive."""

    key: tuple[object, ...]
    offer: Offer
    workspace: tempfile.TemporaryDirectory[str] = field(default_factory=tempfile.TemporaryDirectory)
    paths: list[Path] = field(default_factory=list)

    def add(self, member: Member) -> None:
        """Copies a file, or as much as shows that it is past a limit."""
        path = Path(self.workspace.name, str(len(self.paths)), PurePath(member.name).name[-100:])
        path.parent.mkdir()
        path.write_bytes(member.stream.read(MAX_FILE_BYTES + 1) if len(self.paths) < MAX_FILES else b"")
        self.paths.append(path)


class Gatherer:
    """Reads what files offer for the catalogue's books, and reports what is for no book or cannot be read."""

    def __init__(self, books: Books, report: ImportReport, progress: Progress) -> None:
        self._books = books
        self._report = report
        self._progress = progress
        self._offers: list[Offer] = []
        self._pages: _Pages | None = None

    def gather(self, paths: Sequence[Path]) -> list[Offer]:
        """The offers in these files, folders and archives. A path that cannot be opened is an `InputError`."""
        try:
            total = sum(map(_size, paths))
            unpacker = Unpacker()
            for path in paths:
                for member in unpacker.members(path):
                    for _item in self._take(member):
                        self._progress("reading", unpacker.done, total)
                self._read_pages()
        except OSError as error:
            raise InputError(f"{error.filename or paths[0]}: {error.strerror or error}") from error
        finally:
            if self._pages:
                self._pages.workspace.cleanup()
        return self._offers

    def _take(self, member: Member | Damage) -> Iterator[None]:
        """Takes one file, and yields whenever it has advanced."""
        yield
        if isinstance(member, Damage):
            self._report.note("unreadable", member.name, detail=member.cause)
        elif is_onix(member.head):
            yield from map(self._take_item, read_products(member.stream, member.name))
        elif not _is_marc(member) and (offer := self._named_offer(member.name)):
            self._take_page(member, offer)
        else:
            try:
                yield from map(self._take_item, read_member(member, ReadOptions()))
            except NotMarc:
                self._report.note("unmatched", member.name, detail=notice("not_named_after_a_book"))
            except InputError as error:
                self._report.note("unreadable", member.name, detail=message_of(error))

    def _take_item(self, item: Reading | Product | Rejection) -> None:
        source = str(item.place.as_notice())
        if isinstance(item, Rejection):
            self._report.note("unreadable", source, detail=item.cause)
            return
        if isinstance(item, Reading):
            offer = record_offer(item.record, source)
        else:
            offer = Offer(source, isbns=long_isbns(item.isbns), title=item.title, summary=item.summary)
        if not self._books.match(offer, self._report):
            return
        if isinstance(item, Product):
            try:
                offer.tables = product_tables(item)
            except InputError as error:
                self._report.note("unreadable", source, title=item.title, detail=message_of(error))
        self._offers.append(offer)

    def _named_offer(self, name: str) -> Offer | None:
        """An empty offer for the book that a file is named after, or None if its name is no ISBN or record id.

        A folder named by an ISBN speaks for its files, whose names, such as `1.jpg`, may look like record ids.
        """
        path = PurePath(name)
        stems = [path.stem, _PAGE_NUMBER.sub("", path.stem)]
        for text in (*stems, path.parent.name):
            if isbns := _isbns_in(text):
                is_also_an_id = text in self._books.by_id and isbns[0] not in self._books.by_isbn
                return Offer(name, record_id=text) if is_also_an_id else Offer(name, isbns=isbns[:1])
        return next((Offer(name, record_id=stem) for stem in stems if stem in self._books.by_id), None)

    def _take_page(self, member: Member, offer: Offer) -> None:
        if not self._books.match(offer, self._report):
            return
        path = PurePath(member.name)
        kind = "picture" if pictures.is_picture(member.head) else path.suffix.lower()
        key = (path.parent, offer.record_id, offer.isbns, kind)
        if not self._pages or self._pages.key != key:
            self._read_pages()
            self._pages = _Pages(key, offer)
        self._pages.add(member)

    def _read_pages(self) -> None:
        """Reads the table whose files have been gathered, if any."""
        pages, self._pages = self._pages, None
        if not pages:
            return
        with pages.workspace:
            try:
                pages.offer.tables = [Table(read_table(sorted(pages.paths, key=_page_order)))]
            except SommaireError as error:
                self._report.note("unreadable", pages.offer.source, detail=message_of(error))
            else:
                self._offers.append(pages.offer)


def _is_marc(member: Member) -> bool:
    try:
        return bool(container_of(member.head))
    except NotMarc:
        return False


def _isbns_in(name: str) -> list[str]:
    """The ISBNs in a file's name. In ten digits the check digit must be right, since many numbers have ten."""
    from stdnum import isbn

    numbers = [compact(number) for number in NUMBER.findall(name.replace("_", "/"))]
    return long_isbns(number for number in numbers if len(number) == 13 or isbn.is_valid(number))


def _page_order(path: Path) -> list[int]:
    """Puts page 2 before page 10."""
    return [int(number) for number in re.findall(r"[0-9]+", path.stem)]


def _size(path: Path) -> int:
    """The bytes in a file or a folder. Raises `OSError` if there is none."""
    if path.is_dir():
        files = (Path(folder, name) for folder, _folders, names in os.walk(path) for name in names)
        return sum(file.stat().st_size for file in files if file.is_file())
    return 0 if str(path) == "-" else path.stat().st_size
