"""`searches.sqlite`: how often words were searched, by day, and totals by week. It holds nothing about who searched.

A search's words are in one table or the other: `misses` if it found nothing, else `found`. `weeks` has no words.
"""

import re
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, date, datetime, timedelta
from pathlib import Path
from typing import NamedTuple

from indexer.support.errors import CatalogueError
from opac.database import Database, statements

FILE = "searches.sqlite"
MAX_LENGTH = 200
MAX_A_DAY = 2000
"""Distinct searches that fail, and as many that do not, so that a robot cannot fill the disk."""
TOTALS_YEARS = 3
"""How long the weekly totals are kept."""
_PERSONAL = re.compile(r"@|(?:\d[ .-]?){9}")
"""An email address, or a number as long as a telephone's or a library card's."""
_FORMAT_1 = """CREATE TABLE IF NOT EXISTS misses (
    day TEXT, query TEXT, field TEXT, count INTEGER NOT NULL, PRIMARY KEY (day, query, field)) WITHOUT ROWID"""
_FORMAT_2 = """
    ALTER TABLE misses ADD COLUMN dismissed INTEGER NOT NULL DEFAULT 0;
    CREATE TABLE found (
        day TEXT, query TEXT, field TEXT, count INTEGER NOT NULL, PRIMARY KEY (day, query, field)) WITHOUT ROWID;
    CREATE TABLE weeks (monday TEXT PRIMARY KEY, searches INTEGER NOT NULL, failed INTEGER NOT NULL) WITHOUT ROWID"""


class Search(NamedTuple):
    """One search to count."""

    query: str
    field: str
    day: date
    failed: bool
    in_totals: bool
    """False when only failures are counted: they would make the week's share of failures wrong."""


class FailedSearch(NamedTuple):
    """A search that found nothing, with how often it was made and the last day that it was."""

    query: str
    field: str
    times: int
    last: str


class CommonSearch(NamedTuple):
    """Words that were searched, in whatever field: how often, and how many of those times they found nothing."""

    query: str
    times: int
    failed: int


class Wanted(NamedTuple):
    """Words that found nothing, in these fields: how often, on how many days, and the last of those days."""

    query: str
    fields: list[str]
    times: int
    days: int
    last: str


class Week(NamedTuple):
    """How many searches were made from a Monday to the Sunday after, and how many of them found nothing."""

    monday: date
    searches: int
    failed: int

    @property
    def share(self) -> float:
        """The share of the searches that found nothing, from 0 to 1."""
        return self.failed / self.searches if self.searches else 0


