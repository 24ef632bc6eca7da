"""`lab.sqlite`: test sets, topics, judgments and saved runs. It lies beside the generations, so rebuilds leave it."""

import sqlite3
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain, count
from pathlib import Path

import msgspec

from indexer.support.i18n import _
from opac.database import Database, statements
from opac.evaluation.headings import HeadingTest
from opac.evaluation.model import Judgment, LabError, NotFound, Run, RunSummary, TestSet, Topic
from opac.watched import now

FILE = "lab.sqlite"
_SCHEMA = """
CREATE TABLE sets (
    id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT NOT NULL UNIQUE, description TEXT NOT NULL,
    model_labelled INTEGER NOT NULL, created TEXT NOT NULL, last_number INTEGER NOT NULL DEFAULT 0);
CREATE TABLE topics (
    set_id INTEGER NOT NULL REFERENCES sets ON DELETE CASCADE, id TEXT NOT NULL,
    query TEXT NOT NULL, need TEXT NOT NULL, field TEXT NOT NULL, PRIMARY KEY (set_id, id));
CREATE TABLE judgments (
    set_id INTEGER NOT NULL, topic TEXT NOT NULL, record TEXT NOT NULL, grade INTEGER NOT NULL,
    judge TEXT NOT NULL, judged TEXT NOT NULL, title TEXT NOT NULL, PRIMARY KEY (set_id, topic, record),
    FOREIGN KEY (set_id, topic) REFERENCES topics ON DELETE CASCADE);
CREATE TABLE runs (
    id INTEGER PRIMARY KEY AUTOINCREMENT, set_id INTEGER NOT NULL REFERENCES sets ON DELETE CASCADE,
    name TEXT NOT NULL, created TEXT NOT NULL, author TEXT NOT NULL, measures TEXT NOT NULL, body BLOB NOT NULL)
"""
_HEADING_TEST = "CREATE TABLE heading_test (id INTEGER PRIMARY KEY CHECK (id = 1), body BLOB NOT NULL)"


