"""Adds tables of contents to records, takes them back, and lists them.

    add(folder, settings, {"volcans": Addition(tables, by="marie", origin="photo.jpg")})

A change is filed first, and published afterwards by a generation that rewrites only the records concerned. So neither
a crash nor a busy catalogue loses it: every run publishes what it finds filed.
"""

import time
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from typing import Literal

from msgspec import Struct, structs

from indexer.contents.additions import Addition, AdditionsFile
from indexer.contents.books import Home
from indexer.contents.fields import FIELD_BYTES, as_359, as_505, levelled, plain
from indexer.engine import open_store
from indexer.engine.interface import Index
from indexer.generations.building.build import running
from indexer.generations.building.placing import Claim, Records, claims, winners
from indexer.generations.changes.partial import additions_wait, catch_up
from indexer.generations.changes.update import publish_changes
from indexer.generations.runs.history import CONTENTS
from indexer.generations.runs.report import Progress, quiet
from indexer.generations.state.enriched import laid_additions
from indexer.generations.state.generation import Generation
from indexer.settings.model import Settings
from indexer.source import Source
from indexer.support.errors import Busy, InputError
from indexer.support.notices import notice

WAIT = 30.0
"""How many seconds a change waits for a busy catalogue, unless told otherwise."""
MAX_BYTES = 1 << 20
"""The most that one addition may add to a record."""
_PAUSE = 0.2

State = Literal["shown", "outranked", "waiting", "orphan"]


class Outcome(Struct):
    """What became of a change, which is saved in any case."""

    published: bool
    """False if the catalogue stayed busy. The run that holds it then publishes the change as it ends."""
    generation: str
    outranked: list[str] = []
    """The records that show the export's table, and not the one just added."""


class Listed(Struct):
    """An addition in a list."""

    key: str
    record_id: str
    """For an orphan, the record that it was last seen on."""
    title: str
    isbns: list[str]
    by: str
    origin: str
    made: int
    state: State
    imported: bool = False


def add(
    folder: Path,
    settings: Settings,
    additions: Mapping[str, Addition],
    *,
    wait: float = WAIT,
    progress: Progress = quiet,
) -> Outcome:
    """Give each record, by its id, an addition in place of any that it has. All are filed, or none."""
    return _add(folder, settings, additions, (), wait, progress)


def reattach(folder: Path, settings: Settings, key: str, record_id: str, *, wait: float = WAIT) -> Outcome:
    """Give an addition, such as an orphan, to a record that a librarian has chosen."""
    return _add(folder, settings, {record_id: _filed(folder, key)}, [key], wait, quiet)


def remove(folder: Path, settings: Settings, record_ids: Collection[str], *, wait: float = WAIT) -> Outcome:
    """Take back the additions of these records, which become again what the export says."""
    index = open_store(folder, settings).open()
    claimed = _claims(folder, index)
    for record_id in sorted(set(record_ids) - {claim.record_id for claim in claimed.values()}):
        raise InputError(notice("no_addition", id=record_id))
    AdditionsFile(folder).change(dropped=_keys_claiming(claimed, record_ids))
    return _published(folder, settings, wait)


def discard(folder: Path, settings: Settings, key: str, *, wait: float = WAIT) -> Outcome:
    """Forget an addition by its key, as an orphan has no record to be known by."""
    _filed(folder, key)
    AdditionsFile(folder).change(dropped=[key])
    return _published(folder, settings, wait)


class Checker:
    """`check` and `has_own_table` for many records of one generation, whose profiles are read only once."""

    def __init__(self, index: Index) -> None:
        self._records = _records(index)

    def check(self, record_id: str, addition: Addition) -> None:
        """Raise `InputError` if this addition cannot be given to this record."""
        _checked(self._records, record_id, addition)

    def has_own_table(self, record_id: str) -> bool:
        """Whether the export gives this record a table."""
        source = self._records.get(record_id)
        return bool(source and self._records.enricher(source).has_table(source))


def check(index: Index, record_id: str, addition: Addition) -> None:
    """Raise `InputError` if this addition cannot be given to this record."""
    Checker(index).check(record_id, addition)


def has_own_table(index: Index, record_id: str) -> bool:
    """Whether the export gives this record a table, which wins over an addition that does not override it."""
    return Checker(index).has_own_table(record_id)


def addition_of(folder: Path, settings: Settings, record_id: str) -> Addition | None:
    """The addition that a record has, published or not."""
    key = winners(_claims(folder, open_store(folder, settings).open())).get(record_id)
    return dict(AdditionsFile(folder).read([key])).get(key) if key else None


def additions_by_record(folder: Path, settings: Settings) -> dict[str, Addition]:
    """By record id, every addition that is not an orphan."""
    placed = winners(_claims(folder, open_store(folder, settings).open()))
    filed = dict(AdditionsFile(folder).read(placed.values()))
    return {record_id: filed[key] for record_id, key in placed.items() if key in filed}


