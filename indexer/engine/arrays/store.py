"""A catalogue folder: `generations/NAME`, each a Whoosh index, and `CURRENT`, which names the live one."""

import os
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TypeVar

from indexer.engine.arrays import layout
from indexer.engine.arrays.checked import MappedFile, damaged
from indexer.engine.arrays.reader import ArrayIndex
from indexer.engine.arrays.sources import FolderSources
from indexer.engine.interface import GENERATION, Draft, Index, Sources, Store
from indexer.engine.locking import folder_lock
from indexer.support.durable import share, write_durably
from indexer.support.errors import CatalogueError, Damaged, Unreachable
from indexer.support.notices import notice

_UNFINISHED = ".unfinished"
S = TypeVar("S", bound=Sources)


class FolderStore(Store):
    """The generations of a catalogue folder. `Store` explains its methods."""

    def __init__(self, folder: Path, cache: int) -> None:
        self._folder, self._cache = folder, cache
        self._generations, self._pointer = folder / "generations", folder / "CURRENT"

    def current(self) -> str | None:
        try:
            descriptor = os.open(self._pointer, os.O_RDONLY)
        except (FileNotFoundError, NotADirectoryError):
            return None
        except OSError as error:
            raise CatalogueError(f"{self._pointer}: {error.strerror}") from error
        try:
            return os.read(descriptor, 64).decode("ascii", "replace").strip()
        finally:
            os.close(descriptor)

    def generations(self) -> list[str]:
        return sorted(path.name for path in self._generations.glob("*") if GENERATION.fullmatch(path.name))

    def open(self, name: str | None = None) -> Index:
        return self._open(name, partial(ArrayIndex, cache=self._cache))

    def open_sources(self, name: str | None = None) -> Sources:
        return self._open(name, FolderSources)

    def _open(self, name: str | None, kind: Callable[[Path, layout.Layout], S]) -> S:
        name = name or self.current()
        if name is None:
            raise CatalogueError(notice("no_catalogue", folder=self._folder))
        if not GENERATION.fullmatch(name):
            raise damaged(self._pointer)
        folder = self._generations / name
        try:
            return kind(folder, layout.read(folder))
        except OSError as error:
            raise Unreachable(f"{error.filename or folder}: {error.strerror}") from error

    @contextmanager
    def locked(self) -> Iterator[None]:
        with folder_lock(self._folder):
            if not self._generations.is_dir():
                self._generations.mkdir()
                share(self._generations)
            for debris in self._generations.glob(f"*{_UNFINISHED}"):
                shutil.rmtree(debris, ignore_errors=True)
            for debris in self._folder.glob("CURRENT.*.new"):
                debris.unlink()
            yield

    @contextmanager
    def draft(self, base: Index | None = None) -> Iterator[Draft]:
        from indexer.engine.arrays.draft import FolderDraft

        assert base is None or isinstance(base, ArrayIndex)
        name = self.next_name()
        folder = self._generations / f"{name}.{os.getpid()}{_UNFINISHED}"
        try:
            yield FolderDraft(folder, name, base)
        finally:
            shutil.rmtree(folder, ignore_errors=True)
            if self.current() != name:
                self.remove(name)

    def switch(self, name: str) -> None:
        write_durably(self._pointer, f"{name}\n".encode())

    def remove(self, name: str) -> None:
        folder = self._generations / name
        if folder.exists():
            # Renamed first, so that a half-removed generation is never taken for a whole one.
            shutil.rmtree(folder.rename(folder.with_name(name + _UNFINISHED)), ignore_errors=True)

    def verify(self, name: str) -> list[str]:
        try:
            opened = self._open(name, FolderSources)
        except Damaged as error:
            return [error.fault]
        faults = []
        for file, expected in opened.layout.files.items():
            try:
                MappedFile(opened.folder / file, expected).check()
            except Damaged as error:
                faults.append(error.fault)
        return faults
