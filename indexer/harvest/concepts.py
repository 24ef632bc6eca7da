"""`authorities.sqlite`: the concepts harvested so far, each page saved with the place to go on from."""

import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import datetime
from pathlib import Path

import msgspec

from indexer.support.errors import CatalogueError
from indexer.support.formats import decode_versioned
from indexer.support.i18n import _
from indexer.vocabulary.model import Concept

FILE = "authorities.sqlite"
FORMAT = 1
_TABLES = """
CREATE TABLE IF NOT EXISTS places (name, part, place, PRIMARY KEY (name, part));
CREATE TABLE IF NOT EXISTS terms (name, part, identifier, round, concept, PRIMARY KEY (name, part, identifier));
"""


class Bookmark(msgspec.Struct):
    """How far one set has been harvested."""

    url: str
    prefix: str
    format: int = FORMAT
    since: datetime | None = None
    """Where the list under way, or the next one, starts."""
    until: datetime | None = None
    token: str = ""
    next_from: datetime | None = None
    """Where the next harvest will start. Set only while one is under way."""
    round: int = 0
    """Counts the harvests of everything. What the latest did not list is gone."""


class HarvestedConcepts:
    """One vocabulary's concepts, by set and OAI identifier. The tables call a set a `part`."""

    def __init__(self, database: sqlite3.Connection, path: Path, name: str) -> None:
        self._database, self._path, self._name = database, path, name

    def bookmark(self, set_spec: str) -> Bookmark | None:
        """How far a set has been harvested, or None if it never was."""
        query = "SELECT place FROM places WHERE name = ? AND part = ?"
        row = self._database.execute(query, (self._name, set_spec)).fetchone()
        return decode_versioned(row[0], Bookmark, self._path, FORMAT) if row else None

    def save(self, set_spec: str, bookmark: Bookmark) -> None:
        """Stores a set's bookmark together with every change since the last one, or neither."""
        row = (self._name, set_spec, msgspec.json.encode(bookmark))
        self._database.execute("REPLACE INTO places VALUES (?, ?, ?)", row)
        self._database.commit()

    def put(self, set_spec: str, identifier: str, round_number: int, concept: Concept) -> bool:
        """Stores a concept, and returns whether it replaces one."""
        known = self.remove(set_spec, identifier)
        row = (self._name, set_spec, identifier, round_number, msgspec.msgpack.encode(concept))
        self._database.execute("INSERT INTO terms VALUES (?, ?, ?, ?, ?)", row)
        return known

    def remove(self, set_spec: str, identifier: str) -> bool:
        """Removes a concept, and returns whether it was there."""
        return bool(self._change("DELETE FROM terms", "part = ? AND identifier = ?", set_spec, identifier))

    def renew(self, set_spec: str, identifier: str, round_number: int) -> None:
        """Notes that this round has listed an identifier, so that its concept stays as it is."""
        self._change(f"UPDATE terms SET round = {round_number:d}", "part = ? AND identifier = ?", set_spec, identifier)

    def remove_before(self, set_spec: str, round_number: int) -> int:
        """Removes the concepts that were last listed before this round, and returns their number."""
        return self._change("DELETE FROM terms", "part = ? AND round < ?", set_spec, round_number)

    def _change(self, action: str, condition: str, *values: object) -> int:
        return self._database.execute(f"{action} WHERE name = ? AND {condition}", (self._name, *values)).rowcount

    def _rows(self, sets: tuple[str, ...]) -> Iterator[bytes]:
        query = "SELECT concept FROM terms WHERE name = ? AND part = ? ORDER BY identifier"
        return (row[0] for set_spec in sets for row in self._database.execute(query, (self._name, set_spec)))

    def concepts(self, sets: tuple[str, ...]) -> Iterator[Concept]:
        """The concepts of these sets, in order of identifier within each."""
        return map(msgspec.msgpack.Decoder(Concept).decode, self._rows(sets))

    def checksum(self, sets: tuple[str, ...]) -> list[int]:
        """How many concepts there are, and their CRC-32."""
        count = crc = 0
        for data in self._rows(sets):
            count, crc = count + 1, zlib.crc32(data, crc)
        return [count, crc]


@contextmanager
def open_concepts(folder: Path, name: str) -> Iterator[HarvestedConcepts]:
    """A vocabulary's harvested concepts, locked for one harvest. The catalogue stays free, as harvests are long."""
    path = folder / FILE
    try:
        with closing(sqlite3.connect(path, timeout=0)) as database:
            database.executescript(f"PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE; {_TABLES} COMMIT;")
            yield HarvestedConcepts(database, path, name)
    except sqlite3.OperationalError as error:
        busy = error.sqlite_errorcode == sqlite3.SQLITE_BUSY
        raise CatalogueError(_("A vocabulary is already being harvested.") if busy else f"{path}: {error}") from error
    except (sqlite3.DatabaseError, msgspec.DecodeError) as error:
        raise CatalogueError(_("%(file)s is damaged. Delete it to harvest everything again.", file=path)) from error
