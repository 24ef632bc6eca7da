"""A catalogue that follows the settings chosen on staff pages, as well as its generations."""

import threading
from pathlib import Path

from indexer.settings import stored as stored_settings
from indexer.settings.model import Settings
from opac.search.catalogue import LiveCatalogue


class Following:
    def __init__(self, folder: Path, settings: Settings) -> None:
        """`settings` as `load_settings` gave them."""
        self._folder, self._given, self._lock = folder, settings, threading.Lock()
        self._stamp = stored_settings.stamp(folder)
        self._catalogue = LiveCatalogue(folder, stored_settings.with_stored(settings, folder))

    def catalogue(self) -> LiveCatalogue:
        """The same one until the stored settings change."""
        with self._lock:
            if (stamp := stored_settings.stamp(self._folder)) != self._stamp:
                fresh = LiveCatalogue(self._folder, stored_settings.with_stored(self._given, self._folder))
                fresh.meaning = self._catalogue.meaning  # The model stays loaded.
                self._catalogue, self._stamp = fresh, stamp
            return self._catalogue
