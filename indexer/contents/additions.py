"""What the library adds to its records, kept apart from them in `additions.sqlite`.

An addition never changes: editing a table files a new one, under a new key. So a generation needs only the keys to
know what it has published.
"""

import secrets
import sqlite3
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from hashlib import blake2b
from pathlib import Path

import msgspec

from indexer.contents.books import Home
from indexer.contents.model import Table
from indexer.support.durable import share
from indexer.support.errors import CatalogueError
from indexer.support.formats import refuse_later
from indexer.support.notices import notice

FILE = "additions.sqlite"
FORMAT = 1
_SCHEMA = """CREATE TABLE additions (
    position INTEGER PRIMARY KEY AUTOINCREMENT,
    key TEXT NOT NULL UNIQUE,
    home TEXT NOT NULL,
    addition TEXT NOT NULL
)"""
_LOCK_SECONDS = 60


class Addition(msgspec.Struct, omit_defaults=True):
    """What the library gives one book: a table of contents, a summary, or both."""

    tables: list[Table]
    summary: str = ""
    """It is shown only while the record has none."""
    by: str = ""
    """Who made it. For staff only."""
    origin: str = ""
    """What it was made from. For staff only."""
    credit: str = ""
    """A public note, for a source whose licence asks for one."""
    overrides: bool = False
    """Whether it is shown in place of a table that the export has."""
    imported: bool = False
    """Whether it came in bulk, with nobody looking at it."""
    made: int = 0
    """When it was filed, in seconds since 1970."""


def digest_of(keys: Iterable[str]) -> str:
    """A short text that changes whenever an addition is filed or taken back. Empty if there is none."""
    listed = " ".join(sorted(keys))
    return blake2b(listed.encode(), digest_size=8).hexdigest() if listed else ""


class AdditionsFile:
    """The additions of one catalogue. Any number of processes may use it at once; only `change` creates it."""

    def __init__(self, folder: Path) -> None:
        self.path = folder / FILE

    def digest(self) -> str:
        """The `digest_of` the additions that are filed now."""
        with self._opened() as database:
            return digest_of(key for (key,) in database.execute("SELECT key FROM additions"))

    def homes(self) -> dict[str, Home]:
        """By key, where each addition was last seen. The newest comes first."""
        decode = msgspec.json.Decoder(Home).decode
        with self._opened() as database:
            rows = database.execute("SELECT key, home FROM additions ORDER BY position DESC")
            return {key: decode(home) for key, home in rows}

    def read(self, keys: Iterable[str]) -> Iterator[tuple[str, Addition]]:
        """The additions with these keys, but for any that has been taken back meanwhile."""
        decode = msgspec.json.Decoder(Addition).decode
        with self._opened() as database:
            for key in keys:
                for (text,) in database.execute("SELECT addition FROM additions WHERE key = ?", (key,)).fetchall():
                    yield key, decode(text)

    def change(self, new: Iterable[tuple[Home, Addition]] = (), dropped: Iterable[str] = ()) -> None:
        """File the `new` additions and forget those whose keys are `dropped`, all or nothing."""
        rows = [(secrets.token_hex(8), _json(home), _json(addition)) for home, addition in new]
        with self._opened(writing=True) as database:
            database.executemany("DELETE FROM additions WHERE key = ?", ((key,) for key in dropped))
            database.executemany("INSERT INTO additions (key, home, addition) VALUES (?, ?, ?)", rows)

    def move(self, homes: Mapping[str, Home]) -> None:
        """Note, by key, where additions are now."""
        rows = [(_json(home), key) for key, home in homes.items()]
        with self._opened(writing=True) as database:
            database.executemany("UPDATE additions SET home = ? WHERE key = ?", rows)

    @contextmanager
    def _opened(self, writing: bool = False) -> Iterator[sqlite3.Connection]:
        """The database, in one transaction if `writing`. A file that is not there yet reads as empty."""
        is_new = not self.path.exists()
        where = ":memory:" if is_new and not writing else self.path
        try:
            with closing(sqlite3.connect(where, _LOCK_SECONDS, isolation_level=None)) as database:
                if writing:
                    database.execute("BEGIN IMMEDIATE")
                (version,) = database.execute("PRAGMA user_version").fetchone()
                refuse_later(self.path, version, FORMAT)
                if not version and writing:
                    database.execute(_SCHEMA)
                    database.execute(f"PRAGMA user_version = {FORMAT}")
                elif not version:
                    database.execute("CREATE TEMPORARY TABLE additions (position, key, home, addition)")
                yield database
                database.commit()
        except sqlite3.OperationalError as error:
            raise CatalogueError(f"{self.path}: {error}") from error
        except (sqlite3.DatabaseError, msgspec.DecodeError) as error:
            raise CatalogueError(notice("additions_damaged", file=self.path)) from error
        if is_new and writing:
            with suppress(OSError):
                share(self.path)


def _json(value: object) -> str:
    return msgspec.json.encode(value).decode()
