"""`searches.sqlite`: how often each search found nothing, by day. It holds nothing about who searched."""

import re
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import NamedTuple

from indexer.support.errors import CatalogueError
from opac.database import Database, statements

FILE = "searches.sqlite"
MAX_LENGTH = 200
MAX_A_DAY = 2000
"""Distinct searches, so that a robot cannot fill the disk."""
_PERSONAL = re.compile(r"@|(?:\d[ .-]?){9}")
"""An email address, or a number as long as a telephone's or a library card's."""
_SCHEMA = """CREATE TABLE IF NOT EXISTS misses (
    day TEXT, query TEXT, field TEXT, count INTEGER NOT NULL, PRIMARY KEY (day, query, field)) WITHOUT ROWID"""


class FailedSearch(NamedTuple):
    """A search that found nothing, with how often it was made and the last day that it was."""

    query: str
    field: str
    times: int
    last: str


class Searches:
    """The counts of failed searches in a catalogue folder, kept for `days` days.

    `patience` is how many seconds to wait for another writer.
    """

    def __init__(self, folder: Path, days: int, patience: float = 5) -> None:
        self.path, self.days = folder / FILE, days
        self._database = Database(self.path, [statements(_SCHEMA)], patience)

    def count(self, query: str, field: str) -> None:
        """Count one failure of a search, unless it is too long, looks personal, or is past the day's limit."""
        query, today = " ".join(query.lower().split()), _days_ago(0)
        if len(query) > MAX_LENGTH or _PERSONAL.search(query):
            return
        with self._open() as db:
            key = (today, query, field)
            if db.execute("UPDATE misses SET count = count + 1 WHERE (day, query, field) = (?, ?, ?)", key).rowcount:
                return
            if db.execute("SELECT count(*) FROM misses WHERE day = ?", (today,)).fetchone()[0] < MAX_A_DAY:
                db.execute("INSERT INTO misses VALUES (?, ?, ?, 1)", key)

    def commonest(self, limit: int) -> list[FailedSearch]:
        """The searches that failed most often, the most frequent first."""
        with suppress(CatalogueError):  # A file that cannot be written can still be read.
            self.expire()
        with self._database.transaction() as db:
            rows = db.execute(
                "SELECT query, field, sum(count), max(day) FROM misses WHERE day > ?"
                " GROUP BY query, field ORDER BY 3 DESC, 4 DESC, 1 LIMIT ?",
                (_days_ago(self.days), limit),
            )
            return [FailedSearch(*row) for row in rows]

    def forget(self, query: str, field: str) -> None:
        """Delete the counts of one search."""
        with self._open() as db:
            db.execute("DELETE FROM misses WHERE query = ? AND field = ?", (query, field))

    def erase(self) -> None:
        """Delete all counts."""
        with self._open() as db:
            db.execute("DELETE FROM misses")

    def expire(self) -> None:
        """Delete the counts that are too old to keep."""
        if self.path.exists():
            with self._open():
                pass

    @contextmanager
    def _open(self) -> Iterator[sqlite3.Connection]:
        """One transaction, which first erases what is too old."""
        with self._database.transaction(write=True) as db:
            db.execute("DELETE FROM misses WHERE day <= ?", (_days_ago(self.days),))
            yield db


def _days_ago(days: int) -> str:
    return (datetime.now(UTC) - timedelta(days)).date().isoformat()
