"""Joins what is kept of the base generation and the new segments' `.part` files into one `arrays` file:

- `words` and `rows`: for each word, where its postings are in each field of each segment;
- `stems`: from a stem to the words that have it;
- `lengths`, `live`: by document;
- `column.NAME`: sorted values, the ordinals that each document holds, and each value's count. Where each
  document's ordinals start is left out if all hold one, or none. The values may be `compressed`;
- `column.NAME.contested`: the keys that have several labels, which `spellings` lists.
"""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from indexer import schema
from indexer.engine.arrays.columns import Column
from indexer.engine.arrays.compressed import open_strings
from indexer.engine.arrays.lexicon import ROW
from indexer.engine.arrays.merging import merge_strings
from indexer.engine.arrays.pack import Array, Pack, PackWriter, narrow, offsets_of, run_starts, writing
from indexer.engine.arrays.spellings import Spellings
from indexer.engine.arrays.strings import SEPARATOR, Strings, read_list, write_strings

_COMPRESSED = frozenset(
    {
        "heading",
        "number",
        "shelf",
        "sort_author",
        "sort_title",
        "subject_word",
        "title",
        "title_entry",
        "volume",
        "work",
    }
)
"""The long columns whose values few searches read. The first read of a block takes some tens of microseconds."""


class Base(NamedTuple):
    """What a new generation keeps of an `arrays` file."""

    pack: Pack
    live: Array
    kept_segments: Array
    kept: Array
    """The same by document."""


def averages(tables: Sequence[Array], lives: Sequence[Array]) -> Array:
    """Each field's length, over the live records that have it: or a rare field would always seem long."""
    totals, holders = np.zeros((2, len(schema.FIELDS)), np.int64)
    for table, live in zip(tables, lives, strict=True):
        for sign, lengths in ((1, table), (-1, table[:, (~live).nonzero()[0]])):
            totals += sign * lengths.sum(axis=1, dtype=np.int64)
            holders += sign * np.array(list(map(np.count_nonzero, lengths)))
    return np.where(holders, totals / holders.clip(1), 1.0)


def assemble(path: Path, base: Base | None, parts: Sequence[Pack]) -> None:
    """Write a generation's `arrays` file, from what it keeps of its base and from its new segments."""
    lengths = [part["lengths"].reshape(len(schema.FIELDS), -1) for part in parts]
    live = [np.ones(table.shape[1], bool) for table in lengths]
    if base:
        lengths.insert(0, base.pack["lengths"].reshape(len(schema.FIELDS), -1).compress(base.kept, axis=1))
        live.insert(0, base.live[base.kept])
    with writing(path) as pack:
        pack.add("live", alive := _joined(live, bool))
        pack.add("lengths", np.concatenate([np.empty((len(schema.FIELDS), 0), np.uint16), *lengths], axis=1))
        pack.add("averages", averages(lengths, live))
        _directory(pack, base, parts)
        merge_strings(pack, "stems", Strings(base.pack, "stems") if base else None, (part["stems"] for part in parts))
        for name in schema.COLUMNS:
            _column(pack, f"column.{name}", base, parts, len(alive), compressed=name in _COMPRESSED)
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


def _column(pack: PackWriter, name: str, base: Base | None, parts: Sequence[Pack], size: int, compressed: bool) -> None:
    lists, held, first = [part[name] for part in parts], [], int(base.kept.sum()) if base else 0
    for part, data in zip(parts, lists, strict=True):
        sizes = part[f"{name}.sizes"]
        docs = np.arange(first, first := first + len(sizes), dtype=np.int32).repeat(sizes)
        held.append(_Held(docs, part[f"{name}.ordinals"], partial(read_list, data)))
    if base:
        plain, spelt, spellings = _kept(base, name)
        used = np.bincount(plain.places, minlength=(old := open_strings(base.pack, name)).size)
        merged = merge_strings(pack, name, old, [*lists, spellings], used, compressed)
        held, maps = [plain, *held, spelt], [merged.moved, *merged.maps]
    else:
        merged = merge_strings(pack, name, None, lists, compressed=compressed)
        maps = merged.maps
    pack.add(f"{name}.contested", merged.contested.nonzero()[0].astype(np.int32))
    pairs = list(zip(held, maps, strict=True))
    _write_holders(pack, name, [(some.docs, to[some.places]) for some, to in pairs], size, merged.size)
    if merged.contested.any():
        _write_spellings(pack, f"{name}.spellings", [(some, merged.contested[to]) for some, to in pairs])


