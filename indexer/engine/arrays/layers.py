"""A generation's arrays, as searching sees them.

Writing `arrays` takes as long as the catalogue is large. So a small update links to the previous one, describes its
own segments alone in `recent.arrays`, and puts in `changes.arrays` what joins the two:

- `live` and `averages`, for the whole;
- `column.NAME`: the values that are new or have another label, and in `.ordinals` their places among all values;
- `column.NAME.inserted`: the places of the new ones;
- `column.NAME.recent`: the place of each value of `recent.arrays`;
- `column.NAME.lost`: the ordinals in `arrays` that deleted records held.
"""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from indexer import schema
from indexer.engine.arrays.assemble import averages
from indexer.engine.arrays.checked import MappedFile
from indexer.engine.arrays.columns import Column, Layer
from indexer.engine.arrays.lexicon import Lexicon
from indexer.engine.arrays.pack import Array, Pack, PackWriter, offsets_of, writing
from indexer.engine.arrays.spellings import Spellings
from indexer.engine.arrays.strings import Strings, key_of, write_strings
from indexer.text.keys import preferred_label

SETTLED, RECENT, CHANGES = "arrays", "recent.arrays", "changes.arrays"


class Layers:
    """A generation's settled arrays and, after a small update, its recent ones."""

    def __init__(self, files: Mapping[str, MappedFile], sizes: Sequence[int]) -> None:
        """`sizes` are those of the segments."""
        self.settled = Pack(files[SETTLED])
        self.recent = Pack(files[RECENT]) if RECENT in files else None
        self._changes = Pack(files[CHANGES]) if self.recent else self.settled
        self.live, self.averages = self._changes["live"], self._changes["averages"]
        self.first_recent = int(offsets_of(list(sizes)).searchsorted(len(self.settled.unchecked("live"))))
        """The first segment that is not settled."""
        self.lexicons = [Lexicon(self.settled), *([Lexicon(self.recent, self.first_recent)] if self.recent else [])]

    @cached_property
    def lengths(self) -> list[Array]:
        """For each layer, a table of lengths by field and document."""
        return [pack["lengths"].reshape(len(self.averages), -1) for pack in (self.settled, self.recent) if pack]

    def column(self, name: str) -> Column:
        """One column, over both layers."""
        settled = Column(self.settled, name := f"column.{name}")
        return _Joined(settled, Column(self.recent, name), self._changes, name) if self.recent else settled


class _Amended(Strings):
    """The settled values of a column, with the new and relabelled ones in their places."""

    def __init__(self, settled: Strings, changes: Pack, name: str) -> None:
        self._settled, self._own = settled, Strings(changes, name)
        self._places = {ordinal: place for place, ordinal in enumerate(changes[f"{name}.ordinals"].tolist())}
        self._inserted: list[int] = changes[f"{name}.inserted"].tolist()
        self.size, self._bisector = settled.size + len(self._inserted), None

    def __getitem__(self, ordinal: int) -> bytes:
        if ordinal in self._places:
            return self._own[self._places[ordinal]]
        return self._settled[ordinal - bisect_left(self._inserted, ordinal)]

    def __iter__(self) -> Iterator[bytes]:
        settled, inserted, done = iter(self._settled), set(self._inserted), 0
        for ordinal, value in zip(self._places, self._own, strict=True):
            yield from islice(settled, ordinal - done)
            yield value
            if ordinal not in inserted:
                next(settled)  # It had another label.
            done = ordinal + 1
        yield from settled

    def position(self, key: bytes) -> int:
        own = self._own.position(key)
        before = bisect_left(self._inserted, own, key=self._places.__getitem__)
        return self._settled.position(key) + before


