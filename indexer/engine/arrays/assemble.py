"""Joins what is kept of the base generation and the new segments' `.part` files into one `arrays` file:

- `words` and `rows`: for each word, where its postings are in each field of each segment;
- `stems`: from a stem to the words that have it;
- `lengths`, `live`: by document;
- `column.NAME`: sorted values, the ordinals that each document holds, and each value's count. Where each
  document's ordinals start is left out if all hold one, or none;
- `column.NAME.spellings`: where a key has several labels, who gave which, so that a label leaves with its last record.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from indexer import schema
from indexer.engine.arrays.columns import Column
from indexer.engine.arrays.lexicon import ROW
from indexer.engine.arrays.merging import merge_strings
from indexer.engine.arrays.pack import Array, Pack, PackWriter, narrow, offsets_of, run_starts, writing
from indexer.engine.arrays.strings import Strings, read_list, write_list


class Base:
    """What a new generation keeps of the previous one."""

    def __init__(self, pack: Pack, sizes: Sequence[int]) -> None:
        self.pack, self.sizes = pack, np.array(sizes, np.int64)
        self.live = pack["live"].copy()
        self.kept_segments = np.ones(len(sizes), bool)

    @property
    def kept(self) -> Array:
        return self.kept_segments.repeat(self.sizes)


def assemble(path: Path, base: Base | None, parts: Sequence[Pack]) -> None:
    lengths = [part["lengths"].reshape(len(schema.FIELDS), -1) for part in parts]
    live = [np.ones(table.shape[1], bool) for table in lengths]
    if base:
        lengths.insert(0, base.pack["lengths"].reshape(len(schema.FIELDS), -1)[:, base.kept])
        live.insert(0, base.live[base.kept])
    with writing(path) as pack:
        pack.add("live", alive := _joined(live, bool))
        table = np.concatenate([np.empty((len(schema.FIELDS), 0), np.uint16), *lengths], axis=1)
        pack.add("lengths", table)
        # Averaged over the records that have the field, or a rare field would always seem long.
        pack.add("averages", np.array([row[alive & (row > 0)].mean() if row[alive].any() else 1 for row in table]))
        _directory(pack, base, parts)
        merge_strings(pack, "stems", Strings(base.pack, "stems") if base else None, (part["stems"] for part in parts))
        for name in schema.COLUMNS:
            _column(pack, f"column.{name}", base, parts, len(alive))
            for part in parts:
                part.file.release()


def _joined(arrays: Sequence[Array], kind: type | np.dtype[np.void]) -> Array:
    return np.concatenate([np.empty(0, kind), *arrays])


def _directory(pack: PackWriter, base: Base | None, parts: Sequence[Pack]) -> None:
    known = Strings(base.pack, "words") if base else None
    size, moved, maps, _contested = merge_strings(pack, "words", known, (part["words"] for part in parts))
    words, rows, first_new = [], [], 0
    if base:
        old = base.pack["rows"].view(ROW)
        kept = base.kept_segments[old["segment"]]
        words.append(moved.repeat(np.diff(base.pack["rows.starts"]))[kept])
        rows.append(old[kept])
        rows[0]["segment"] = (base.kept_segments.cumsum() - 1)[rows[0]["segment"]]
        first_new = int(base.kept_segments.sum())
    for segment, (part, ordinals) in enumerate(zip(parts, maps, strict=True), first_new):
        term, field, count, start, length = part["rows"].view("<u4").reshape(-1, 5).T
        new = np.empty(len(term), ROW)
        new["field"], new["segment"], new["count"], new["start"], new["size"] = (
            field,
            segment,
            count,
            start,
            length,
        )
        words.append(ordinals[term])
        rows.append(new)
        part.file.release()
    word = _joined(words, np.int32)
    pack.add("rows", _joined(rows, ROW)[word.argsort(kind="stable")].view(np.uint8))
    pack.add("rows.starts", narrow(offsets_of(np.bincount(word, minlength=size))))


class _Held(NamedTuple):
    """Pairs of a document and the place of its value in a list."""

    docs: Array
    places: Array
    values: Callable[[], Sequence[bytes] | Strings]


def _column(pack: PackWriter, name: str, base: Base | None, parts: Sequence[Pack], size: int) -> None:
    lists, held, first = [part[name] for part in parts], [], int(base.kept.sum()) if base else 0
    for part, data in zip(parts, lists, strict=True):
        sizes = part[f"{name}.sizes"]
        docs = np.arange(first, first := first + len(sizes), dtype=np.int32).repeat(sizes)
        held.append(_Held(docs, part[f"{name}.ordinals"], partial(read_list, data)))
    if base:
        plain, spelt, spellings = _kept(base, name)
        used = np.bincount(plain.places, minlength=(old := Strings(base.pack, name)).size)
        merged = merge_strings(pack, name, old, [*lists, spellings], used)
        held, maps = [plain, *held, spelt], [merged.moved, *merged.maps]
    else:
        merged = merge_strings(pack, name, None, lists)
        maps = merged.maps
    pack.add(f"{name}.spellings.keys", merged.contested.nonzero()[0].astype(np.int32))
    _write_spellings(pack, name, ((some, merged.contested[to]) for some, to in zip(held, maps, strict=True)))
    # Within a document, ordinals are sorted and distinct.
    pairs = _joined([some.docs for some in held], np.int64) << 32
    pairs |= _joined([to[some.places] for some, to in zip(held, maps, strict=True)], np.int32)
    pairs.sort(kind="stable")
    pairs = pairs[run_starts(pairs)]
    ordinals = (pairs & 0xFFFFFFFF).astype(np.int32)
    pack.add(f"{name}.ordinals", ordinals)
    if len(ordinals) and ((sizes := np.bincount(pairs >> 32, minlength=size)) != 1).any():
        pack.add(f"{name}.starts", narrow(offsets_of(sizes)))
    pack.add(f"{name}.counts", np.bincount(ordinals, minlength=merged.size).astype(np.int32))


def _kept(base: Base, name: str) -> tuple[_Held, _Held, Array]:
    """What the documents that stay hold: keys with one label, then those with several, and the list of these."""
    old, stays, numbers = Column(base.pack, name), base.kept & base.live, (base.kept.cumsum() - 1).astype(np.int32)
    sizes, spellings = np.diff(old.starts), read_list(base.pack[f"{name}.spellings"])
    plain = np.ones(old.values.size, bool)
    plain[base.pack[f"{name}.spellings.keys"]] = False
    chosen = stays.repeat(sizes) & plain[old.ordinals]
    docs, places = base.pack[f"{name}.spellings.docs"], base.pack[f"{name}.spellings.places"]
    left, places = np.unique(places[stays[docs]], return_inverse=True)
    spellings = [spellings[place] for place in left.tolist()]
    return (
        _Held(numbers.repeat(sizes)[chosen], old.ordinals[chosen], lambda: old.values),
        _Held(numbers[docs[stays[docs]]], places, lambda: spellings),
        np.frombuffer(b"\xff".join([*spellings, b""]), np.uint8),
    )


def _write_spellings(pack: PackWriter, name: str, held: Iterable[tuple[_Held, Array]]) -> None:
    """With each set of pairs comes which of its list's values have a contested key."""
    numbers: dict[bytes, int] = {}
    docs, places = [], []
    for some, contested in held:
        if contested.any():
            chosen, values = contested[some.places], some.values()
            distinct, which = np.unique(some.places[chosen], return_inverse=True)
            renumbered = [numbers.setdefault(values[place], len(numbers)) for place in distinct.tolist()]
            docs.append(some.docs[chosen])
            places.append(np.array(renumbered, np.int32)[which])
    write_list(pack, f"{name}.spellings", list(numbers))
    pack.add(f"{name}.spellings.docs", _joined(docs, np.int32))
    pack.add(f"{name}.spellings.places", _joined(places, np.int32))