def _sorted_pairs(held: list[tuple[Array, Array]]) -> tuple[Array, Array]:
    """Documents and the ordinals that they hold, as distinct pairs in order. The list is emptied, to free it."""
    pairs = _joined([docs for docs, _ordinals in held], np.int64)
    pairs <<= 32
    pairs |= _joined([ordinals for _docs, ordinals in held], np.int32)
    held.clear()
    pairs.sort()
    pairs = pairs[run_starts(pairs)]
    ordinals = pairs.astype(np.int32)
    pairs >>= 32
    return pairs, ordinals


def _write_holders(pack: PackWriter, name: str, held: list[tuple[Array, Array]], size: int, distinct: int) -> None:
    """Write which ordinals each document holds, from pairs of both."""
    docs, ordinals = _sorted_pairs(held)
    pack.add(f"{name}.ordinals", ordinals)
    if len(ordinals) and ((sizes := np.bincount(docs, minlength=size)) != 1).any():
        pack.add(f"{name}.starts", narrow(offsets_of(sizes)))
    counts = np.bincount(ordinals, minlength=distinct)
    pack.add(f"{name}.counts", counts.astype(np.min_scalar_type(counts.max(initial=0))))


def _kept(base: Base, name: str) -> tuple[_Held, _Held, Array]:
    """What the documents that stay hold: keys with one label, then those with several, and the list of these."""
    stays, numbers = base.kept & base.live, (base.kept.cumsum() - 1).astype(np.int32)

    old, spelt = Column(base.pack, name), Spellings(base.pack, name)
    plain = np.ones(old.values.size, bool)
    plain[base.pack[f"{name}.contested"]] = False
    sizes = np.diff(old.starts)
    chosen = stays.repeat(sizes) & plain[old.ordinals]
    spelling_stays = stays[spelt.docs]
    docs, places = numbers[spelt.docs[spelling_stays]], spelt.ordinals[spelling_stays]
    left = np.bincount(places) > 0
    spellings = [spelt.values[place] for place in left.nonzero()[0].tolist()]
    return (
        _Held(numbers.repeat(sizes)[chosen], old.ordinals[chosen], lambda: old.values),
        _Held(docs, (left.cumsum() - 1)[places], lambda: spellings),
        np.frombuffer(SEPARATOR.join([*spellings, b""]), np.uint8),
    )


def _write_spellings(pack: PackWriter, name: str, held: list[tuple[_Held, Array]]) -> None:
    """Write every spelling of the contested keys. Each set of pairs comes with which of its values are
    contested.
    """
    found = []
    for some, contested in held:
        chosen = contested[some.places]
        used, values = np.bincount(places := some.places[chosen]) > 0, some.values() if contested.any() else ()
        spellings = [values[at] for at in used.nonzero()[0].tolist()]
        found.append((some.docs[chosen], (used.cumsum() - 1)[places], spellings))
    ordinals = {value: at for at, value in enumerate(sorted({value for *_pairs, values in found for value in values}))}
    write_strings(pack, name, list(ordinals))
    pairs = [(docs, np.array([ordinals[v] for v in values], np.int32)[places]) for docs, places, values in found]
    docs, places = _sorted_pairs(pairs)
    pack.add(f"{name}.docs", docs.astype(np.int32))
    pack.add(f"{name}.ordinals", places)
