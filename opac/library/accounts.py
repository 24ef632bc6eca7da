"""Staff accounts, their sessions and their failed logins: `accounts.sqlite`, which every worker shares."""

import hashlib
import os
import re
import secrets
import sqlite3
import time
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Literal

from werkzeug.security import check_password_hash, generate_password_hash

from indexer.support.durable import create_private
from indexer.support.errors import CatalogueError, SommaireError
from indexer.support.i18n import _
from opac.database import Database, statements

Role = Literal["manager", "judge", "contributor"]
"""A contributor adds tables of contents, and a judge works in the lab. A manager may do everything."""

MIN_PASSWORD = 10
MAX_PASSWORD = 1000
MAX_NAME = 64
SESSION_SECONDS = 12 * 3600
THROTTLE_SECONDS = 15 * 60
MAX_FAILURES = {"name = :name AND address = :address": 5, "name = :name": 20, "address = :address": 50}
"""The failed logins allowed within `THROTTLE_SECONDS`, by SQL condition.

The first limit is the lowest, so that one machine cannot lock a colleague out.
"""

_TABLES = (
    "secret (value TEXT NOT NULL)",
    "accounts (name TEXT PRIMARY KEY, hash TEXT NOT NULL)",
    "sessions (digest TEXT PRIMARY KEY, name TEXT NOT NULL, expires REAL NOT NULL)",
    "failures (name TEXT NOT NULL, address TEXT NOT NULL, at REAL NOT NULL)",
)
_ROLES = statements(
    "ALTER TABLE accounts ADD COLUMN role TEXT NOT NULL DEFAULT 'manager';"
    "CREATE TABLE spent_invitations (digest TEXT NOT NULL)"
)


class AccountError(SommaireError):
    """A name or a password is refused, or the file of accounts cannot be used."""


class Throttled(SommaireError):
    """Too many logins have failed lately."""


