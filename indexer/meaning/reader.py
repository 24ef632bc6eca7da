"""What a server process holds: the live vectors, and the model that made them. Nothing here uses the network."""

import logging
import os
import threading
import time
from functools import lru_cache
from pathlib import Path

from indexer.engine.arrays.checked import MappedFile
from indexer.meaning.capitals import without_capitals
from indexer.meaning.model import Converted, Model, Vector
from indexer.meaning.state import MeaningFolder
from indexer.meaning.stored import Near, StoredVectors
from indexer.settings.model import Settings
from indexer.support.errors import SommaireError

__all__ = ["Meaning", "Near", "Vectors"]

RETRY_SECONDS = 60
"""How long a failure stands: files may have been on their way from another machine."""
_REMEMBERED = 512
_log = logging.getLogger(__name__)
_locks: dict[int, threading.Lock] = {}


def _loading() -> threading.Lock:
    """This process's lock on loading. Each has its own, since a lock held during a fork is never released."""
    return _locks.setdefault(os.getpid(), threading.Lock())


class _Embedder:
    """A model that is loaded for the first text, and remembers its latest vectors."""

    def __init__(self, folder: Path, about: Converted) -> None:
        self._folder, self._about, self.key = folder, about, about.key
        self._model: Model | None = None
        self._failed = False
        self._embed = lru_cache(_REMEMBERED)(self._vector)

    @property
    def broken(self) -> bool:
        return self._failed or bool(self._model and self._model.file.touched())

    def embed(self, text: str) -> Vector | None:
        try:
            return None if self.broken else self._embed(text)
        except (SommaireError, OSError):
            return None

    def knows(self, word: str) -> bool:
        return self.embed("") is not None and self._model is not None and self._model.knows(word)

    def _vector(self, text: str) -> Vector:
        if self._model is None:
            with _loading():
                try:
                    self._model = self._model or Model(self._folder, self._about)
                except (SommaireError, OSError) as error:
                    self._failed = True
                    _log.warning("Search by meaning is off: %s", error)
                    raise
        vector = self._model.embed(text)
        vector.flags.writeable = False
        return vector


class Vectors(StoredVectors):
    """A generation's vectors, with the model that made them, to embed queries."""

    def __init__(self, file: MappedFile, embedder: _Embedder) -> None:
        super().__init__(file)
        self._embedder = embedder

    def embed(self, text: str) -> Vector | None:
        """The text's vector, of unit length and read-only, or None if the model fails."""
        return self._embedder.embed(without_capitals(text))

    def knows(self, word: str) -> bool:
        """Whether the model reads this as a word, in any language. False if the model fails."""
        return self._embedder.knows(word)


class Meaning:
    """Follows a catalogue's vectors. Queries are embedded by the model that made them, whatever the settings say."""

    def __init__(self, folder: Path, settings: Settings) -> None:
        self._folder = MeaningFolder(folder)
        self._embedder: _Embedder | None = None
        self._held: tuple[object, Vectors | None] = (None, None)
        self._retry_at = 0.0

    def vectors(self, generation: str) -> Vectors | None:
        """The generation's vectors, or the latest until they are made. None if meaning is off, unfinished or broken."""
        if (written := self._written()) is None:
            self._held, self._embedder = (None, None), None
            return None
        if self._is_stale(wanted := (generation, written)):
            with _loading():
                if self._is_stale(wanted):
                    self._held = wanted, self._open(generation)
                    self._retry_at = time.monotonic() + RETRY_SECONDS
        return None if self._failing() else self._held[1]

    def stamp(self) -> object:
        """A value that changes when `vectors` would. It is the same in every process that has met no damage."""
        return self._written(), self._failing()

    def _failing(self) -> bool:
        vectors, embedder = self._held[1], self._embedder
        return bool(embedder and (embedder.broken or not vectors or vectors.file.touched()))

    def _is_stale(self, wanted: object) -> bool:
        return self._held[0] != wanted or (time.monotonic() >= self._retry_at and self._failing())

    def _written(self) -> tuple[tuple[int, int], ...] | None:
        try:
            found = os.stat(self._folder.switch_file), os.stat(self._folder.state_file)
        except OSError:
            return None
        return tuple((status.st_mtime_ns, status.st_ino) for status in found)

    def _open(self, generation: str) -> Vectors | None:
        try:
            if not self._folder.is_on() or not (state := self._folder.read()).vectors or not state.model:
                self._embedder = None
                return None
            if not self._embedder or self._embedder.key != state.model.key or self._embedder.broken:
                self._embedder = _Embedder(self._folder.models / state.model.key, state.model)
            name = generation if generation in state.vectors else next(reversed(state.vectors))
            return Vectors(self._folder.mapped(state, name), self._embedder)
        except (SommaireError, OSError) as error:
            _log.warning("Search by meaning is off: %s", error)
            return None
