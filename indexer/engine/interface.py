"""What an engine offers: a store of immutable generations, a draft of the next one, and an index to search."""

import re
import secrets
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

from msgspec import Struct

from indexer.engine.manifest import Manifest
from indexer.engine.query import Answer, Bucket, Keys, Query, Retrieval
from indexer.support.errors import SommaireError

GENERATION = re.compile(r"[0-9]{6}-[0-9a-f]{4}")
DELETED, STATEMENTS, WITHHELD = "deleted", "statements", "withheld"
"""The tables that are sources, as opposed to derived: deleted ids with their epochs, vocabularies as read, and the
records that the public must not get.
"""
JOINED = "joined"
"""By title, the numbers of its holdings records."""
ENRICHED = "enriched"
"""By title, which of the library's additions it has."""
K1 = 1.2
B = 0.75
MAX_PREFIX_TERMS = 5000
_KEYS_AT_ONCE = 5000


class TooManyTerms(SommaireError):
    """A prefix stands for more than `MAX_PREFIX_TERMS` words. The argument is the prefix."""


class Document(Struct):
    """One record, as an engine is given it."""

    id: str
    fields: dict[str, list[str]]
    """Text, for the engine to pass through `schema.analyser`."""
    columns: dict[str, list[str]]
    card: bytes
    """What a list of results needs."""
    source: bytes


class Table(ABC):
    """Read-only values, sorted by key."""

    @abstractmethod
    def get(self, keys: Sequence[str]) -> dict[str, bytes]:
        """The values of those keys that exist."""

    @abstractmethod
    def scan(self, start: str = "", backwards: bool = False) -> Iterator[tuple[str, bytes]]:
        """The keys and values from `start` on, or backwards from just before it."""


class Sources(ABC):
    """What a generation was made from, which can be read without its index. Reading raises `Damaged`."""

    name: str
    manifest: Manifest

    @abstractmethod
    def sources(self) -> Iterator[bytes]:
        """The source of every record in the index."""

    @abstractmethod
    def table(self, name: str) -> Table:
        """The table of that name. One that was never written is empty."""

    def check(self) -> None:
        """Check now whatever may be read later. Cheap once it has passed."""
        return  # An engine that checks its own files has nothing to add.


class Index(Sources):
    """One generation. It never changes, and is safe to share between threads."""

    size: int
    _whole: "Index | None" = None

    @abstractmethod
    def search(self, request: Retrieval) -> Answer:
        """The hits, total and facets that a request asks for."""

    @abstractmethod
    def browse(self, column: str, start: str, limit: int, backwards: bool = False) -> list[Bucket]:
        """Keys in use from `start` on, or backwards from just before it."""

    @abstractmethod
    def commonest(self, column: str, prefix: str, limit: int) -> list[Bucket]:
        """The keys with a prefix that the most records hold."""

    @abstractmethod
    def buckets(self, column: str, keys: Sequence[str]) -> dict[str, Bucket]:
        """The label and count of each of these keys that is in use."""

    @abstractmethod
    def similar_terms(self, term: str, edits: int) -> list[tuple[str, int, int]]:
        """Other terms within so many edits, each with its distance and roughly how often it occurs."""

    @abstractmethod
    def terms_matching(self, pattern: str, lengths: range) -> list[str]:
        """The terms of these lengths that a regular expression matches whole. It may use only `( | ) ? +`."""

    @abstractmethod
    def frequencies(self, terms: Sequence[str]) -> list[int]:
        """Roughly how many records hold each term."""

    @abstractmethod
    def within(self, query: Query) -> "Index":
        """The index as if it held only the records that match. Scores and terms stay those of the whole."""

    @property
    def whole(self) -> "Index":
        """The index that this one is `within`, or else itself."""
        return self._whole or self

    def commonest_of_each(self, column: str, prefixes: Sequence[str], limit: int) -> list[list[Bucket]]:
        """What `commonest` gives for each of the prefixes."""
        return [self.commonest(column, prefix, limit) for prefix in prefixes]

    def every_key(self, column: str) -> Iterator[Bucket]:
        """Every key of a column that is in use, in order."""
        start = ""
        while batch := self.browse(column, start, _KEYS_AT_ONCE):
            yield from batch
            start = batch[-1].key + "\x02"

    def touched(self) -> bool:
        """Whether something has written to its files since they were checked. Cheap enough to ask at every request."""
        return False

    def count(self, query: Query) -> int:
        """How many records match a query."""
        return self.search(Retrieval(query, limit=0)).total

    def source(self, record_id: str) -> bytes | None:
        """A record's encoded source, or None if the index does not have it."""
        hits = self.search(Retrieval(Keys("id", (record_id,)), limit=1, sources=True)).hits
        return hits[0].data if hits else None


class Draft(ABC):
    """The next generation. Nothing of it is seen before `Store.switch`."""

    name: str
    workspace: Path
    """For the caller's temporary files."""
    part_size: int
    """The most documents that one call of the part writer takes."""

    @abstractmethod
    def part_writer(self) -> Callable[[Iterable[Document]], Any]:
        """A function that another process may run. What it returns goes to `commit`."""

    @abstractmethod
    def put_table(self, name: str, items: Iterable[tuple[str, bytes]]) -> None:
        """Write a table from items sorted by key, in place of the base generation's."""

    @abstractmethod
    def table(self, name: str) -> Table:
        """One of the draft's tables, which another process may read."""

    def adopt(self, base: Index) -> bool:
        """Start from `base` after all, before any part is written. Returns whether the engine can."""
        return False

    @abstractmethod
    def delete(self, ids: Sequence[str]) -> None:
        """Remove records of the base generation."""

    @abstractmethod
    def reclaim(self, incoming: int) -> Iterator[bytes]:
        """Sources of records that the engine has dropped to tidy itself, and that must be written again.

        A draft with a base is asked once, after its deletions, and told how many other records will be written.
        """

    @abstractmethod
    def commit(self, parts: Sequence[Any], manifest: Manifest) -> None:
        """Make the generation whole and durable, and date it.

        The caller has closed its files in `workspace` and dropped the draft's tables: Windows neither removes nor
        renames a file that is open.
        """


class Store(ABC):
    """A catalogue's generations, one of which is live."""

    @abstractmethod
    def current(self) -> str | None:
        """The name of the live generation. Cheap enough to ask at every request."""

    @abstractmethod
    def generations(self) -> list[str]:
        """The names of the generations, oldest first."""

    @abstractmethod
    def open(self, name: str | None = None) -> Index:
        """A generation, the live one by default. Raises `CatalogueError` if there is none."""

    @abstractmethod
    def locked(self) -> AbstractContextManager[None]:
        """The lock to hold around any change. Refuses if another process holds it; clears a dead one's debris."""

    @abstractmethod
    def draft(self, base: Index | None = None) -> AbstractContextManager[Draft]:
        """An empty draft, or one that starts from `base`. It is discarded unless it was switched to."""

    @abstractmethod
    def switch(self, name: str) -> None:
        """Make a generation the live one, atomically."""

    @abstractmethod
    def remove(self, name: str) -> None:
        """Delete a generation."""

    @abstractmethod
    def verify(self, name: str) -> list[str]:
        """What is wrong with a generation as stored."""

    def open_sources(self, name: str | None = None) -> Sources:
        """A generation's sources, which can be read even if its index is damaged."""
        return self.open(name)

    def next_name(self) -> str:
        """A serial number, and a tag that keeps a server from mistaking a new catalogue for the one it replaced."""
        return f"{max((int(name[:6]) for name in self.generations()), default=0) + 1:06}-{secrets.token_hex(2)}"