class LabStore:
    """The lab's database. Each call is a transaction on its own connection, so processes may share the file."""

    def __init__(self, folder: Path) -> None:
        self.path = folder / FILE
        self._database = Database(self.path, [statements(_SCHEMA), statements(_HEADING_TEST)], patience=30)

    def test_sets(self) -> list[TestSet]:
        """Every test set, the oldest first."""
        with self._open() as db:
            rows = db.execute(
                "SELECT id, name, description, model_labelled, created,"
                " (SELECT count(*) FROM topics WHERE set_id = sets.id),"
                " (SELECT count(*) FROM judgments WHERE set_id = sets.id) FROM sets ORDER BY id"
            )
            return [TestSet(row[0], row[1], row[2], bool(row[3]), *row[4:]) for row in rows]

    def test_set(self, set_id: int) -> TestSet:
        """The test set with this number. Raises `NotFound` if there is none."""
        for found in self.test_sets():
            if found.id == set_id:
                return found
        raise _no_set(set_id)

    def create_set(
        self,
        name: str,
        description: str = "",
        model_labelled: bool = False,
        topics: Iterable[Topic] = (),
        judgments: Iterable[Judgment] = (),
    ) -> TestSet:
        """Store a new test set under a name that no other has, and return it."""
        with self._open(write=True) as db:
            (set_id,) = db.execute(
                "INSERT INTO sets (name, description, model_labelled, created) VALUES (?, ?, ?, ?) RETURNING id",
                (_free_name(db, name), description, model_labelled, now()),
            ).fetchall()[0]
            _put(db, set_id, topics, judgments)
        return self.test_set(set_id)

    def rename_set(self, set_id: int, name: str, description: str) -> None:
        """Change a test set's name and description."""
        with self._open(set_id, write=True) as db:
            values = _free_name(db, name, set_id), description, set_id
            db.execute("UPDATE sets SET name = ?, description = ? WHERE id = ?", values)

    def delete_set(self, set_id: int) -> None:
        """Delete a test set with its topics, judgments and runs."""
        with self._open(set_id, write=True) as db:
            db.execute("DELETE FROM sets WHERE id = ?", (set_id,))

    def topics(self, set_id: int) -> list[Topic]:
        """A test set's topics, in the order in which they were added."""
        with self._open(set_id) as db:
            rows = db.execute("SELECT id, query, need, field FROM topics WHERE set_id = ? ORDER BY rowid", (set_id,))
            return [Topic(*row) for row in rows]

    def topic(self, set_id: int, topic_id: str) -> Topic:
        """One topic of a test set. Raises `NotFound` if there is none."""
        for found in self.topics(set_id):
            if found.id == topic_id:
                return found
        raise _no_topic(topic_id)

    def add_topic(self, set_id: int, query: str, need: str = "", field: str = "all") -> Topic:
        """Add a topic under a number that the set never gave before, so that saved runs confuse no topics."""
        with self._open(set_id, write=True) as db:
            (last,) = db.execute("SELECT last_number FROM sets WHERE id = ?", (set_id,)).fetchone()
            topic = Topic(str(last + 1), query.strip(), need.strip(), field)
            _put(db, set_id, [topic], ())
        return topic

    def put(self, set_id: int, topics: Iterable[Topic] = (), judgments: Iterable[Judgment] = ()) -> None:
        """Add or replace topics and judgments: all of them, or none. A replaced topic keeps its judgments."""
        with self._open(set_id, write=True) as db:
            _put(db, set_id, topics, judgments)

    def merge_topics(self, set_id: int, topics: Sequence[Topic]) -> list[Topic]:
        """Add topics without changing one that the set has, except to give it a need that it lacks.

        If the set or one of its saved runs has other topics under some of the same identifiers, nothing is added,
        and those topics are returned.
        """
        with self._open(set_id, write=True) as db:
            rows = db.execute("SELECT id, query, need, field FROM topics WHERE set_id = ?", (set_id,))
            own = {row[0]: Topic(*row) for row in rows}
            bodies = db.execute("SELECT body FROM runs WHERE set_id = ? ORDER BY id", (set_id,))
            taken = {result.topic.id: result.topic for (body,) in bodies for result in _run(body).results} | own
            clashes = [taken[one.id] for one in topics if one.id in taken and not taken[one.id].agrees_with(one)]
            if not clashes:
                pairs = ((own.get(one.id, one), one.need) for one in topics)
                _put(db, set_id, [msgspec.structs.replace(kept, need=kept.need or need) for kept, need in pairs], ())
        return clashes

    def unused_name(self, wanted: str) -> str:
        """A name that no test set has: this one, with a number after it if need be."""
        taken = {one.name for one in self.test_sets()}
        wanted = " ".join(wanted.split())
        names = chain([wanted], (f"{wanted} ({number})" for number in count(2)))
        return next(name for name in names if name not in taken)

    def delete_topic(self, set_id: int, topic_id: str) -> None:
        """Delete a topic with its judgments."""
        with self._open(set_id, write=True) as db:
            db.execute("DELETE FROM topics WHERE set_id = ? AND id = ?", (set_id, topic_id))

    def judgments(self, set_id: int, topic_id: str | None = None) -> list[Judgment]:
        """A test set's judgments, or those of one of its topics."""
        with self._open(set_id) as db:
            rows = db.execute(
                "SELECT topic, record, grade, judge, judged, title FROM judgments"
                " WHERE set_id = :set AND (:topic IS NULL OR topic = :topic) ORDER BY rowid",
                {"set": set_id, "topic": topic_id},
            )
            return [Judgment(*row) for row in rows]

    def unjudge(self, set_id: int, topic_id: str, record: str) -> None:
        """Remove the judgment of one record for one topic."""
        with self._open(set_id, write=True) as db:
            db.execute("DELETE FROM judgments WHERE (set_id, topic, record) = (?, ?, ?)", (set_id, topic_id, record))

    def save_run(self, set_id: int, run: Run, author: str = "") -> Run:
        """Store a run, and return it with its new `id`."""
        measures = msgspec.json.encode(run.measures).decode()
        body = zlib.compress(msgspec.json.encode(run))
        with self._open(set_id, write=True) as db:
            (run_id,) = db.execute(
                "INSERT INTO runs VALUES (NULL, ?, ?, ?, ?, ?, ?) RETURNING id",
                (set_id, run.name, run.created, author, measures, body),
            ).fetchall()[0]
        return msgspec.structs.replace(run, id=run_id)

    def runs(self, set_id: int) -> list[RunSummary]:
        """The summaries of a test set's saved runs, the newest first."""
        with self._open(set_id) as db:
            rows = db.execute(
                "SELECT id, name, created, author, measures, body FROM runs WHERE set_id = ? ORDER BY id DESC",
                (set_id,),
            )
            return [
                RunSummary(run_id, set_id, name, created, author, msgspec.json.decode(measures), _run(body).list_name)
                for run_id, name, created, author, measures, body in rows
            ]

    def run(self, set_id: int, run_id: int) -> Run:
        """A run as it was saved. `measures.measure` brings it up to date with the judgments."""
        with self._open(set_id) as db:
            row = db.execute("SELECT body FROM runs WHERE set_id = ? AND id = ?", (set_id, _key(run_id))).fetchone()
        if row is None:
            raise NotFound(_("There is no run %(id)s.", id=run_id))
        return msgspec.structs.replace(_run(row[0]), id=run_id)

    def delete_run(self, set_id: int, run_id: int) -> None:
        """Delete a saved run."""
        with self._open(set_id, write=True) as db:
            db.execute("DELETE FROM runs WHERE set_id = ? AND id = ?", (set_id, _key(run_id)))

    def save_heading_test(self, test: HeadingTest) -> None:
        """Store a heading test in place of the last one."""
        with self._open(write=True) as db:
            db.execute("REPLACE INTO heading_test VALUES (1, ?)", (zlib.compress(msgspec.json.encode(test)),))

    def heading_test(self) -> HeadingTest | None:
        """The last heading test, or None if none was made."""
        with self._open() as db:
            row = db.execute("SELECT body FROM heading_test").fetchone()
        return msgspec.json.decode(zlib.decompress(row[0]), type=HeadingTest) if row else None

    @contextmanager
    def _open(self, set_id: int | None = None, write: bool = False) -> Iterator[sqlite3.Connection]:
        with self._database.transaction(write) as db:
            if set_id is not None and not db.execute("SELECT 1 FROM sets WHERE id = ?", (_key(set_id),)).fetchall():
                raise _no_set(set_id)
            yield db