class Searches:
    """The counts of searches in a catalogue folder, whose words are kept for `days` days.

    `patience` is how many seconds to wait for another writer.
    """

    def __init__(self, folder: Path, days: int, patience: float = 5) -> None:
        self.path, self.days = folder / FILE, days
        self._database = Database(self.path, [statements(_FORMAT_1), statements(_FORMAT_2)], patience)

    def count(self, searches: Iterable[Search]) -> None:
        """Count all these searches, or none of them if it raises."""
        with self._writing() as db:
            for search in searches:
                _count_words(db, search)
                if search.in_totals:
                    _count_in_week(db, search)

    def failures(self, limit: int) -> list[FailedSearch]:
        """The searches that failed most often, the most frequent first."""
        rows = self._read(
            "SELECT query, field, sum(count), max(day) FROM misses WHERE day > :expired"
            " GROUP BY query, field ORDER BY 3 DESC, 4 DESC, 1 LIMIT :limit",
            limit,
        )
        return [FailedSearch(*row) for row in rows]

    def commonest(self, limit: int) -> list[CommonSearch]:
        """The words that were searched most often, the most frequent first."""
        rows = self._read(
            "SELECT query, sum(count), sum(failed) FROM ("
            " SELECT day, query, count, count AS failed FROM misses UNION ALL SELECT day, query, count, 0 FROM found"
            ") WHERE day > :expired GROUP BY query ORDER BY 2 DESC, 1 LIMIT :limit",
            limit,
        )
        return [CommonSearch(*row) for row in rows]

    def wanted(self, limit: int) -> list[Wanted]:
        """The words that failed most often, but for those that were dismissed."""
        rows = self._read(
            "SELECT query, group_concat(DISTINCT field), sum(count), count(DISTINCT day), max(day) FROM misses"
            " WHERE day > :expired GROUP BY query HAVING NOT max(dismissed)"
            " ORDER BY 3 DESC, 4 DESC, 5 DESC, 1 LIMIT :limit",
            limit,
        )
        return [Wanted(query, fields.split(","), *figures) for query, fields, *figures in rows]

    def dismissed(self, limit: int) -> list[str]:
        """The words that were dismissed, in alphabetical order."""
        query = "SELECT DISTINCT query FROM misses WHERE dismissed AND day > :expired ORDER BY 1 LIMIT :limit"
        return [words for (words,) in self._read(query, limit)]

    def weeks(self) -> list[Week]:
        """Every week from the first that was counted to the last, oldest first, with zeros where nothing was."""
        rows = self._read("SELECT monday, searches, failed FROM weeks WHERE monday > :expired_totals")
        totals = {date.fromisoformat(monday): (searches, failed) for monday, searches, failed in rows}
        if not totals:
            return []
        first, last = min(totals), max(totals)
        mondays = (first + timedelta(days) for days in range(0, (last - first).days + 1, 7))
        return [Week(monday, *totals.get(monday, (0, 0))) for monday in mondays]

    def set_dismissed(self, query: str, dismissed: bool) -> None:
        """Leave words out of `wanted`, or put them back. The mark expires with the counts that they have now."""
        with self._writing() as db:
            db.execute("UPDATE misses SET dismissed = ? WHERE query = ?", (dismissed, query))

    def forget(self, query: str, field: str) -> None:
        """Delete the words of one search. The totals stay as they are."""
        with self._writing() as db:
            for table in ("misses", "found"):
                db.execute(f"DELETE FROM {table} WHERE query = ? AND field = ?", (query, field))

    def erase(self) -> None:
        """Delete all words and all totals."""
        with self._writing() as db:
            for table in ("misses", "found", "weeks"):
                db.execute(f"DELETE FROM {table}")

    def expire(self) -> None:
        """Delete the counts that are too old to keep, if the file can be written. Readers never see them anyway."""
        if self.path.exists():
            with suppress(CatalogueError), self._writing():
                pass

    def _expiry(self) -> dict[str, str]:
        """The latest day whose words are too old to keep, and the same for totals."""
        return {
            "expired": (today() - timedelta(self.days)).isoformat(),
            "expired_totals": (today() - timedelta(365 * TOTALS_YEARS)).isoformat(),
        }

    def _read(self, query: str, limit: int = 0) -> list[sqlite3.Row]:
        with self._database.transaction() as db:
            return db.execute(query, {**self._expiry(), "limit": limit}).fetchall()

    @contextmanager
    def _writing(self) -> Iterator[sqlite3.Connection]:
        """One transaction, which first erases what is too old."""
        with self._database.transaction(write=True) as db:
            expiry = self._expiry()
            db.execute("DELETE FROM misses WHERE day <= :expired", expiry)
            db.execute("DELETE FROM found WHERE day <= :expired", expiry)
            db.execute("DELETE FROM weeks WHERE monday <= :expired_totals", expiry)
            yield db


def today() -> date:
    """The day under which a search made now is counted."""
    return datetime.now(UTC).date()


def _count_words(db: sqlite3.Connection, search: Search) -> None:
    """Count a search's words, unless they are too long, look personal, or are new and past the day's limit."""
    query = " ".join(search.query.lower().split())
    if len(query) > MAX_LENGTH or _PERSONAL.search(query):
        return
    table = "misses" if search.failed else "found"
    day = search.day.isoformat()
    key = (day, query, search.field)
    if db.execute(f"UPDATE {table} SET count = count + 1 WHERE (day, query, field) = (?, ?, ?)", key).rowcount:
        return
    if db.execute(f"SELECT count(*) FROM {table} WHERE day = ?", (day,)).fetchone()[0] < MAX_A_DAY:
        db.execute(f"INSERT INTO {table} (day, query, field, count) VALUES (?, ?, ?, 1)", key)


def _count_in_week(db: sqlite3.Connection, search: Search) -> None:
    monday = (search.day - timedelta(search.day.weekday())).isoformat()
    db.execute("INSERT OR IGNORE INTO weeks VALUES (?, 0, 0)", (monday,))
    db.execute(
        "UPDATE weeks SET searches = searches + 1, failed = failed + ? WHERE monday = ?", (search.failed, monday)
    )
