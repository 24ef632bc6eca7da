"""A generation being written. One that starts from another links to its segments, which never change."""

import math
import os
import shutil
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from indexer import schema
from indexer.durable import rename_durably
from indexer.engine.arrays import layout
from indexer.engine.arrays.assemble import Base, assemble
from indexer.engine.arrays.checked import Checksums, MappedFile
from indexer.engine.arrays.pack import Pack
from indexer.engine.arrays.reader import ArrayIndex
from indexer.engine.arrays.segment import write_segment
from indexer.engine.arrays.table import open_table, write_table
from indexer.engine.arrays.whoosh_files import write_contents
from indexer.engine.interface import Document, Draft, Index, Table
from indexer.engine.manifest import Manifest

MERGE_FACTOR = 8


class FolderDraft(Draft):
    part_size = 50_000

    def __init__(self, folder: Path, name: str, previous: ArrayIndex | None) -> None:
        self.name, self._folder = name, folder
        self.workspace = folder / "workspace"
        self.workspace.mkdir(parents=True)
        self._previous: ArrayIndex | None = None
        self._base: Base | None = None
        if previous:
            self.adopt(previous)

    def adopt(self, base: Index) -> bool:
        assert isinstance(base, ArrayIndex)
        self._previous, self._base = base, Base(base.pack, [size for _, size in base.segments])
        return True

    def part_writer(self) -> Callable[[Iterable[Document]], Any]:
        return partial(write_segment, self._folder)

    def put_table(self, name: str, items: Iterable[tuple[str, bytes]]) -> None:
        write_table(self._folder / f"{name}.table", items)

    def table(self, name: str) -> Table:
        path = self._folder / f"{name}.table"
        return self._previous.table(name) if self._previous and not path.exists() else open_table(path)

    def delete(self, ids: Sequence[str]) -> None:
        if self._previous and self._base:
            column = self._previous.columns["id"]
            self._base.live[column.holders(column.find(ids), None)] = False

    def reclaim(self) -> Iterator[bytes]:
        """Drop segments that are mostly deleted, and those of a size of which there are too many."""
        if not (self._previous and self._base):
            return
        bases, tiers = self._previous.bases, defaultdict(list)
        for segment, (_, size) in enumerate(self._previous.segments):
            alive = int(self._base.live[bases[segment] : bases[segment + 1]].sum())
            if alive * 2 < size or not alive:
                self._base.kept_segments[segment] = False
            elif alive * 4 < self.part_size:
                tiers[int(math.log(max(alive, 100) / 100, MERGE_FACTOR))].append(segment)
        for segments in tiers.values():
            if len(segments) >= MERGE_FACTOR:
                self._base.kept_segments[segments] = False
        for doc in (self._base.live & ~self._base.kept).nonzero()[0].tolist():
            yield self._previous.stored(doc, "source")

    def commit(self, parts: Sequence[Any], manifest: Manifest) -> None:
        shutil.rmtree(self.workspace)
        paths = [self._folder / f"{name}.part" for name, _ in parts]
        assemble(self._folder / "arrays", self._base, [Pack(MappedFile(path)) for path in paths])
        for path in paths:
            path.unlink()
        segments, known = self._inherit()
        segments += parts
        write_contents(self._folder, self._whoosh_segments(segments))
        layout.seal(self._folder, segments, manifest, known)
        rename_durably(self._folder, self._folder.with_name(self.name))

    def _inherit(self) -> tuple[list[tuple[str, int]], dict[str, Checksums]]:
        """Link the files that are kept. Return the kept segments, and the files' checksums."""
        if not (self._previous and self._base):
            return [], {}
        segments = [s for s, kept in zip(self._previous.segments, self._base.kept_segments, strict=True) if kept]
        names, known = {name for name, _ in segments}, {}
        for file, checksum in self._previous.layout.files.items():
            target = self._folder / file
            if file.partition(".")[0] in names or (file.endswith(".table") and not target.exists()):
                known[file] = checksum
                try:
                    os.link(self._previous.folder / file, target)
                except OSError:  # No hard links on this file system, or the file is another user's.
                    shutil.copyfile(self._previous.folder / file, target)
        return segments, known

    def _whoosh_segments(self, segments: list[tuple[str, int]]) -> Iterator[tuple[str, int, set[int], dict[str, int]]]:
        pack, start = Pack(MappedFile(self._folder / "arrays")), 0
        lengths = pack["lengths"].reshape(len(schema.FIELDS), -1)
        for name, size in segments:
            deleted = (~pack["live"][start : start + size]).nonzero()[0].tolist()
            totals = lengths[:, start : start + size].sum(axis=1).tolist()
            yield name, size, set(deleted), dict(zip(schema.FIELDS, totals, strict=True))
            start += size
