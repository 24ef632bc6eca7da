"""What another library's record or a publisher's product offers: its table of contents and its summary, no more."""

from collections.abc import Iterable
from functools import cache

from msgspec import Struct

from indexer.contents.books import isbn_key
from indexer.contents.model import Table, TableEntry
from indexer.contents.onix import Product
from indexer.contents.reading import read_pasted
from indexer.mapping.describe import Mapper
from indexer.mapping.description import Description, Entry
from indexer.mapping.profile import load_profiles
from indexer.marc.flavour import flavour
from indexer.marc.record import MarcRecord
from indexer.source import Source
from indexer.text.keys import heading_key


class Offer(Struct, omit_defaults=True):
    """A table or a summary for the book that has this record id or, without one, one of these ISBNs."""

    source: str
    record_id: str = ""
    isbns: list[str] = []
    """In thirteen digits."""
    title: str = ""
    work: str = ""
    """What `work_key` gives, if the source is a catalogue."""
    tables: list[Table] = []
    summary: str = ""
    credit: str = ""


def long_isbns(numbers: Iterable[str]) -> list[str]:
    """Those of the numbers that are ISBNs, in thirteen digits and without repeats."""
    return list(dict.fromkeys(filter(None, map(isbn_key, numbers))))


def work_key(description: Description) -> str:
    """What tells the volumes of a set apart, and is the same for two records of one book."""
    return heading_key(description.titles[0].work or description.title) if description.titles else ""


def record_offer(record: MarcRecord, source: str) -> Offer:
    """What another library's record offers. It is read by the shipped profiles, since ours may be tuned to us."""
    profile = flavour(record)[0]
    description = _mapper(profile).describe(Source("", profile, record.label, record.packed))
    return Offer(
        source,
        isbns=long_isbns(description.standard_numbers("isbn", "ean")),
        title=description.title,
        work=work_key(description),
        tables=[Table(_entries(table.entries), table.volume) for table in description.contents if table.entries],
        summary=next(iter(description.summaries), ""),
    )


def product_tables(product: Product) -> list[Table]:
    """A product's table of contents, if it has one. Raises `InputError` if its text cannot be read as one."""
    if product.table_lines:
        return [Table(read_pasted("\n".join(product.table_lines)))]
    return [Table(product.content_items)] if product.content_items else []


@cache
def _mapper(profile: str) -> Mapper:
    return Mapper(load_profiles({})[profile], for_index=True)


def _entries(entries: list[Entry]) -> list[TableEntry]:
    return [TableEntry(entry.title, entry.page, entry.info, _entries(entry.children)) for entry in entries]
