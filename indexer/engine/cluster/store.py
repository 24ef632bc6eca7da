"""Generations as indices `NAME-GENERATION`, and the alias `NAME`, which points to the live one."""

import json
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import msgspec

from indexer.engine import format1
from indexer.engine.cluster.client import SLOW, Client, Json
from indexer.engine.cluster.draft import ClusterDraft
from indexer.engine.cluster.lease import Lease
from indexer.engine.cluster.reader import ClusterIndex, tables_of
from indexer.engine.interface import GENERATION, Draft, Index, Store
from indexer.engine.locking import folder_lock
from indexer.engine.manifest import FORMAT, Manifest
from indexer.settings.model import Cluster
from indexer.support.errors import CatalogueError
from indexer.support.formats import refuse_later
from indexer.support.i18n import _
from indexer.support.notices import notice

_FRESH = 0.5
"""Seconds for which a reader trusts what the alias pointed to."""


class ClusterStore(Store):
    """The generations of a catalogue in a cluster. `Store` explains its methods."""

    def __init__(self, folder: Path, settings: Cluster) -> None:
        self._folder, self._alias, self._client = folder, settings.name, Client(settings)
        self._lease = Lease(self._client, folder)
        self._seen: tuple[float, str | None] = (float("-inf"), None)

    def _index(self, name: str) -> str:
        return f"{self._alias}-{name}"

    def _pointed(self) -> str | None:
        # Each node's own view will do, and is there even while the cluster elects a new manager.
        answer = self._client.call("GET", f"/_alias/{self._alias}", ignore=(404,), local=True)
        name = None if "error" in answer or not answer else max(answer).removeprefix(self._index(""))
        self._seen = time.monotonic(), name
        return name

    def current(self) -> str | None:
        return self._seen[1] if time.monotonic() - self._seen[0] < _FRESH else self._pointed()

    def _metas(self, pattern: str) -> dict[str, Json]:
        """The metadata of each generation that fits a pattern, whole or not."""
        answer = self._client.call("GET", f"/{self._index(pattern)}/_mapping", ignore_unavailable=True, local=True)
        named = {
            index.removeprefix(self._index("")): about["mappings"].get("_meta", {}) for index, about in answer.items()
        }
        return {name: meta for name, meta in named.items() if GENERATION.fullmatch(name)}

    def generations(self) -> list[str]:
        return sorted(name for name, meta in self._metas("*").items() if meta.get("name") == name)

    def open(self, name: str | None = None) -> Index:
        name = name or self._pointed()
        meta = self._metas(name).get(name, {}) if name else {}
        if not name or meta.get("name") != name:
            where = f"OpenSearch/{self._alias}"
            raise CatalogueError(notice("no_catalogue", folder=where))
        refuse_later(self._index(name), meta["format"], FORMAT)
        stored = json.loads(meta["manifest"])
        manifest = format1.manifest(stored) if meta["format"] == 1 else msgspec.convert(stored, Manifest)
        return ClusterIndex(self._client, self._index(name), name, manifest)

    @contextmanager
    def locked(self) -> Iterator[None]:
        with folder_lock(self._folder), self._lease.held():
            for name in self._metas("*").keys() - set(self.generations()):
                self.remove(name)
            yield

    @contextmanager
    def draft(self, base: Index | None = None) -> Iterator[Draft]:
        assert base is None or isinstance(base, ClusterIndex)
        name, workspace = self.next_name(), self._folder / "workspace"
        shutil.rmtree(workspace, ignore_errors=True)
        workspace.mkdir()
        try:
            yield ClusterDraft(self._client, self._index(name), name, workspace, base)
        finally:
            shutil.rmtree(workspace, ignore_errors=True)
            with suppress(CatalogueError):  # If the cluster is away, the next run clears it.
                if not self._client.call("GET", f"/{self._index(name)}/_alias")[self._index(name)]["aliases"]:
                    self.remove(name)

    def switch(self, name: str) -> None:
        self._lease.renew()
        live = self._client.call("GET", f"/_alias/{self._alias}", ignore=(404,))
        removals = [{"remove": {"index": index, "alias": self._alias}} for index in live if "error" not in live]
        actions = [*removals, {"add": {"index": self._index(name), "alias": self._alias}}]
        self._client.call("POST", "/_aliases", {"actions": actions}, request_timeout=SLOW)
        self._seen = time.monotonic(), name

    def remove(self, name: str) -> None:
        for index in (tables_of(self._index(name)), self._index(name)):
            self._client.call("DELETE", f"/{index}", ignore=(404,))

    def verify(self, name: str) -> list[str]:
        """Lucene keeps the checksums, and fails a shard whose files break them."""
        indices = f"{self._index(name)},{tables_of(self._index(name))}"
        health = self._client.call(
            "GET", f"/_cluster/health/{indices}", ignore=(408,), timeout="2s", request_timeout=30
        )
        if health["status"] == "green":
            return []
        return [
            _("%(index)s lacks some shards or replicas (%(status)s).", index=self._index(name), status=health["status"])
        ]