class _Joined(Column):
    """A column over two layers. Each keeps its own ordinals, in the file that processes share. Deleted records still
    hold their values.
    """

    def __init__(self, settled: Column, recent: Column, changes: Pack, name: str) -> None:
        self._settled, self._recent = settled, recent
        super().__init__(changes, name, _Amended(settled.values, changes, name) if f"{name}.text" in changes else None)

    def _moved(self) -> Array:
        return np.delete(np.arange(self.values.size, dtype=np.int32), self._read("inserted"))

    @cached_property
    def layers(self) -> list[Layer]:
        moved = self._moved() if len(self._read("inserted")) else None
        return [(*self._settled.layers[0][:2], moved), (*self._recent.layers[0][:2], self._read("recent"))]

    @cached_property
    def counts(self) -> Array:
        counts, moved = np.zeros(self.values.size, np.int32), self._moved()
        counts[moved] = self._settled.counts
        np.subtract.at(counts, moved[self._read("lost")], 1)
        np.add.at(counts, self._read("recent")[self._recent.ordinals], 1)
        return counts

    def holders(self, wanted: Sequence[int], within: Array | None) -> Array:
        docs = super().holders(wanted, within)
        return docs.compress(self._pack["live"].take(docs))

    def _every_holder(self, wanted: Sequence[int]) -> Array:
        inserted, before = self._read("inserted"), wanted
        if isinstance(wanted, range):
            before = range(*(end - int(inserted.searchsorted(end)) for end in (wanted.start, wanted.stop)))
        elif len(inserted):
            below, through = (inserted.searchsorted(wanted, side) for side in ("left", "right"))
            before = (wanted - below)[below == through].tolist()
        recent = self._recent.holders(self._among(self._read("recent"), wanted).nonzero()[0].tolist(), None)
        return np.concatenate([self._settled.holders(before, None), recent + self._settled._size])


def write_changes(path: Path, settled: Pack, live: Array, recent: Pack) -> None:
    """Write the file that joins the two layers. `live` says which of the settled records are not deleted."""
    deleted = (settled["live"] & ~live).nonzero()[0]
    with writing(path) as pack:
        pack.add("live", np.concatenate([live, recent["live"]]))
        tables = [one["lengths"].reshape(len(schema.FIELDS), -1) for one in (settled, recent)]
        pack.add("averages", averages(tables, [live, recent["live"]]))
        for name in schema.COLUMNS:
            _write_column(pack, f"column.{name}", settled, live, deleted, recent)


def _write_column(pack: PackWriter, name: str, settled: Pack, live: Array, deleted: Array, recent: Pack) -> None:
    """Write what joins a column's settled and recent layers. The module's docstring lists the parts."""
    settled_column = Column(settled, name)
    recent_column = Column(recent, name)
    lost_ordinals, _sizes = settled_column.held_by(deleted)
    recent_ordinals = recent_column.counts.nonzero()[0].tolist()
    recent_values = {key_of(value): value for value in map(recent_column.values.__getitem__, recent_ordinals)}
    relabelled = Spellings(settled, name).relabelled(live)
    changes = _value_changes(settled_column, Counter(lost_ordinals.tolist()), relabelled, recent_values)

    recent_places = np.zeros(recent_column.values.size, np.int32)
    recent_places[recent_ordinals] = [changes.places[key] for key in recent_values]
    write_strings(pack, name, list(changes.values.values()))
    pack.add(f"{name}.ordinals", np.array(list(changes.values), np.int32))
    pack.add(f"{name}.inserted", np.array(changes.inserted, np.int32))
    pack.add(f"{name}.recent", recent_places)
    pack.add(f"{name}.lost", np.array(lost_ordinals, np.int32))


class _ValueChanges(NamedTuple):
    """How an update changes a column's sorted values. A place is an ordinal among those of both layers."""

    places: dict[bytes, int]
    """The place of each key that the update touches."""
    values: dict[int, bytes]
    """By place, in order, the values that are new or have another label."""
    inserted: list[int]
    """The places of the new keys."""


def _value_changes(
    settled: Column, losses: Counter[int], relabelled: dict[bytes, bytes], recent_values: dict[bytes, bytes]
) -> _ValueChanges:
    """Fit the recent and the relabelled values, both given by key, among the settled ones.

    `losses` counts, by settled ordinal, the holders that were deleted.
    """
    changes = _ValueChanges(places={}, values={}, inserted=[])
    for key in sorted(recent_values.keys() | relabelled.keys()):
        ordinal = settled.values.position(key)
        place = ordinal + len(changes.inserted)
        changes.places[key] = place
        settled_value = settled.values[ordinal] if ordinal < settled.values.size else None
        if settled_value is None or key_of(settled_value) != key:
            changes.inserted.append(place)
            changes.values[place] = recent_values[key]
            continue
        # The key is known. Its label is the best of those that live records still give it.
        spellings = set()
        if settled.counts[ordinal] > losses[ordinal]:
            spellings.add(relabelled.get(key, settled_value))
        if key in recent_values:
            spellings.add(recent_values[key])
        value = spellings.pop() if len(spellings) == 1 else preferred_label(spellings)
        if value != settled_value:
            changes.values[place] = value
    return changes
