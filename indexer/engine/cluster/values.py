"""A column's values and their counts, by aggregation."""

import re
from collections.abc import Iterator
from itertools import groupby

from indexer.engine.cluster.client import Client, Json
from indexer.engine.cluster.documents import LABELLED
from indexer.engine.query import Bucket
from indexer.text.keys import LABEL, preferred_label

GROUPED_CANDIDATES = 200
"""Values are chosen by their number of records, so more are taken when it is their groups that count."""
SHARD_SIZE, WIDE_SHARD_SIZE = 1000, 30_000
"""How many of its commonest values each shard reports, at first and when that leaves a doubt."""
MAX_LISTED = 100
"""More labelled values than this are paged through in order, which is exact and needs no record for each."""


def top_values(
    column: str, size: int, include: str | list[str] | None = None, groups: str | None = None, wide: bool = False
) -> Json:
    """The aggregation that counts a column's commonest values, by records or by `groups`."""
    size = max(size, GROUPED_CANDIDATES) if groups else size
    terms: Json = {
        "field": f"c_{column}",
        "size": size,
        "shard_size": max(size, WIDE_SHARD_SIZE if wide else SHARD_SIZE),
    }
    terms |= {"show_term_doc_count_error": True, "collect_mode": "breadth_first"}
    inner: Json = {"groups": {"cardinality": {"field": f"c_{groups}"}}} if groups else {}
    return {"terms": terms | ({} if include is None else {"include": include}), "aggs": inner}


def starting(prefix: str) -> str:
    """A Lucene pattern for the values that begin so."""
    return re.sub(r"([^\w ])", r"\\\1", prefix) + ".*"


def is_exact(counted: Json) -> bool:
    """Whether every count is whole, and well above what a value left out by the shards could reach."""
    unseen = counted["doc_count_error_upper_bound"]
    return not unseen or all(
        not b["doc_count_error_upper_bound"] and b["doc_count"] > 2 * unseen for b in counted["buckets"]
    )


def counts_in(counted: Json) -> dict[str, int]:
    """The count of each key, in the answer to a `top_values` aggregation."""
    return {b["key"]: b["groups"]["value"] if "groups" in b else b["doc_count"] for b in counted["buckets"]}


def by_count(buckets: list[Bucket]) -> list[Bucket]:
    """The buckets by falling count, then by key."""
    return sorted(buckets, key=lambda bucket: (-bucket.count, bucket.key))


class Values:
    """Lists the values of one index's columns, and finds their labels."""

    def __init__(self, client: Client, index: str) -> None:
        self._client, self._index = client, index
        self._labels: dict[tuple[str, str], str] = {}

    def labelled(self, counts: dict[str, dict[str, int]]) -> dict[str, list[Bucket]]:
        """Buckets for the keys of several columns. Labels not met before take one request."""
        known = self._labels = self._labels if len(self._labels) < 100_000 else {}
        wanted = [
            (name, key) for name in counts if name in LABELLED for key in counts[name] if (name, key) not in known
        ]
        for start in range(0, len(wanted), 200):
            batch = wanted[start : start + 200]
            holders = [{"term": {f"c_{name}": key}} for name, key in batch]
            aggs = {
                str(n): {"filter": holder, "aggs": {"one": {"top_hits": {"size": 1, "docvalue_fields": [f"l_{name}"]}}}}
                for n, ((name, _key), holder) in enumerate(zip(batch, holders, strict=True))
            }
            found = self._client.search(self._index, {"size": 0, "query": {"bool": {"should": holders}}, "aggs": aggs})
            for n, (name, key) in enumerate(batch):
                values = found["aggregations"][str(n)]["one"]["hits"]["hits"][0]["fields"][f"l_{name}"]
                known[name, key] = next((v[len(key) + 1 :] for v in values if v.startswith(key + LABEL)), key)
        return {
            name: by_count([Bucket(key, known.get((name, key), key), count) for key, count in counted.items()])
            for name, counted in counts.items()
        }

    def in_order(
        self,
        column: str,
        query: Json,
        after: str | None = None,
        backwards: bool = False,
        batch: int = 5000,
        groups: str | None = None,
    ) -> Iterator[Bucket]:
        """Every value that the matching records hold, past `after`."""
        spellings = self._pages(
            f"{'l' if column in LABELLED else 'c'}_{column}", query, after, backwards, batch, groups
        )
        for key, found in groupby(spellings, lambda spelling: spelling[0].partition(LABEL)[0]):
            values, counts = zip(*found, strict=True)
            yield Bucket(
                key,
                preferred_label(value.encode() for value in values).decode().partition(LABEL)[2] or key,
                sum(counts),
            )

    def _pages(
        self, field: str, query: Json, after: str | None, backwards: bool, batch: int, groups: str | None
    ) -> Iterator[tuple[str, int]]:
        source = {"value": {"terms": {"field": field, "order": "desc" if backwards else "asc"}}}
        inner = {"groups": {"cardinality": {"field": f"c_{groups}", "precision_threshold": 500}}} if groups else {}
        while True:
            page = {"size": batch, "sources": [source]} | ({} if after is None else {"after": {"value": after}})
            body = {
                "size": 0,
                "track_total_hits": False,
                "query": query,
                "aggs": {"page": {"composite": page, "aggs": inner}},
            }
            buckets = self._client.search(self._index, body)["aggregations"]["page"]["buckets"]
            yield from ((b["key"]["value"], b["groups"]["value"] if groups else b["doc_count"]) for b in buckets)
            if len(buckets) < batch:
                return
            after = buckets[-1]["key"]["value"]
