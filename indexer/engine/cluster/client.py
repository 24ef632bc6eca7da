"""Talks to the cluster. Every failure becomes a `Unreachable` that holds no address, credential or query."""

import logging
import os
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from hashlib import sha1
from typing import Any

from opensearchpy import OpenSearch, exceptions, helpers

from indexer.settings.model import Cluster
from indexer.support.errors import Unreachable
from indexer.support.i18n import _

Json = dict[str, Any]
WINDOW = 10_000
"""The most hits that OpenSearch pages to by offset."""
SLOW = 3600
"""Seconds allowed for what a build waits on."""
_PAUSES = (0, 0.05, 0.2, 0.6, 1.5)

# The client logs addresses and request bodies, which hold what patrons search.
for _name in ("opensearch", "opensearchpy.trace"):
    logging.getLogger(_name).disabled = True


def document_id(*parts: str) -> str:
    """An OpenSearch `_id` of fixed length, whatever the parts hold."""
    return sha1("\0".join(parts).encode(), usedforsecurity=False).hexdigest()


def _cause(error: exceptions.TransportError) -> str:
    if isinstance(error, exceptions.SSLError):
        return _("its certificate is not trusted")
    if isinstance(error, exceptions.ConnectionTimeout):
        return _("the answer took too long")
    if isinstance(error, exceptions.ConnectionError):
        return _("no node answers")
    if error.status_code in (401, 403):
        return _("the credentials are refused")
    found = error.info.get("error") if isinstance(error.info, dict) else None
    roots = (found.get("root_cause") or [found]) if isinstance(found, dict) else [{}]
    return f"{error.status_code} {roots[0].get('type', '')}".strip()


def failure(cause: str) -> Unreachable:
    """The error to raise when the cluster cannot answer."""
    return Unreachable(_("The search cluster cannot answer: %(cause)s.", cause=cause))


@contextmanager
def translated() -> Iterator[None]:
    """A block in which the client library's transport errors become `Unreachable`."""
    try:
        yield
    except exceptions.TransportError as error:
        raise failure(_cause(error)) from None


class Client:
    """May be pickled or forked: each process opens connections of its own."""

    def __init__(self, settings: Cluster) -> None:
        self.settings = settings
        self._opened: tuple[int, OpenSearch] | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return Client, (self.settings,)

    @property
    def _raw(self) -> OpenSearch:
        if self._opened is None or self._opened[0] != os.getpid():
            settings = self.settings
            user = os.environ.get("SOMMAIRE_OPENSEARCH_USER", settings.user)
            password = os.environ.get("SOMMAIRE_OPENSEARCH_PASSWORD", settings.password)
            raw = OpenSearch(
                list(settings.hosts),
                http_auth=(user, password) if user else None,
                ca_certs=settings.ca_file or None,
                timeout=settings.timeout_seconds,
                max_retries=len(settings.hosts),
                dead_timeout=10,
                pool_maxsize=8,
            )
            self._opened = os.getpid(), raw
        return self._opened[1]

    def call(self, method: str, path: str, body: Any = None, *, ignore: tuple[int, ...] = (), **params: Any) -> Json:
        """An answer whose status is in `ignore` comes back with its `error` key."""
        params = {name: str(value).lower() if isinstance(value, bool) else value for name, value in params.items()}
        with translated():
            answer: Json = self._raw.transport.perform_request(method, path, {**params, "ignore": ignore}, body)
        return answer

    def search(self, index: str, body: Json, **params: Any) -> Json:
        """One copy of each shard is preferred, so that ties do not move between pages."""

        def whole(answer: Json) -> bool:
            shards = answer["_shards"]
            return not (answer["timed_out"] or shards["failed"] or shards["successful"] < shards["total"])

        return self._read(
            f"/{index}/_search", body, whole, allow_partial_search_results=False, preference=index, **params
        )

    def _read(self, path: str, body: Json, whole: Callable[[Json], bool], **params: Any) -> Json:
        """A whole answer or none. A node that dies fails the reads it was part of, which are then asked again."""
        for pause in _PAUSES:
            time.sleep(pause)
            answer = self.call("POST", path, body, ignore=(500, 503), **params)
            if "error" not in answer and whole(answer):
                return answer
        raise failure(_("some shards did not answer"))

    def scan(self, index: str, body: Json, batch: int = 2000, **params: Any) -> Iterator[Json]:
        """Every hit of a search whose sort leaves no tie. The index never changes, so no cursor is needed."""
        body = body | {"size": batch, "track_total_hits": False}
        while True:
            hits = self.search(index, body, **params)["hits"]["hits"]
            yield from hits
            if len(hits) < batch:
                return
            body["search_after"] = hits[-1]["sort"]

    def fetch(self, index: str, ids: list[str], field: str) -> list[str | None]:
        """One stored field of each document, or None for an absent one."""

        def whole(answer: Json) -> bool:
            return not any("error" in document for document in answer["docs"])

        found = self._read(f"/{index}/_mget", {"ids": ids}, whole, stored_fields=field)["docs"] if ids else []
        return [document["fields"][field][0] if document["found"] else None for document in found]

    def bulk(self, index: str, actions: Iterable[Json]) -> None:
        """Every item's result is checked. Those refused with 429 are sent again, after longer and longer waits."""
        with translated():
            for done, item in helpers.streaming_bulk(
                self._raw, actions, index=index, chunk_size=500, max_chunk_bytes=5 << 20, raise_on_error=False,
                max_retries=10, initial_backoff=1, max_backoff=60, request_timeout=SLOW,
            ):  # fmt: skip
                ((operation, result),) = item.items()
                if not done and (operation, result.get("status")) != ("delete", 404):
                    error = result.get("error")
                    raise failure(
                        f"{error.get('type')}: {error.get('reason')}"
                        if isinstance(error, dict)
                        else str(result.get("status"))
                    )
