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


class Terms:
    def __init__(self, database: sqlite3.Connection, path: Path, name: str) -> None:
        self._database, self._path, self._name = database, path, name

    def bookmark(self, part: str) -> Bookmark | None:
        query = "SELECT place FROM places WHERE name = ? AND part = ?"
        row = self._database.execute(query, (self._name, part)).fetchone()
        return decode_versioned(row[0], Bookmark, self._path, FORMAT) if row else None

    def save(self, part: str, bookmark: Bookmark) -> None:
        """With all that was put since the last time, or not at all."""
        row = (self._name, part, msgspec.json.encode(bookmark))
        self._database.execute("REPLACE INTO places VALUES (?, ?, ?)", row)
        self._database.commit()

    def put(self, part: str, identifier: str, number: int, concept: Concept) -> bool:
        """Whether it replaces one."""
        known = self.remove(part, identifier)
        row = (self._name, part, identifier, number, msgspec.msgpack.encode(concept))
        self._database.execute("INSERT INTO terms VALUES (?, ?, ?, ?, ?)", row)
        return known

    def remove(self, part: str, identifier: str) -> bool:
        return bool(self._change("DELETE FROM terms", "part = ? AND identifier = ?", part, identifier))

    def renew(self, part: str, identifier: str, number: int) -> None:
        self._change(f"UPDATE terms SET round = {number:d}", "part = ? AND identifier = ?", part, identifier)

    def remove_before(self, part: str, number: int) -> int:
        return self._change("DELETE FROM terms", "part = ? AND round < ?", part, number)

    def _change(self, action: str, condition: str, *values: object) -> int:
        return self._database.execute(f"{action} WHERE name = ? AND {condition}", (self._name, *values)).rowcount

    def _rows(self, parts: tuple[str, ...]) -> Iterator[bytes]:
        query = "SELECT concept FROM terms WHERE name = ? AND part = ? ORDER BY identifier"
        return (row[0] for part in parts for row in self._database.execute(query, (self._name, part)))

    def concepts(self, parts: tuple[str, ...]) -> Iterator[Concept]:
        return map(msgspec.msgpack.Decoder(Concept).decode, self._rows(parts))

    def checksum(self, parts: tuple[str, ...]) -> list[int]:
        """How many concepts there are, and their CRC-32."""
        count = crc = 0
        for data in self._rows(parts):
            count, crc = count + 1, zlib.crc32(data, crc)
        return [count, crc]


@contextmanager
def opened(folder: Path, name: str) -> Iterator[Terms]:
    """For one harvest at a time. The catalogue's own lock stays free, since a first harvest is long."""
    path = folder / FILE
    try:
        with closing(sqlite3.connect(path, timeout=0)) as database:
            database.executescript(f"PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE; {_TABLES} COMMIT;")
            yield Terms(database, path, name)
    except sqlite3.OperationalError as error:
        busy = error.sqlite_errorcode == sqlite3.SQLITE_BUSY
        raise CatalogueError(_("A vocabulary is already being harvested.") if busy else f"{path}: {error}") from error
    except (sqlite3.DatabaseError, msgspec.DecodeError) as error:
        raise CatalogueError(_("%(file)s is damaged. Delete it to harvest everything again.", file=path)) from error
