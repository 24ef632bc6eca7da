"""After a generation is published, gives it vectors. It has a lock of its own, so updates go on meanwhile."""

import os
import shutil
import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import msgspec

from indexer.engine import open_store
from indexer.engine.arrays.checked import checksums
from indexer.engine.interface import Index
from indexer.engine.query import Keys, Retrieval
from indexer.generations.runs.report import Progress, Report
from indexer.mapping.card import decode_card
from indexer.meaning import fetch
from indexer.meaning.cache import Cache
from indexer.meaning.capitals import without_capitals
from indexer.meaning.embedding import Embedding, TextsToEmbed
from indexer.meaning.model import Converted, require
from indexer.meaning.passages import WORDING, passages
from indexer.meaning.state import MeaningFolder, State
from indexer.meaning.stored import StoredVectors, write_vectors
from indexer.settings.model import Settings
from indexer.support.durable import rename_durably, share
from indexer.support.errors import CatalogueError, Damaged, SommaireError, message_of
from indexer.support.notices import joined, notice

SWEEP_EVERY = 20
"""The cache is swept after each rebuild, and after one update in so many."""
_CARDS = 500
_GLANCE_SECONDS = 0.5
"""Longer than `opac status` holds the lock to see if it is free."""


@dataclass
class Change:
    """All that sets a generation apart from the one it was made from."""

    base: str
    generation: str
    ids: Sequence[str]


class _SwitchedOff(Exception):
    """Search by meaning was switched off while the vectors were being made."""


class VectorRun:
    """Brings the vectors up to date with the live generation, or drops them if search by meaning is off.

    With `own_model`, the catalogue keeps the model it has, as an update keeps its mapping.
    """

    def __init__(self, folder: Path, settings: Settings, report: Report, progress: Progress, own_model: bool) -> None:
        self._folder = MeaningFolder(folder)
        self._store = open_store(folder, settings)
        self._settings = settings
        self._report = report
        self._progress = progress
        self._own_model = own_model

    def run(self, change: Change | None = None, wait: bool = False) -> None:
        """Make the vectors that are missing. A failure is a warning: the words are already searchable."""
        from filelock import FileLock, Timeout

        folder = self._folder
        try:
            on = folder.is_on()
            if not on and not folder.models.is_dir():
                return
            if on:
                self._progress("model", 0, 0)
            for path in (folder.path, folder.models):
                if not path.is_dir():
                    path.mkdir(exist_ok=True)
                    share(path)
            done: object = self
            # A run that finds the lock taken leaves its work to the holder, which looks again once it has let go.
            while done != self._wanted():
                with FileLock(folder.lock, timeout=-1 if wait and on else _GLANCE_SECONDS):
                    done = generation = self._wanted()
                    self._attempt(generation, change)
        except Timeout:
            if on:
                self._report.warn("", notice("vectors_left_to_another_run"))
        except (SommaireError, OSError, sqlite3.Error) as error:
            self._report.meaning_problem = str(error)
            self._report.warn("", joined(notice("vectors_failed"), " ", message_of(error)))

    def _wanted(self) -> str | None:
        return self._store.current() if self._folder.is_on() else None

    def _attempt(self, generation: str | None, change: Change | None) -> None:
        folder = self._folder
        if generation is None:
            folder.read()  # What a later release wrote stays.
            folder.state_file.unlink(missing_ok=True)
            self._tidy(State())
            return
        try:
            try:
                self._make(self._store.open(generation), change)
            except sqlite3.DatabaseError as error:
                if isinstance(error, sqlite3.OperationalError):  # A full disk is no damage.
                    raise
                folder.cache.unlink()
                self._make(self._store.open(generation), change)
        except _SwitchedOff:
            pass
        except (SommaireError, OSError, sqlite3.Error) as error:
            if isinstance(error, CatalogueError) and generation != self._store.current():
                return  # Later runs removed it while it was being read.
            with suppress(OSError):
                folder.write(msgspec.structs.replace(folder.read(), problem=str(error)))
            raise

    def _model(self, had: Converted | None) -> Converted:
        require()
        name = had.name if had and self._own_model else self._settings.meaning.model
        same = had and had.name == name and (self._own_model or not fetch.is_local(name))
        if had and same and fetch.is_sound(had, self._folder.models / had.key):
            return had
        return fetch.install(name, self._folder.models)

    def _sound(self, state: State, generation: str) -> StoredVectors | None:
        with suppress(Damaged):
            return self._folder.open(state, generation) if generation in state.vectors else None
        return None

    def _make(self, index: Index, change: Change | None) -> None:
        folder = self._folder
        before = folder.read()
        model = self._model(before.model)
        kept = self._store.generations()
        is_alike = before.model and before.model.key == model.key and before.wording == WORDING
        state = State(model, dict(before.vectors) if is_alike else {}, wording=WORDING)
        if self._sound(state, index.name):
            folder.write(state)
            return
        base = self._sound(state, change.base) if change and change.generation == index.name else None
        with closing(Cache(folder.cache)) as cache:
            threads = self._settings.build.workers or min(os.cpu_count() or 1, 4)
            embedding = Embedding(folder.models, model, cache, threads)
            try:
                self._write(index, embedding, base, change.ids if change else ())
            finally:
                self._report.embedded += embedding.embedded
            state.vectors = {name: sums for name, sums in state.vectors.items() if name in kept and name != index.name}
            state.vectors[index.name] = checksums(folder.vectors_file(index.name))
            folder.write(state)
            self._tidy(state)
            if not base or int(index.name[:6]) % SWEEP_EVERY == 0:
                sound = filter(None, (self._sound(state, name) for name in state.vectors))
                cache.keep_only(keys for vectors in sound for keys in vectors.keys)

    def _write(self, index: Index, embedding: Embedding, base: StoredVectors | None, changed: Sequence[str]) -> None:
        labels = [bucket.label for bucket in index.every_key("subject")]
        ids = changed if base else (bucket.key for bucket in index.every_key("id"))
        total = (len(changed) if base else index.size) + len(labels)
        done = 0

        def advance(count: int) -> None:
            nonlocal done
            done += count
            self._progress("embedding", done, total)
            if not self._folder.is_on():
                raise _SwitchedOff

        advance(0)
        records = embedding.rows(_records(index, ids), advance)
        headings = embedding.rows(((label, [(0, without_capitals(label))]) for label in labels), advance)
        draft = self._folder.vectors_file("unfinished")
        try:
            write_vectors(draft, [base.without(changed), records] if base else [records], headings)
            share(draft)
            rename_durably(draft, self._folder.vectors_file(index.name))
        finally:
            draft.unlink(missing_ok=True)

    def _tidy(self, state: State) -> None:
        for path in self._folder.path.glob("*.vectors"):
            if path.stem not in state.vectors:
                with suppress(OSError):
                    path.unlink()
        for path in self._folder.models.iterdir():
            if not state.model or path.name != state.model.key:
                shutil.rmtree(path, ignore_errors=True)


def _records(index: Index, ids: Iterable[str]) -> Iterator[TextsToEmbed]:
    """Those of the ids that a search can find."""
    remaining = iter(ids)
    while batch := tuple(islice(remaining, _CARDS)):
        for hit in index.search(Retrieval(Keys("id", batch), limit=len(batch))).hits:
            card = decode_card(hit.data)
            yield card.id, passages(card)