class Accounts:
    """The staff accounts of one catalogue folder. Only `add` creates their file."""

    def __init__(self, folder: Path) -> None:
        self.path = folder / "accounts.sqlite"
        self._database = Database(self.path, [_first_format, _ROLES], patience=15, create=False)

    def names(self) -> list[str]:
        """The names of all accounts, in order."""
        return list(self.roles())

    def roles(self) -> dict[str, Role]:
        """The role of each account, by name."""
        if not os.path.exists(self.path):
            return {}
        with self._open() as db:
            return dict(db.execute("SELECT name, role FROM accounts ORDER BY name"))

    def exists(self, name: str) -> bool:
        """Whether an account has this name, whatever its case."""
        return _normal_name(name) in self.names()

    def secret(self) -> str:
        """The key that signs cookies and forms."""
        with self._open() as db:
            return str(db.execute("SELECT value FROM secret").fetchone()[0])

    def add(
        self,
        name: str,
        password: str,
        role: Role | None = None,
        invitation: str | None = None,
        spared_session: str = "",
    ) -> bool:
        """Create an account, or else reset its password and end its sessions. True if it is new.

        With no `role`, an account keeps its own, and a new one is a manager. An invitation makes only the first.
        The session whose token is `spared_session` goes on.
        """
        name = _normal_name(name)
        if len(name) > MAX_NAME or not re.fullmatch(r"\w[\w.@-]*", name):
            raise AccountError(_("A name has up to %(limit)s letters, digits or signs among . @ - _", limit=MAX_NAME))
        if not MIN_PASSWORD <= len(password) <= MAX_PASSWORD:
            raise AccountError(
                _("A password has from %(least)s to %(most)s characters.", least=MIN_PASSWORD, most=MAX_PASSWORD)
            )
        hashed = generate_password_hash(_composed(password), "scrypt")
        self._create()
        with self._open(write=True) as db:
            if invitation is not None:
                if _is_used(db, invitation) or db.execute("SELECT 1 FROM accounts").fetchone():
                    raise AccountError(_("This link is no longer valid."))
                db.execute("INSERT INTO spent_invitations VALUES (?)", (_digest(invitation),))
            existing = db.execute("SELECT role FROM accounts WHERE name = ?", (name,)).fetchone()
            _delete_account(db, name, spared_session)
            role = role or (existing[0] if existing else "manager")
            db.execute("INSERT INTO accounts VALUES (?, ?, ?)", (name, hashed, role))
        return not existing

    def set_role(self, name: str, role: Role) -> None:
        """Change the role of an account. Raises `AccountError` if there is no such account."""
        with self._open(write=True) as db:
            if not db.execute("UPDATE accounts SET role = ? WHERE name = ?", (role, _normal_name(name))).rowcount:
                raise AccountError(_("There is no account named “%(name)s”.", name=name))

    def invitation_is_used(self, invitation: str) -> bool:
        """Whether this invitation has already created an account."""
        with self._open() as db:
            return _is_used(db, invitation)

    def remove(self, name: str) -> None:
        """Delete an account and end its sessions. Raises `AccountError` if there is no such account."""
        if not self.exists(name):
            raise AccountError(_("There is no account named “%(name)s”.", name=name))
        with self._open(write=True) as db:
            _delete_account(db, _normal_name(name))

    def log_in(self, name: str, password: str, address: str) -> str | None:
        """The token of a new session, or None if the name or the password is wrong."""
        name, now = _normal_name(name)[: MAX_NAME + 1], time.time()
        attempt = {"name": name, "address": address, "at": now}
        # An attempt counts as failed until proved right, so that simultaneous ones cannot pass the limit.
        with self._open(write=True) as db:
            db.execute("DELETE FROM failures WHERE at < ?", (now - THROTTLE_SECONDS,))
            db.execute("DELETE FROM sessions WHERE expires < ?", (now,))
            for condition, limit in MAX_FAILURES.items():
                if db.execute(f"SELECT count(*) FROM failures WHERE {condition}", attempt).fetchone()[0] >= limit:
                    minutes = THROTTLE_SECONDS // 60
                    raise Throttled(_("Too many failed attempts. Try again in %(minutes)s minutes.", minutes=minutes))
            db.execute("INSERT INTO failures VALUES (:name, :address, :at)", attempt)
            row = db.execute("SELECT hash FROM accounts WHERE name = ?", (name,)).fetchone()
        if not check_password_hash(row[0] if row else _dummy_hash(), _composed(password)) or not row:
            return None
        token = secrets.token_urlsafe(32)
        with self._open(write=True) as db:
            db.execute("DELETE FROM failures WHERE name = :name AND address = :address", attempt)
            # Nothing is inserted if the password was reset in the meantime.
            opened = db.execute(
                "INSERT INTO sessions SELECT ?, name, ? FROM accounts WHERE name = ? AND hash = ?",
                (_digest(token), now + SESSION_SECONDS, name, row[0]),
            )
            return token if opened.rowcount else None

    def session_owner(self, token: str) -> str | None:
        """The name of the account that this session belongs to, or None if the session has ended."""
        with self._open() as db:
            query = "SELECT name FROM sessions WHERE digest = ? AND expires > ?"
            row = db.execute(query, (_digest(token), time.time())).fetchone()
        return row[0] if row else None

    def log_out(self, token: str) -> None:
        """End the session that has this token."""
        with self._open(write=True) as db:
            db.execute("DELETE FROM sessions WHERE digest = ?", (_digest(token),))

    def _create(self) -> None:
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            if not self.path.exists():
                create_private(self.path)
        except OSError as error:
            raise self._unusable(error.strerror) from error

    @contextmanager
    def _open(self, write: bool = False) -> Iterator[sqlite3.Connection]:
        try:
            with self._database.transaction(write) as db:
                yield db
        except CatalogueError as error:
            raise self._unusable(error.__cause__ or str(error).rstrip(".")) from error

    def _unusable(self, cause: object) -> AccountError:
        return AccountError(_("The accounts in %(file)s cannot be used: %(cause)s.", file=self.path, cause=cause))


def _first_format(db: sqlite3.Connection) -> None:
    for table in _TABLES:
        db.execute(f"CREATE TABLE {table}")
    db.execute("INSERT INTO secret VALUES (?)", (secrets.token_hex(32),))


def _is_used(db: sqlite3.Connection, invitation: str) -> bool:
    return bool(db.execute("SELECT 1 FROM spent_invitations WHERE digest = ?", (_digest(invitation),)).fetchone())


def _delete_account(db: sqlite3.Connection, name: str, spared_session: str = "") -> None:
    db.execute("DELETE FROM sessions WHERE name = ? AND digest != ?", (name, _digest(spared_session)))
    db.execute("DELETE FROM failures WHERE name = ?", (name,))
    db.execute("DELETE FROM accounts WHERE name = ?", (name,))


def _composed(text: str) -> str:
    return unicodedata.normalize("NFC", text.encode("utf-8", "replace").decode())


def _normal_name(name: str) -> str:
    return _composed(name).strip().lower()


def _digest(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()


@cache
def _dummy_hash() -> str:
    """The hash to check for an unknown name, which then takes as long to refuse as a known one."""
    return generate_password_hash(secrets.token_hex(), "scrypt")