def _run(body: bytes) -> Run:
    """The run that a row of `runs` holds."""
    return msgspec.json.decode(zlib.decompress(body), type=Run)


def _key(number: int) -> int:
    """A number too large for SQLite names no row."""
    return number if 0 <= number < 1 << 63 else -1


def _free_name(db: sqlite3.Connection, name: str, own: int = -1) -> str:
    if not (name := " ".join(name.split())):
        raise LabError(_("A test set needs a name."))
    if db.execute("SELECT 1 FROM sets WHERE name = ? AND id != ?", (name, own)).fetchall():
        raise LabError(_("There is already a test set named “%(name)s”.", name=name))
    return name


def _put(db: sqlite3.Connection, set_id: int, topics: Iterable[Topic], judgments: Iterable[Judgment]) -> None:
    for topic in topics:
        topic.check()
        db.execute(
            "INSERT INTO topics VALUES (?, ?, ?, ?, ?)"
            " ON CONFLICT DO UPDATE SET query = excluded.query, need = excluded.need, field = excluded.field",
            (set_id, topic.id, topic.query, topic.need, topic.field),
        )
        if topic.id.isdecimal() and int(topic.id) < 1 << 62:
            db.execute("UPDATE sets SET last_number = max(last_number, ?) WHERE id = ?", (int(topic.id), set_id))
    known = {row[0] for row in db.execute("SELECT id FROM topics WHERE set_id = ?", (set_id,))}
    today = now()
    for one in judgments:
        one.check()
        if one.topic not in known:
            raise _no_topic(one.topic)
        db.execute(
            "INSERT INTO judgments VALUES (?, ?, ?, ?, ?, ?, ?) ON CONFLICT DO UPDATE SET grade = excluded.grade,"
            " judge = excluded.judge, judged = excluded.judged, title = coalesce(nullif(excluded.title, ''), title)",
            (set_id, one.topic, one.record, one.grade, one.judge, one.when or today, one.title),
        )


def _no_set(set_id: int) -> NotFound:
    return NotFound(_("There is no test set %(id)s.", id=set_id))


def _no_topic(topic_id: str) -> NotFound:
    return NotFound(_("There is no topic “%(id)s”.", id=topic_id))
