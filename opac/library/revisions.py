"""Things that managers edit in the browser, such as shelves and pages, each kept with its last few versions."""

import logging
import re
from collections import Counter
from collections.abc import Callable, Container
from pathlib import Path
from typing import Any, Generic, TypeVar

import msgspec

from indexer.support.errors import CatalogueError
from indexer.text.words import words
from opac.watched import WatchedFile, now

T = TypeVar("T")
KEPT = 10
"""How many versions of one thing are kept, the current one included."""
MAX_SLUG = 60

_log = logging.getLogger(__name__)


class Revision(msgspec.Struct, Generic[T], frozen=True):
    """One version of a thing. The slug names the thing in addresses, and never changes."""

    slug: str
    content: T | None
    """None if this version is its deletion."""
    author: str
    when: str


class RevisedFile(WatchedFile[Revision[T]]):
    """A file of things of one type, by slug."""

    def __init__(self, path: Path, version: int, kind: type[T]) -> None:
        entry: Any = Revision[kind]  # type: ignore[valid-type]
        super().__init__(path, version, entry)
        self._read: tuple[object, dict[str, T]] = ("not read yet", {})

    def current(self) -> dict[str, T]:
        """The things as they stand, the latest changed first. Raises `CatalogueError` if the file is damaged."""
        return _standing(self.history())

    def for_patrons(self) -> dict[str, T]:
        """Like `current`, but read only when the file changes. If it is damaged, the last sound state stays."""
        stamp, things = self._read
        if (fresh := self.stamp()) != stamp:
            try:
                things = self.current()
            except CatalogueError as error:
                _log.warning("%s", error)
            self._read = (fresh, things)
        return things

    def versions(self, slug: str) -> list[Revision[T]]:
        """The kept versions of one thing, the latest first."""
        return [one for one in self.history() if one.slug == slug]

    def deleted(self) -> list[Revision[T]]:
        """The last version that each deleted thing had."""
        history = self.history()
        standing = _standing(history)
        last = {one.slug: one for one in reversed(history) if one.content is not None}
        return [one for slug, one in last.items() if slug not in standing]

    def add(self, name: str, content: T, author: str, reserved: Container[str] = ()) -> str:
        """Keep a new thing, and return its slug: one made from its name, that nothing has ever had here."""
        slug = ""

        def with_it(history: list[Revision[T]]) -> list[Revision[T]]:
            nonlocal slug
            used = {one.slug for one in history}
            slug = _free_slug(name, lambda tried: tried in used or tried in reserved)
            return [Revision(slug, content, author, now()), *history]

        self._change(with_it)
        return slug

    def save(self, slug: str, content: T | None, author: str) -> None:
        """Keep a new version of a thing. None deletes it."""
        self._change(lambda history: _trimmed([Revision(slug, content, author, now()), *history]))


def _standing(history: list[Revision[T]]) -> dict[str, T]:
    latest: dict[str, T | None] = {}
    for one in history:
        latest.setdefault(one.slug, one.content)
    return {slug: content for slug, content in latest.items() if content is not None}


def _trimmed(history: list[Revision[T]]) -> list[Revision[T]]:
    seen: Counter[str] = Counter()
    kept = []
    for one in history:
        seen[one.slug] += 1
        if seen[one.slug] <= KEPT:
            kept.append(one)
    return kept


def _free_slug(name: str, is_taken: Callable[[str], bool]) -> str:
    """The name in plain letters and dashes, followed by a number if that is taken."""
    from unidecode import unidecode

    plain = re.sub(r"[^a-z0-9]+", "-", unidecode(" ".join(words(name))).lower())
    stem = plain[:MAX_SLUG].strip("-") or "n"
    slug, number = stem, 1
    while is_taken(slug):
        number += 1
        slug = f"{stem}-{number}"
    return slug
