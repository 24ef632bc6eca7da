"""A catalogue that stays open while it is rebuilt, and while its weights and accepted references are changed."""

import hashlib
import logging
import threading
from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from pathlib import Path

from indexer.engine import open_store
from indexer.generations.state.generation import Generation
from indexer.meaning.reader import Meaning
from indexer.settings.model import Settings
from indexer.support.errors import CatalogueError
from opac.search.local.accepted import AcceptedReferences
from opac.search.local.weights import PublishedWeights
from opac.search.ranking.tuning import Tuning
from opac.search.request.phrasebook import Lead
from opac.search.searcher import Searcher


def leading(searcher: Searcher, leads: Sequence[Lead]) -> Searcher:
    """The same searcher, following these references too."""
    if not leads:
        return searcher
    digest = hashlib.blake2b(repr((searcher.tuning.accepted, leads)).encode(), digest_size=8).hexdigest()
    other = searcher.tuned(replace(searcher.tuning, accepted=digest))
    other.lookups = copy(searcher.lookups)
    other.lookups.phrasebook = searcher.lookups.phrasebook.leading(leads)
    return other


class LiveCatalogue:
    def __init__(self, index: Path, settings: Settings) -> None:
        self.folder, self.settings = index, settings
        self.store = open_store(index, settings)
        self.weights = PublishedWeights(index)
        self.accepted = AcceptedReferences(index)
        self.meaning = Meaning(index, settings)
        self._searcher: Searcher | None = None
        self._stamp: object = None
        self._lock = threading.Lock()

    def searcher(self) -> Searcher:
        """For the live generation and weights. Whoever holds a searcher keeps them, whatever happens next."""
        name, stamp = self.store.current(), (self.weights.stamp(), self.accepted.stamp())
        with self._lock:
            if self._searcher and self._searcher.index.touched():
                self._searcher = None  # What was checked no longer holds.
            if self._searcher is None or self._searcher.index.name != name:
                self._searcher = self._on(self._live_generation())
            elif stamp != self._stamp:
                self._searcher = self._on(self._searcher.generation)
            self._stamp = stamp
            if (vectors := self.meaning.vectors(self._searcher.index.name)) is not self._searcher.vectors:
                self._searcher = copy(self._searcher)
                self._searcher.vectors = vectors
            return self._searcher

    def _on(self, generation: Generation) -> Searcher:
        searcher = Searcher(generation, self.settings, self._tuning())
        try:
            return leading(searcher, [one.lead for one in self.accepted.history()])
        except CatalogueError as error:
            # Patrons go on searching, without those references.
            logging.getLogger(__name__).warning("%s", error)
            return searcher

    def _live_generation(self) -> Generation:
        """Asks again which is live: another may have been published while this thread waited for the lock."""
        held = self._searcher.generation if self._searcher else None
        try:
            return held if held and held.index.name == self.store.current() else Generation(self.store.open())
        except CatalogueError as error:
            if held is None:
                raise
            # Patrons go on searching the generation that is open.
            logging.getLogger(__name__).warning("%s", error)
            return held

    def _tuning(self) -> Tuning:
        try:
            return Tuning(self.settings.weights | self.weights.current())
        except CatalogueError as error:
            # Patrons go on searching, with the weights of the settings.
            logging.getLogger(__name__).warning("%s", error)
            return Tuning(self.settings.weights)
