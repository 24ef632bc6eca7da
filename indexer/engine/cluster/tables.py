"""A generation's tables, in an index of their own."""

from base64 import b64decode, b64encode
from collections.abc import Iterable, Iterator, Sequence

from indexer.engine.cluster.client import Client, Json, document_id
from indexer.engine.interface import Table

BODY: Json = {
    "settings": {"number_of_shards": 1, "number_of_replicas": 0, "refresh_interval": -1},
    "mappings": {
        "dynamic": "strict",
        "_source": {"enabled": False},
        "properties": {
            "table": {"type": "keyword"},
            "key": {"type": "keyword"},
            "value": {"type": "binary", "store": True},
        },
    },
}


class ClusterTable(Table):
    """One named table, among the documents of a generation's index of tables."""

    def __init__(self, client: Client, index: str, name: str) -> None:
        self._client, self._index, self._name = client, index, name

    def get(self, keys: Sequence[str]) -> dict[str, bytes]:
        values = self._client.fetch(self._index, [document_id(self._name, key) for key in keys], "value")
        return {key: b64decode(value) for key, value in zip(keys, values, strict=True) if value is not None}

    def scan(self, start: str = "", backwards: bool = False) -> Iterator[tuple[str, bytes]]:
        wanted = [{"term": {"table": self._name}}, {"range": {"key": {"lt" if backwards else "gte": start}}}]
        body = {"query": {"bool": {"filter": wanted}}, "sort": [{"key": "desc" if backwards else "asc"}]}
        for hit in self._client.scan(self._index, body | {"stored_fields": ["value"]}, batch=100):
            yield hit["sort"][0], b64decode(hit["fields"]["value"][0])

    def put(self, items: Iterable[tuple[str, bytes]]) -> None:
        """Write these keys and values."""
        bodies = ({"table": self._name, "key": key, "value": b64encode(value).decode()} for key, value in items)
        self._client.bulk(self._index, ({"_id": document_id(self._name, b["key"]), "_source": b} for b in bodies))

    def remove(self, keys: Iterable[str]) -> None:
        """Delete these keys."""
        self._client.bulk(self._index, ({"_op_type": "delete", "_id": document_id(self._name, key)} for key in keys))
