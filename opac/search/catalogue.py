"""The live catalogue: it stays open while it is rebuilt, and while staff change its settings, weights or references."""

import logging
import threading
from pathlib import Path

from indexer.engine import open_store
from indexer.generations.state.generation import Generation
from indexer.meaning.reader import Meaning
from indexer.settings import stored as stored_settings
from indexer.settings.model import Settings
from indexer.support.errors import CatalogueError
from opac.search.local.accepted import AcceptedReferences
from opac.search.local.weights import PublishedWeights
from opac.search.ranking.tuning import Tuning
from opac.search.searcher import Searcher

_log = logging.getLogger(__name__)


class LiveCatalogue:
    """A catalogue under fixed settings, which follows its generations, its weights and its accepted references.

    When one of those cannot be read, the fault is logged and patrons go on searching without it.
    """

    def __init__(self, index: Path, settings: Settings) -> None:
        self.folder = index
        self.settings = settings
        self.store = open_store(index, settings)
        self.weights = PublishedWeights(index)
        self.accepted = AcceptedReferences(index)
        self.meaning = Meaning(index, settings)
        self._searcher: Searcher | None = None
        self._stamp: object = None
        self._lock = threading.Lock()

    def searcher(self) -> Searcher:
        """A searcher for the catalogue as it is now. Whoever holds it keeps that state, whatever happens next."""
        live_name = self.store.current()
        stamp = (self.weights.stamp(), self.accepted.stamp())
        with self._lock:
            if self._searcher and self._searcher.index.touched():
                self._searcher = None  # Its files were written to, and must be checked again.
            if self._searcher is None or self._searcher.index.name != live_name:
                self._searcher = self._new_searcher(self._live_generation())
            elif stamp != self._stamp:
                self._searcher = self._new_searcher(self._searcher.generation)
            self._stamp = stamp
            vectors = self.meaning.vectors(self._searcher.index.name)
            if vectors is not self._searcher.vectors:
                self._searcher = self._searcher.with_vectors(vectors)
            return self._searcher

    def _new_searcher(self, generation: Generation) -> Searcher:
        searcher = Searcher(generation, self.settings, self._tuning())
        try:
            return searcher.with_references([one.reference for one in self.accepted.history()])
        except CatalogueError as error:
            _log.warning("%s", error)
            return searcher

    def _live_generation(self) -> Generation:
        """The live generation, or the one that is open if that cannot be opened."""
        held = self._searcher.generation if self._searcher else None
        try:
            # Another thread may have opened it while this one waited for the lock.
            if held and held.index.name == self.store.current():
                return held
            return Generation(self.store.open())
        except CatalogueError as error:
            if held is None:
                raise
            _log.warning("%s", error)
            return held

    def _tuning(self) -> Tuning:
        """The weights of the settings, with the published ones over them."""
        try:
            return Tuning(self.settings.weights | self.weights.current())
        except CatalogueError as error:
            _log.warning("%s", error)
            return Tuning(self.settings.weights)


class CatalogueFolder:
    """A catalogue's folder. It gives a new `LiveCatalogue` whenever staff change the settings stored there."""

    def __init__(self, folder: Path, settings: Settings) -> None:
        """`settings` are as `load_settings` gave them, without the stored ones."""
        self._folder = folder
        self._given = settings
        self._lock = threading.Lock()
        self._stamp = stored_settings.stamp(folder)
        self._catalogue = self._open()

    def catalogue(self) -> LiveCatalogue:
        """The catalogue under the settings now in force: the same object until they change."""
        with self._lock:
            stamp = stored_settings.stamp(self._folder)
            if stamp != self._stamp:
                fresh = self._open()
                fresh.meaning = self._catalogue.meaning  # The model stays loaded.
                self._catalogue = fresh
                self._stamp = stamp
            return self._catalogue

    def _open(self) -> LiveCatalogue:
        return LiveCatalogue(self._folder, stored_settings.with_stored(self._given, self._folder))
