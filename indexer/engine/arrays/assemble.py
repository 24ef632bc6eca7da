"""Joins what is kept of the base generation and the new segments' `.part` files into one `arrays` file:

- `words` and `rows`: for each word, where its postings are in each field of each segment;
- `stems`: from a stem to the words that have it;
- `lengths`, `live`: by document;
- `column.NAME`: sorted values, the ordinals that each document holds, and each value's count.
"""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from indexer import schema
from indexer.engine.arrays.columns import Column
from indexer.engine.arrays.lexicon import ROW
from indexer.engine.arrays.pack import Array, Pack, PackWriter, narrow, offsets_of, run_starts, writing
from indexer.engine.arrays.strings import Strings, merge_strings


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
        merge_strings(pack, "stems", Strings(base.pack, "stems") if base else None, parts)
        for name in schema.COLUMNS:
            _column(pack, f"column.{name}", base, parts, len(alive))
            for part in parts:
                part.file.release()


def _joined(arrays: Sequence[Array], kind: type | np.dtype[np.void]) -> Array:
    return np.concatenate([np.empty(0, kind), *arrays])


def _directory(pack: PackWriter, base: Base | None, parts: Sequence[Pack]) -> None:
    size, moved, maps = merge_strings(pack, "words", Strings(base.pack, "words") if base else None, parts)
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


def _column(pack: PackWriter, name: str, base: Base | None, parts: Sequence[Pack], size: int) -> None:
    values, sizes = [], []
    if base:
        old = Column.of(base.pack, name)
        stays = base.kept & base.live
        held = old.ordinals[stays.repeat(np.diff(old.starts))]
        used = np.bincount(held, minlength=old.values.size)
        distinct, moved, maps = merge_strings(pack, name, old.values, parts, used)
        values.append(moved[held])
        sizes.append((np.diff(old.starts) * stays)[base.kept])
    else:
        distinct, _, maps = merge_strings(pack, name, None, parts)
    values += [ordinals[part[f"{name}.ordinals"]] for part, ordinals in zip(parts, maps, strict=True)]
    sizes += [part[f"{name}.sizes"] for part in parts]
    # Within a document, ordinals are sorted and distinct.
    pairs = np.arange(size).repeat(_joined(sizes, np.int32)) << 32 | _joined(values, np.int32)
    pairs.sort(kind="stable")
    pairs = pairs[run_starts(pairs)]
    ordinals = (pairs & 0xFFFFFFFF).astype(np.int32)
    pack.add(f"{name}.ordinals", ordinals)
    pack.add(f"{name}.starts", narrow(offsets_of(np.bincount(pairs >> 32, minlength=size))))
    pack.add(f"{name}.counts", np.bincount(ordinals, minlength=distinct).astype(np.int32))
