"""A generation's records and vocabularies, read with nothing of its index."""

from collections.abc import Iterator
from pathlib import Path

from indexer.engine import format1
from indexer.engine.arrays.checked import MappedFile
from indexer.engine.arrays.layout import Layout
from indexer.engine.arrays.stored import STORED, Kind, Stored
from indexer.engine.arrays.table import EmptyTable, FileTable
from indexer.engine.interface import DELETED, STATEMENTS, WITHHELD, Sources, Table
from indexer.source import source_id
from indexer.text.words import Memo


class FolderSources(Sources):
    """The sources of a generation in a folder. `Sources` explains its methods."""

    def __init__(self, folder: Path, layout: Layout) -> None:
        self.name, self.folder, self.layout, self.manifest = folder.name, folder, layout, layout.manifest
        self.segments = layout.segments
        self._kinds = format1.STORED if self.manifest.format == 1 else STORED
        self._files: dict[str, MappedFile] = {}
        self._map(self._kinds["source"][0], f"{DELETED}.table", f"{STATEMENTS}.table", f"{WITHHELD}.table")
        self._stored = Memo(self._open_stored)
        self._tables = Memo(self._open_table)

    def _map(self, *endings: str) -> None:
        for name, expected in self.layout.files.items():
            if name.endswith(endings) and name not in self._files:
                self._files[name] = MappedFile(self.folder / name, expected)

    def _open_stored(self, which: tuple[int, Kind]) -> Stored:
        ending, place, kinds = self._kinds[which[1]]
        return Stored(self._files[self.segments[which[0]][0] + ending], place, kinds)

    def _open_table(self, name: str) -> Table:
        return FileTable(self._files[f"{name}.table"]) if f"{name}.table" in self.layout.files else EmptyTable()

    def table(self, name: str) -> Table:
        return self._tables[name]

    def check(self) -> None:
        for file in self._files.values():
            if not file.checked:
                file.check()
                file.release()

    def sources(self) -> Iterator[bytes]:
        """Of the versions of a record, the last one written counts, unless it was deleted since."""
        if sum(size for _name, size in self.segments) == self.manifest.records:
            return self._every_version()
        last = {source_id(data): place for place, data in enumerate(self._every_version())}
        for record_id, _epoch in self.table(DELETED).scan():
            last.pop(record_id, None)
        live = set(last.values())
        return (data for place, data in enumerate(self._every_version()) if place in live)

    def _every_version(self) -> Iterator[bytes]:
        for segment, (name, size) in enumerate(self.segments):
            yield from map(self._stored[segment, "source"].get, range(size))
            self._files[name + self._kinds["source"][0]].release()
