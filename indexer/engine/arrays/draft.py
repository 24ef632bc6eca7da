"""A generation being written. One that starts from another links to its segments, which never change."""

import gc
import math
import os
import shutil
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any
from weakref import WeakSet

import numpy as np

from indexer import schema
from indexer.engine.arrays import layout
from indexer.engine.arrays.assemble import Base, assemble
from indexer.engine.arrays.checked import Checksums, MappedFile
from indexer.engine.arrays.layers import CHANGES, RECENT, SETTLED, Layers, write_changes
from indexer.engine.arrays.pack import Pack
from indexer.engine.arrays.reader import ArrayIndex
from indexer.engine.arrays.segment import write_segment
from indexer.engine.arrays.table import open_table, write_table
from indexer.engine.arrays.whoosh_files import write_contents
from indexer.engine.interface import Document, Draft, Index, Table
from indexer.engine.manifest import Manifest
from indexer.support.durable import flush, rename_durably

MERGE_FACTOR = 8
MAX_RECENT, RECENT_SHARE = 5000, 0.05
"""How many records may be added or deleted before `arrays` is written again: see `layers`."""


class FolderDraft(Draft):
    """The next generation, being written in a folder. `Draft` explains its methods."""

    part_size = 50_000
    """At most 65,535: a block gives two bytes to a document's number."""

    def __init__(self, folder: Path, name: str, previous: ArrayIndex | None) -> None:
        self.name, self._folder = name, folder
        self.workspace = folder / "workspace"
        self.workspace.mkdir(parents=True)
        self._previous: ArrayIndex | None = None
        self._settling = True
        """Whether it gets an `arrays` file of its own."""
        self._open_tables: WeakSet[Table] = WeakSet()
        if previous:
            self.adopt(previous)

    def adopt(self, base: Index) -> bool:
        assert isinstance(base, ArrayIndex)
        self._previous, self._live = base, base.layers.live.copy()
        self._sizes = np.diff(base.bases)
        self._kept = np.ones(len(base.segments), bool)
        return True

    def part_writer(self) -> Callable[[Iterable[Document]], Any]:
        return partial(write_segment, self._folder)

    def put_table(self, name: str, items: Iterable[tuple[str, bytes]]) -> None:
        write_table(self._folder / f"{name}.table", items)

    def table(self, name: str) -> Table:
        path = self._folder / f"{name}.table"
        if self._previous and not path.exists():
            return self._previous.table(name)
        table = open_table(path)
        self._open_tables.add(table)
        return table

    def delete(self, ids: Sequence[str]) -> None:
        if self._previous:
            column = self._previous.columns["id"]
            self._live[column.holders(column.find(ids), None)] = False

    def reclaim(self, incoming: int) -> Iterator[bytes]:
        """Drop segments that are mostly deleted, those of a size of which there are too many, and any to be settled."""
        if not self._previous:
            return
        layers, bases, tiers = self._previous.layers, self._previous.bases, defaultdict(list)
        first, settled = layers.first_recent, layers.settled["live"]
        for segment, size in enumerate(self._sizes.tolist()):
            alive = int(np.count_nonzero(self._live[bases[segment] : bases[segment + 1]]))
            if alive * 2 < size or not alive:
                self._kept[segment] = False
            elif alive * 4 < self.part_size:
                tiers[segment < first, int(math.log(max(alive, 100) / 100, MERGE_FACTOR))].append(segment)
        for segments in tiers.values():
            if len(segments) >= MERGE_FACTOR:
                self._kept[segments] = False
        changed = incoming + bases[-1] - bases[first] + int(np.count_nonzero(settled != self._live[: bases[first]]))
        self._settling = changed > min(MAX_RECENT, len(settled) * RECENT_SHARE) or not self._kept[:first].all()
        self._kept[first:] &= not self._settling
        for doc in (self._live & ~self._kept.repeat(self._sizes)).nonzero()[0].tolist():
            yield self._previous.stored(doc, "source")

    def commit(self, parts: Sequence[Any], manifest: Manifest) -> None:
        if self._open_tables:
            gc.collect()  # A table's file stays mapped until its readers are freed, and their caches form cycles.
        paths = [self._folder / f"{name}.part" for name, _ in parts]
        written = [path for name, _ in parts for path in self._folder.glob(f"{name}.*") if path not in paths]
        with ThreadPoolExecutor(1) as aside:  # What only waits for the disk goes on meanwhile.
            removed = aside.submit(shutil.rmtree, self.workspace)
            flushed = aside.map(flush, written)
            self._write_arrays([Pack(MappedFile(path)) for path in paths])
            removed.result()
            list(flushed)
        for path in paths:
            path.unlink()
        segments, known = self._inherit()
        segments += parts
        write_contents(self._folder, self._whoosh_segments(segments))
        layout.seal(self._folder, segments, manifest, known)
        rename_durably(self._folder, self._folder.with_name(self.name))

    def _write_arrays(self, parts: list[Pack]) -> None:
        if not self._previous:
            assemble(self._folder / SETTLED, None, parts)
            return
        layers, bases = self._previous.layers, self._previous.bases

        def base(pack: Pack, first: int, end: int) -> Base:
            kept = self._kept[first:end]
            return Base(pack, self._live[bases[first] : bases[end]], kept, kept.repeat(self._sizes[first:end]))

        settled = base(layers.settled, 0, layers.first_recent)
        if self._settling:
            assemble(self._folder / SETTLED, settled, parts)
        else:
            recent = base(layers.recent, layers.first_recent, len(self._kept)) if layers.recent else None
            assemble(self._folder / RECENT, recent, parts)
            write_changes(self._folder / CHANGES, settled.pack, settled.live, Pack(MappedFile(self._folder / RECENT)))

    def _inherit(self) -> tuple[list[tuple[str, int]], dict[str, Checksums]]:
        """Link the files that are kept. Return the kept segments, and the files' checksums."""
        if not self._previous:
            return [], {}
        segments = [segment for segment, kept in zip(self._previous.segments, self._kept, strict=True) if kept]
        names, known = {name for name, _ in segments}, {}
        for file, checksum in self._previous.layout.files.items():
            target = self._folder / file
            replaceable = file.endswith(".table") or file == SETTLED
            if file.partition(".")[0] in names or (replaceable and not target.exists()):
                known[file] = checksum
                try:
                    os.link(self._previous.folder / file, target)
                except OSError:  # No hard links on this file system, or the file is another user's.
                    shutil.copyfile(self._previous.folder / file, target)
        return segments, known

    def _whoosh_segments(self, segments: list[tuple[str, int]]) -> Iterator[tuple[str, int, set[int], dict[str, int]]]:
        files = {path.name: MappedFile(path) for path in self._folder.glob(f"*{SETTLED}")}
        layers, start = Layers(files, [size for _, size in segments]), 0
        tables = layers.lengths
        for name, size in segments:
            deleted = (~layers.live[start : start + size]).nonzero()[0].tolist()
            past = start - tables[0].shape[1]
            totals = (tables[0][:, start:] if past < 0 else tables[1][:, past:])[:, :size].sum(axis=1).tolist()
            yield name, size, set(deleted), dict(zip(schema.FIELDS, totals, strict=True))
            start += size
