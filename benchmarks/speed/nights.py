"""The next night's export, and the tables of contents that a library has added since the last."""

import random
from itertools import islice
from pathlib import Path

from indexer.contents.additions import Addition
from indexer.contents.model import Table, TableEntry
from indexer.engine import open_store
from indexer.generations.changes import contents
from indexer.generations.state.generation import Generation
from indexer.marc import iso2709
from indexer.marc.files import read_records
from indexer.marc.reading import Reading
from indexer.marc.record import MarcRecord, Packed
from indexer.settings.model import Settings
from indexer.source import decode_source

ONE_IN = 100
_CHAPTERS = 15
_PAGES_A_CHAPTER = 20


def revised(leader: str, fields: Packed) -> bytes:
    """A record with one more note, in ISO 2709."""
    return iso2709.write(MarcRecord(leader, [*fields, ("500", "  \x1faRevised")]))


def write_next_export(records: Path, target: Path, seed: int) -> None:
    """The same export byte for byte, but for a new note in one record in a hundred."""
    every = [data + iso2709.END_OF_RECORD for data in records.read_bytes().split(iso2709.END_OF_RECORD)[:-1]]
    chosen = random.Random(seed).sample(range(len(every)), max(1, len(every) // ONE_IN))
    target.write_bytes(b"".join(every[at] for at in chosen))
    read = [item.record for item in read_records(target) if isinstance(item, Reading)]
    for at, record in zip(chosen, read, strict=True):
        every[at] = revised(record.label, record.packed)
    target.write_bytes(b"".join(every))


def add_tables(folder: Path, settings: Settings, seed: int) -> None:
    """Give one record in a hundred a table of contents, whose chapters are the titles of other records."""
    generation = Generation(open_store(folder, settings).open())
    sources = map(decode_source, islice(generation.index.sources(), 0, None, ONE_IN))
    titles = {source.id: generation.describe(source).title for source in sources}
    pool = [title for title in titles.values() if title]
    rng = random.Random(seed)
    additions = {}
    for record_id in titles:
        chapters = enumerate(rng.choices(pool, k=_CHAPTERS), 1)
        entries = [TableEntry(title, str(number * _PAGES_A_CHAPTER)) for number, title in chapters]
        additions[record_id] = Addition([Table(entries)], overrides=True)
    contents.add(folder, settings, additions)


def check_tables(folder: Path, settings: Settings) -> None:
    """Fail unless the catalogue has added tables, and shows them all."""
    states = {addition.state for addition in contents.listed(folder, settings)}
    if states != {"shown"}:
        raise RuntimeError(f"The added tables should all be shown, but their states are {states}")
