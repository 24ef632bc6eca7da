"""The alphabetical lists: a column's headings, with the vocabulary's rejected forms filed among them."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice, takewhile

from indexer.engine.query import Bucket
from indexer.schema import column_key
from indexer.support.i18n import N_
from indexer.text.keys import QUALIFIER, heading_start
from indexer.vocabulary.model import CompiledReference, Kind
from opac.search.request.lookups import Lookups
from opac.search.request.state import Choice

PAGE_SIZE = 40
MAX_SCAN = 4000
"""The most rejected forms read for one page. The page ends there, and the next one goes on from there."""
_BATCH = 250
_LONGEST_ARTICLE = 3


@dataclass(frozen=True)
class AlphabeticalList:
    """One of the A to Z lists."""

    name: str
    label: str
    column: str
    facet: str
    """The filter that finds an entry's records."""
    references: tuple[Kind, str] | None = None
    """The kind of rejected forms to file in the list, and the filter that finds their targets' records."""


LISTINGS = {
    listing.name: listing
    for listing in (
        AlphabeticalList("subjects", N_("Subjects"), "heading", "heading", ("subject", "concept")),
        AlphabeticalList("words", N_("Subject words"), "subject_word", "concept"),
        AlphabeticalList("authors", N_("Authors"), "author", "author", ("name", "author")),
        AlphabeticalList("titles", N_("Titles"), "title_entry", "title_entry", ("title", "title")),
        AlphabeticalList("series", N_("Series and sets"), "series", "series"),
    )
}


@dataclass(frozen=True)
class Target:
    """A heading that has records."""

    label: str
    count: int
    choice: Choice
    """The filter that finds exactly `count` records."""


@dataclass
class ListedHeading:
    """One line of a list: a heading, or a rejected form with where it leads."""

    key: str
    label: str
    own: Target | None = None
    """The records under this very heading. A rejected form usually has none."""
    see: list[Target] = field(default_factory=list)

    @property
    def word(self) -> str:
        """In the permuted index, the folded word under which the entry is filed."""
        return self.key.partition(QUALIFIER)[0]


@dataclass
class Page:
    """One page of a list."""

    entries: list[ListedHeading]
    previous: str | None
    """The key to go backwards from, if anything comes before."""
    next: str | None


def starting_key(lookups: Lookups, listing: AlphabeticalList, text: str) -> str:
    """Where typed text files. A title may be typed with its article."""
    key = heading_start(text)
    first, _, rest = key.partition(" ")
    if listing.column == "title_entry" and rest and len(first) <= _LONGEST_ARTICLE:
        for start in (key, rest):
            if any(bucket.key.startswith(start) for bucket in lookups.index.browse(listing.column, start, 1)):
                return start
    return key


def browse(
    lookups: Lookups, listing: AlphabeticalList, key: str, backwards: bool = False, size: int = PAGE_SIZE
) -> Page:
    """The entries from `key` on, or those just before it, in filing order."""
    entries, onward = _walk(lookups, listing, key, backwards, size)
    behind = None if _walk(lookups, listing, key, not backwards, 0)[1] is None else key
    return Page(entries[::-1], onward, behind) if backwards else Page(entries, behind, onward)


def _walk(
    lookups: Lookups, listing: AlphabeticalList, start: str, backwards: bool, size: int
) -> tuple[list[ListedHeading], str | None]:
    """Entries in walking order, and the key from which the walk would go on."""
    buckets = lookups.index.browse(listing.column, start, size + 1, backwards)
    entries = _headings(lookups, listing, buckets)
    reached = None
    if listing.references and (size or not buckets):
        kind, facet = listing.references
        forms = lookups.references.rejected_forms(kind, start, backwards)
        if len(buckets) > size:
            last = buckets[-1].key
            forms = takewhile(lambda form: form[0] > last if backwards else form[0] < last, forms)
        if edge := _file_references(lookups, facet, forms, entries, size):
            reached = edge[0] if backwards else edge[1]
    keys = sorted(entries, reverse=backwards)
    if reached is not None:
        keys = [key for key in keys if (key >= reached if backwards else key < reached)]
    if len(keys) > size:
        # A walk backwards begins just before its key; one forwards begins on it.
        reached = [start, *keys][size] if backwards else keys[size]
    return [entries[key] for key in keys[:size]], reached


def _headings(lookups: Lookups, listing: AlphabeticalList, buckets: list[Bucket]) -> dict[str, ListedHeading]:
    """The lines for a column's keys."""
    if listing.facet == listing.column:
        by_key = listing.column == "title_entry"
        return {
            b.key: ListedHeading(
                b.key, b.label, Target(b.label, b.count, (listing.facet, b.key if by_key else b.label))
            )
            for b in buckets
        }
    found = targets(lookups, listing.facet, [bucket.label for bucket in buckets])
    return {b.key: ListedHeading(b.key, b.label, found.get(b.label)) for b in buckets}


def _file_references(
    lookups: Lookups,
    facet: str,
    forms: Iterator[tuple[str, list[CompiledReference]]],
    entries: dict[str, ListedHeading],
    size: int,
) -> tuple[str, str] | None:
    """Add the forms that lead to records. If it stops early, returns the last key read and the first one unread."""
    read, filed, key = 0, 0, ""
    while filed <= size and read < MAX_SCAN and (batch := list(islice(forms, min(_BATCH, MAX_SCAN - read)))):
        read += len(batch)
        found = targets(lookups, facet, [reference.target for _key, compiled in batch for reference in compiled])
        for key, compiled in batch:
            if see := list(
                dict.fromkeys(found[reference.target] for reference in compiled if reference.target in found)
            ):
                entries.setdefault(key, ListedHeading(key, compiled[0].form)).see = see
                filed += 1
    return next(((key, unread) for unread, _compiled in forms), None)


def targets(lookups: Lookups, facet: str, labels: list[str]) -> dict[str, Target]:
    """Those of the labels that have records under a filter, in one look-up."""
    keys = {label: column_key(facet, label) for label in labels}
    buckets = lookups.index.buckets(facet, list(keys.values())) if keys else {}
    return {label: Target(label, buckets[key].count, (facet, label)) for label, key in keys.items() if key in buckets}