def listed(folder: Path, settings: Settings) -> list[Listed]:
    """Every addition, orphans included, the newest first."""
    index = open_store(folder, settings).open()
    file = AdditionsFile(folder)
    homes = file.homes()
    claimed = _claims(folder, index, homes)
    placed = set(winners(claimed).values())
    published = {laid.key: laid for laid in laid_additions(index).values()}
    found = []
    for key, addition in file.read(homes):
        where = claimed[key] if key in placed else homes[key]
        state: State = "waiting" if key in placed else "orphan"
        if key in placed and key in published:
            state = "outranked" if published[key].is_outranked else "shown"
        found.append(
            Listed(
                key=key,
                record_id=where.record_id,
                title=where.book.title,
                isbns=list(where.book.isbns),
                by=addition.by,
                origin=addition.origin,
                made=addition.made,
                state=state,
                imported=addition.imported,
            )
        )
    return found


def publish_pending(folder: Path, settings: Settings, wait: float = WAIT, progress: Progress = quiet) -> bool:
    """Publish what has been filed or taken back. Returns False if the catalogue stays busy for `wait` seconds."""
    deadline = time.monotonic() + wait
    while additions_wait(folder, settings):
        try:
            with running(folder, settings, CONTENTS, (), progress) as build:
                assert isinstance(build.live, Index)
                publish_changes(build, build.live, set(), skip_unchanged=True)
        except Busy:
            if time.monotonic() >= deadline:
                return False
            time.sleep(_PAUSE)
        else:
            catch_up(folder, settings)
            break
    return True


def _add(
    folder: Path,
    settings: Settings,
    additions: Mapping[str, Addition],
    dropped: Iterable[str],
    wait: float,
    progress: Progress,
) -> Outcome:
    index = open_store(folder, settings).open()
    records = _records(index)
    books = {}
    outranked = []
    for record_id, addition in additions.items():
        source = _checked(records, record_id, addition)
        books[record_id] = records.book(source)
        if addition.tables and not records.enricher(source).shows_table(source, addition):
            outranked.append(record_id)
    by_isbn = records.books_by_isbn({isbn for book in books.values() for isbn in book.isbns})
    now = int(time.time())
    new = []
    for record_id, book in books.items():
        sharing = {other_id: other for isbn in book.isbns for other_id, other in by_isbn.get(isbn, {}).items()}
        siblings = tuple(other for other_id, other in sorted(sharing.items()) if other_id != record_id)
        new.append((Home(record_id, book, siblings), structs.replace(additions[record_id], made=now)))
    if new:
        AdditionsFile(folder).change(new, [*dropped, *_keys_claiming(_claims(folder, index), additions)])
    return structs.replace(_published(folder, settings, wait, progress), outranked=outranked)


def _checked(records: Records, record_id: str, addition: Addition) -> Source:
    """The record with this id. Raises `InputError` if there is none, or if it cannot take the addition."""
    source = records.get(record_id)
    if not source:
        raise InputError(notice("no_record_to_enrich", id=plain(record_id)))
    if not records.enricher(source).takes_tables:
        raise InputError(notice("no_field_for_table", id=record_id, profile=source.profile))
    has_entries = any(next(levelled(table.entries), None) for table in addition.tables)
    if not has_entries and (addition.tables or not plain(addition.summary)):
        raise InputError(notice("empty_addition", id=record_id))
    sizes = [len(data.encode()) for data in as_359(addition.tables)]
    if sum(sizes) + len(plain(addition.summary).encode()) > MAX_BYTES:
        raise InputError(notice("addition_too_large", id=record_id, size=MAX_BYTES >> 20))
    sizes += [len(data.encode()) for data in as_505(addition.tables)]
    if max(sizes, default=0) > FIELD_BYTES + len("2 "):
        raise InputError(notice("added_entry_too_long", id=record_id))
    return source


def _filed(folder: Path, key: str) -> Addition:
    """The addition with this key. Raises `InputError` if there is none."""
    for _key, addition in list(AdditionsFile(folder).read([plain(key)])):
        return addition
    raise InputError(notice("no_such_addition", key=plain(key)))


def _published(folder: Path, settings: Settings, wait: float, progress: Progress = quiet) -> Outcome:
    is_published = publish_pending(folder, settings, wait, progress)
    return Outcome(is_published, open_store(folder, settings).current() or "")


def _records(index: Index) -> Records:
    return Records(Generation(index).profiles, index)


def _claims(folder: Path, index: Index, homes: dict[str, Home] | None = None) -> dict[str, Claim]:
    """By key, the record of this generation that each addition belongs to."""
    homes = AdditionsFile(folder).homes() if homes is None else homes
    return claims(homes, _records(index), laid_additions(index))


def _keys_claiming(claimed: Mapping[str, Claim], record_ids: Collection[str]) -> list[str]:
    """The keys of these records' additions, and of any older one that would take their place."""
    wanted = set(record_ids)
    return [key for key, claim in claimed.items() if claim.record_id in wanted]
