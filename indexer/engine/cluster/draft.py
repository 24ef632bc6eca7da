"""A generation being written: new indices, or for an update, clones of the live ones."""

import math
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import msgspec

from indexer.engine.arrays.table import EmptyTable, open_table, write_table
from indexer.engine.cluster import documents, tables
from indexer.engine.cluster.client import SLOW, Client, document_id, failure
from indexer.engine.cluster.reader import ClusterIndex, tables_of
from indexer.engine.interface import Document, Draft, Table
from indexer.engine.manifest import FORMAT, Manifest
from indexer.support.i18n import _


class ClusterDraft(Draft):
    """The next generation, being written in the cluster. `Draft` explains its methods."""

    part_size = 50_000

    def __init__(self, client: Client, index: str, name: str, workspace: Path, base: ClusterIndex | None) -> None:
        self.name, self.workspace, self._client, self._index, self._base = name, workspace, client, index, base
        self._indices = f"{index},{tables_of(index)}"
        if base:
            writable = {"settings": {"index.blocks.write": None, "index.number_of_replicas": 0}}
            for source, target in ((base.index, index), (tables_of(base.index), tables_of(index))):
                client.call("POST", f"/{source}/_clone/{target}", writable, request_timeout=SLOW)
        else:
            client.call("PUT", f"/{index}", documents.index_body(client.settings.shards), request_timeout=SLOW)
            client.call("PUT", f"/{tables_of(index)}", tables.BODY, request_timeout=SLOW)
        self._await("green")

    def _await(self, status: str) -> None:
        params: dict[str, Any] = {
            "wait_for_status": status,
            "wait_for_no_initializing_shards": True,
            "timeout": f"{SLOW}s",
        }
        if self._client.call("GET", f"/_cluster/health/{self._indices}", request_timeout=SLOW, **params)["timed_out"]:
            raise failure(_("some shards did not answer"))

    def part_writer(self) -> Callable[[Iterable[Document]], Any]:
        return partial(documents.write_documents, self._client, self._index)

    def put_table(self, name: str, items: Iterable[tuple[str, bytes]]) -> None:
        """A local copy serves the indexing processes, which look up every heading."""
        write_table(self.workspace / f"{name}.table", items)
        local, remote = self.table(name), tables.ClusterTable(self._client, tables_of(self._index), name)
        before = dict(self._base.table(name).scan()) if self._base else {}
        remote.remove(before.keys() - local.get(list(before)).keys())
        remote.put(item for item in local.scan() if before.get(item[0]) != item[1])

    def table(self, name: str) -> Table:
        if (path := self.workspace / f"{name}.table").exists():
            return open_table(path)
        return self._base.table(name) if self._base else EmptyTable()

    def delete(self, ids: Sequence[str]) -> None:
        self._client.bulk(self._index, ({"_op_type": "delete", "_id": document_id(one)} for one in ids))

    def reclaim(self, incoming: int) -> Iterator[bytes]:
        return iter(())  # OpenSearch merges its own segments.

    def commit(self, parts: Sequence[Any], manifest: Manifest) -> None:
        call = partial(self._client.call, request_timeout=SLOW)
        for step in ("_refresh", "_flush"):
            if call("POST", f"/{self._indices}/{step}")["_shards"]["failed"]:
                raise failure(_("some shards did not answer"))
        # As many replicas as asked, but never more than the nodes can hold: a generation is not left short of them.
        replicas = min(self._client.settings.replicas, call("GET", "/_cluster/health")["number_of_data_nodes"] - 1)
        call("PUT", f"/{self._indices}/_settings", {"index.blocks.write": True, "index.number_of_replicas": replicas})
        self._await("green")
        # A clone inherits its source's `_meta`, so a generation is whole only once that holds its own name.
        sealed = msgspec.json.encode(msgspec.structs.replace(manifest, created=math.ceil(time.time()))).decode()
        call("PUT", f"/{self._index}/_mapping", {"_meta": {"format": FORMAT, "name": self.name, "manifest": sealed}})
