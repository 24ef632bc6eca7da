"""Writes the enriched records whole, for the library system to load."""

from collections.abc import Iterator
from pathlib import Path

from msgspec import Struct

from indexer.engine import open_store
from indexer.generations.changes.partial import catch_up
from indexer.generations.state.enriched import laid_additions
from indexer.generations.state.unindexed import stored_source
from indexer.mapping.international import with_327
from indexer.marc import iso2709
from indexer.marc.export import WRITERS
from indexer.marc.record import MarcRecord
from indexer.settings.model import Settings
from indexer.source import Source

_ISO2709_RECORD_BYTES = 99_999
_ISO2709_FIELD_BYTES = 9_998
"""Without its terminator."""


class GivenBack(Struct):
    """The files to give to the library system. They hold staff fields."""

    files: dict[str, bytes]
    """By container: the one asked for, and `marcxml` if a record is too long for ISO 2709."""
    records: int
    too_long: list[str]
    """The ids of the records that went to MARCXML for their length."""


def give_back(folder: Path, settings: Settings, container: str = "iso2709", as_327: bool = False) -> GivenBack:
    """The records that show an addition. With `as_327`, an added UNIMARC table is in 327 and not in 359."""
    catch_up(folder, settings)
    index = open_store(folder, settings).open()
    by_container: dict[str, list[MarcRecord]] = {container: []}
    count = 0
    too_long = []
    for record_id in laid_additions(index):
        source = stored_source(index, record_id)
        if not source or not source.added:
            continue
        title, *holdings = whole_records(source)
        if as_327 and any(tag == "359" for tag, _data in source.added.fields):
            title = with_327(title)
        fitting = container
        if container == "iso2709" and not _fits_iso2709(title):
            fitting = "marcxml"
            too_long.append(record_id)
        by_container.setdefault(fitting, []).extend([title, *holdings])
        count += 1
    files = {name: b"".join(WRITERS[name](records)) for name, records in by_container.items()}
    return GivenBack(files, count, too_long)


def whole_records(source: Source, enriched: bool = True) -> Iterator[MarcRecord]:
    """A title, if the source has one, and then its holdings records, with their staff fields."""
    title = source.leader, source.enriched_fields() if enriched else source.fields
    return (MarcRecord(leader, fields) for leader, fields in (title, *(source.holdings or ())) if fields)


def _fits_iso2709(record: MarcRecord) -> bool:
    longest_field = max(len(data.encode(errors="replace")) for _tag, data in record.packed)
    return longest_field <= _ISO2709_FIELD_BYTES and len(iso2709.write(record)) <= _ISO2709_RECORD_BYTES
