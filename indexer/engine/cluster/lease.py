"""One builder at a time, on whatever machine: a document that its holder keeps renewing."""

import socket
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from indexer.engine.cluster.client import Client, Json
from indexer.support.errors import Busy, CatalogueError
from indexer.support.i18n import _

SECONDS = 120


class Lease:
    """The right to build in the cluster. It is taken under the folder's own lock, so one left from the same machine and
    folder is a dead one.
    """

    def __init__(self, client: Client, folder: Path) -> None:
        self._client, self._index = client, f"{client.settings.name}.lease"
        self._owner = f"{socket.gethostname()}:{folder.absolute()}"
        self._version: Json = {}
        self._mutex = threading.Lock()

    def renew(self) -> None:
        """Fails if another builder has taken it."""
        with self._mutex:
            body = {"owner": self._owner, "until": time.time() + SECONDS}
            answer = self._client.call("PUT", f"/{self._index}/_doc/lease", body, ignore=(409,), **self._version)
            if "error" in answer:
                raise self._busy()
            self._version = {"if_seq_no": answer["_seq_no"], "if_primary_term": answer["_primary_term"]}

    def _busy(self) -> Busy:
        return Busy(
            _(
                "Another process is changing %(folder)s. Try again when it has finished.",
                folder=self._client.settings.name,
            )
        )

    @contextmanager
    def held(self) -> Iterator[None]:
        """A block during which this process holds the lease. Refuses if another builder does."""
        body = {"settings": {"number_of_shards": 1, "auto_expand_replicas": "0-2"}, "mappings": {"enabled": False}}
        self._client.call("PUT", f"/{self._index}", body, ignore=(400,))
        found = self._client.call("GET", f"/{self._index}/_doc/lease", ignore=(404,))
        self._version = {"op_type": "create"}
        if found.get("found"):
            if found["_source"]["owner"] != self._owner and found["_source"]["until"] > time.time():
                raise self._busy()
            self._version = {"if_seq_no": found["_seq_no"], "if_primary_term": found["_primary_term"]}
        self.renew()
        done = threading.Event()

        def keep() -> None:
            while not done.wait(SECONDS / 6):
                with suppress(CatalogueError):  # `switch` renews too, and stops the run if the lease was lost.
                    self.renew()

        keeper = threading.Thread(target=keep, daemon=True)
        keeper.start()
        try:
            yield
        finally:
            done.set()
            keeper.join()
            with suppress(CatalogueError):
                self._client.call("DELETE", f"/{self._index}/_doc/lease", ignore=(404, 409), **self._version)
