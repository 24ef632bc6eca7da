"""The one way to open a versioned SQLite file."""

import sqlite3
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

from indexer.support.errors import CatalogueError
from indexer.support.formats import refuse_later

Migration = Callable[[sqlite3.Connection], object]


def statements(script: str) -> Migration:
    """A migration in plain SQL. `executescript` would end the transaction."""
    return lambda db: [db.execute(statement) for statement in script.split(";")]


@dataclass(frozen=True)
class Database:
    """A SQLite file, and the migrations that bring it to the current format."""

    path: Path
    migrations: Sequence[Migration]
    """The first makes the tables, and each further one the next format. A file's format is how many it has had."""
    patience: float
    """Seconds to wait for another writer."""
    create: bool = True
    """Whether a writer makes the file if there is none."""

    @contextmanager
    def transaction(self, write: bool = False) -> Iterator[sqlite3.Connection]:
        """A transaction on a connection of its own, so that threads and processes may share the file.

        A reader changes nothing, and so works in a read-only folder: a file that is absent or of an earlier format is
        brought up to date in memory. A writer migrates the file itself.
        """
        try:
            with ExitStack() as stack:
                db = stack.enter_context(closing(self._connect(write)))
                db.execute("PRAGMA foreign_keys = ON")
                db.execute("PRAGMA secure_delete = ON")
                # A reader that turned writer halfway could deadlock with another.
                db.execute("BEGIN IMMEDIATE" if write else "BEGIN")
                (found,) = db.execute("PRAGMA user_version").fetchone()
                refuse_later(self.path, found, len(self.migrations))
                if found < len(self.migrations):
                    if not write:
                        stored, db = db, stack.enter_context(closing(_in_memory()))
                        stored.backup(db)
                        db.execute("BEGIN")
                    for migrate in self.migrations[found:]:
                        migrate(db)
                    db.execute(f"PRAGMA user_version = {len(self.migrations)}")
                yield db
                db.execute("COMMIT")
        except (sqlite3.Error, OSError) as error:
            raise CatalogueError(f"{self.path}: {error}") from error

    def _connect(self, write: bool) -> sqlite3.Connection:
        if not write and not self.path.exists():
            return _in_memory()
        if creating := write and self.create:
            self.path.parent.mkdir(parents=True, exist_ok=True)
        # Even a reader asks for `rw`, to roll back what a crash left. SQLite settles for reading if it must.
        address = f"{self.path.absolute().as_uri()}?mode={'rwc' if creating else 'rw'}"
        return sqlite3.connect(address, uri=True, timeout=self.patience, isolation_level=None)


def _in_memory() -> sqlite3.Connection:
    return sqlite3.connect(":memory:", isolation_level=None)
