"""Entries as a tree, and as a flat list with their levels."""

from collections.abc import Iterable, Iterator, Sequence

from indexer.contents.limits import MAX_ENTRIES
from indexer.contents.model import MAX_LEVELS, TableEntry
from indexer.support.errors import InputError
from indexer.support.notices import notice


def nested(entries: Iterable[tuple[float, TableEntry]]) -> list[TableEntry]:
    """The tree of entries given with their depths: each goes under the last one that is less deep.

    Entries below the last of `MAX_LEVELS` are kept at that level.
    """
    roots: list[TableEntry] = []
    ancestors: list[tuple[float, TableEntry]] = []
    for count, (depth, entry) in enumerate(entries, 1):
        if count > MAX_ENTRIES:
            raise InputError(notice("printed_too_many_entries", limit=MAX_ENTRIES))
        while ancestors and ancestors[-1][0] >= depth:
            ancestors.pop()
        siblings = ancestors[-1][1].children if ancestors else roots
        siblings.append(entry)
        if len(ancestors) < MAX_LEVELS - 1:
            ancestors.append((depth, entry))
    return roots


def flattened(entries: Sequence[TableEntry], level: int = 0) -> Iterator[tuple[int, TableEntry]]:
    """Every entry in reading order, with its level from 0."""
    for entry in entries:
        yield level, entry
        yield from flattened(entry.children, level + 1)
