import os
import sqlite3
import tempfile
from contextlib import closing, contextmanager
from pathlib import Path

import pytest

from indexer.support.errors import CatalogueError, NewerFormat
from opac.database import Database, statements
from opac.evaluation.store import LabStore
from opac.library.accounts import Accounts
from opac.library.searches import Search, Searches, today
from opac.search.local.weights import PublishedWeights

FIRST = statements("CREATE TABLE notes (text); INSERT INTO notes VALUES ('kept')")
SECOND = statements("ALTER TABLE notes ADD COLUMN author DEFAULT 'nobody'")


def notes(path, *migrations, write=False):
    with Database(path, migrations, 1).transaction(write) as db:
        return db.execute("SELECT * FROM notes").fetchall()


@pytest.fixture
def folder():
    """Unlike `tmp_path`, another user can reach it."""
    with tempfile.TemporaryDirectory() as name:
        yield Path(name)


@contextmanager
def read_only(folder):
    """Permissions do not bind root, who therefore becomes another user for the while."""
    user = os.geteuid()
    for path in (folder, *folder.iterdir()):
        path.chmod(0o555)
    os.seteuid(user or 65534)
    try:
        yield
    finally:
        os.seteuid(user)


def test_a_reader_sees_the_latest_format_and_only_a_writer_stores_it(tmp_path):
    path = tmp_path / "notes?.sqlite"
    assert notes(path, FIRST) == [("kept",)] and not path.exists()
    notes(path, FIRST, write=True)
    before = path.read_bytes()
    assert notes(path, FIRST, SECOND) == [("kept", "nobody")] and path.read_bytes() == before
    assert notes(path, FIRST, SECOND, write=True) == [("kept", "nobody")]
    for write in (False, True):
        with pytest.raises(NewerFormat, match=r"notes\?\.sqlite has format version 2"):
            notes(path, FIRST, write=write)


def test_a_failed_migration_changes_nothing(tmp_path):
    notes(path := tmp_path / "notes.sqlite", FIRST, write=True)
    with pytest.raises(CatalogueError, match=r"notes\.sqlite"):
        notes(path, FIRST, statements("DELETE FROM notes; NONSENSE"), write=True)
    assert notes(path, FIRST) == [("kept",)]


def test_everything_is_read_in_a_read_only_folder(folder):
    Accounts(folder).add("alice", "a long enough password")
    LabStore(folder).create_set("Essai")
    PublishedWeights(folder).publish({"title": 9})
    Searches(folder, 30).count([Search("licorne", "all", today(), failed=True, in_totals=False)])
    with closing(sqlite3.connect(folder / "searches.sqlite")) as db, db:
        db.execute("INSERT INTO misses VALUES ('2001-01-01', 'expired', 'all', 5, 0)")
    with read_only(folder):
        assert Accounts(folder).names() == ["alice"]
        assert [one.name for one in LabStore(folder).test_sets()] == ["Essai"]
        assert LabStore(folder / "absent").test_sets() == []
        assert PublishedWeights(folder).current() == {"title": 9}
        Searches(folder, 30).expire()
        assert [one.query for one in Searches(folder, 30).failures(5)] == ["licorne"]
        with pytest.raises(CatalogueError, match="readonly"):
            LabStore(folder).create_set("Autre")
