"""A generation in the cluster, open for searching."""

import re
from base64 import b64decode
from collections.abc import Iterator, Sequence
from copy import copy
from itertools import islice

from msgspec import structs
from rapidfuzz.distance import OSA

from indexer.engine.cluster.client import WINDOW, Client, Json, document_id
from indexer.engine.cluster.documents import LABELLED
from indexer.engine.cluster.tables import ClusterTable
from indexer.engine.cluster.translate import order, translate
from indexer.engine.cluster.values import MAX_LISTED, Values, by_count, counts_in, is_exact, starting, top_values
from indexer.engine.interface import Index, Table
from indexer.engine.manifest import Manifest
from indexer.engine.query import GLANCE, Answer, Bucket, Found, Query, Retrieval

_GLOBAL_SCORES = {"search_type": "dfs_query_then_fetch"}
_EVERYTHING: Json = {"match_all": {}}


def _within(*queries: Json) -> Json:
    return {"bool": {"filter": list(queries)}}


def tables_of(index: str) -> str:
    """The name of the index that holds a generation's tables."""
    return f"{index}.tables"


class ClusterIndex(Index):
    """One generation, held in an OpenSearch index. `Index` explains its methods."""

    def __init__(self, client: Client, index: str, name: str, manifest: Manifest) -> None:
        self.name, self.manifest, self.index, self._client = name, manifest, index, client
        self._values = Values(client, index)
        self._scope = _EVERYTHING
        """The records that the index sees."""
        self.size = self._total(_EVERYTHING)

    def within(self, query: Query) -> Index:
        part = copy(self)
        part._whole = self.whole
        part._scope = self._seen(translate(query))
        part.size = self._total(part._scope)
        return part

    def _seen(self, query: Json) -> Json:
        """The query, among the records that the index sees."""
        return query if self._scope is _EVERYTHING else {"bool": {"must": query, "filter": self._scope}}

    def _total(self, query: Json) -> int:
        return int(
            self._client.search(self.index, {"size": 0, "track_total_hits": True, "query": query})["hits"]["total"][
                "value"
            ]
        )

    def count(self, query: Query) -> int:
        return self._total(self._seen(translate(query)))

    def search(self, request: Retrieval) -> Answer:
        sizes = {name: 1 if size == GLANCE else size for name, size in request.facets.items()}
        request = structs.replace(request, facets=sizes)
        query = self._seen(translate(request.query))
        filters = {name: translate(passing) for name, passing in request.filters.items()}
        # A facet is counted without its own filter, so that its other values show.
        facet_filters = {name: _all_but(filters, name) for name in request.facets}
        selection: Json = {"query": query, "post_filter": _within(*filters.values()), "sort": order(request.sort)}
        body = _search_body(request, selection, facet_filters)
        answer = self._client.search(self.index, body, **_GLOBAL_SCORES if body["size"] else {})
        counted = answer.get("aggregations", {})
        total = counted["groups"]["groups"]["value"] if request.collapse else answer["hits"]["total"]["value"]
        if _is_within_window(request) or request.offset >= total:
            hits = answer["hits"]["hits"]
        else:
            hits = self._far_hits(request, selection)
        facets = self._facets(request, counted, {name: _within(query, one) for name, one in facet_filters.items()})
        found = self._found(request, hits, _within(query, selection["post_filter"]))
        return Answer(total, found, facets)

    def _facets(self, request: Retrieval, counted: Json, scopes: dict[str, Json]) -> dict[str, list[Bucket]]:
        """Each facet's buckets. `counted` came with the hits, and `scopes` are the records that each facet counts."""
        paged = _paged_facets(request)
        counts = {
            name: self._top(request, name, counted[name]["top"], scopes[name]) for name in request.facets.keys() - paged
        }
        facets = self._values.labelled(counts)
        for name in paged:
            every = self._values.in_order(name, scopes[name], groups=request.collapse)
            facets[name] = by_count(list(every))[: request.facets[name]]
        return {name: facets[name] for name in request.facets}

    def _top(self, request: Retrieval, column: str, top: Json, counted: Json) -> dict[str, int]:
        """A facet's exact counts. If shards may have left values out, it asks them for more, or else counts those
        chosen again.
        """
        size = request.facets[column]
        if not is_exact(top):
            top = self._aggregate(counted, {"top": top_values(column, size, None, request.collapse, wide=True)})["top"]
        if not is_exact(top):
            chosen = list(counts_in(top))
            top = self._aggregate(counted, {"top": top_values(column, len(chosen), chosen, request.collapse)})["top"]
        return dict(sorted(counts_in(top).items(), key=lambda item: (-item[1], item[0]))[:size])

    def _far_hits(self, request: Retrieval, selection: Json) -> list[Json]:
        """Past OpenSearch's window: walk the ranking without the records, then fetch the page."""
        group = f"c_{request.collapse}"
        body = selection | {"track_scores": True} | ({"docvalue_fields": [group]} if request.collapse else {})
        ranked = self._client.scan(self.index, body, WINDOW, **_GLOBAL_SCORES)
        if request.collapse:
            ranked = _first_of_each(ranked, group)
        hits = list(islice(ranked, request.offset, request.offset + request.limit))
        for start in range(0, len(hits), 1000):
            batch = hits[start : start + 1000]
            for hit, data in zip(
                batch, self._client.fetch(self.index, [h["_id"] for h in batch], _field(request)), strict=True
            ):
                hit.setdefault("fields", {})[_field(request)] = [data]
        return hits

    def _found(self, request: Retrieval, hits: list[Json], matching: Json) -> list[Found]:
        data = (h["sort"][-1].encode() if request.ids else b64decode(h["fields"][_field(request)][0]) for h in hits)
        found = [Found(one, hit["_score"] or 0.0) for one, hit in zip(data, hits, strict=True)]
        if request.collapse and hits:
            keys = [hit["fields"][f"c_{request.collapse}"][0] for hit in hits]
            sizes = counts_in(self._aggregate(matching, {"top": top_values(request.collapse, len(keys), keys)})["top"])
            for one, key in zip(found, keys, strict=True):
                one.collapsed = sizes[key]
        if request.probes and hits:
            named = [
                {"constant_score": {"filter": translate(p), "_name": str(n)}} for n, p in enumerate(request.probes)
            ]
            query = {"bool": {"filter": {"ids": {"values": [hit["_id"] for hit in hits]}}, "should": named}}
            probed = self._client.scan(self.index, {"query": query, "sort": [{"c_id": "asc"}]})
            held = {hit["_id"]: set(hit.get("matched_queries", ())) for hit in probed}
            for one, hit in zip(found, hits, strict=True):
                one.probes = tuple(str(n) in held[hit["_id"]] for n in range(len(named)))
        return found

    def _aggregate(self, query: Json, aggs: Json) -> Json:
        body = {"size": 0, "track_total_hits": False, "query": query, "aggs": aggs}
        counted: Json = self._client.search(self.index, body)["aggregations"]
        return counted

    def source(self, record_id: str) -> bytes | None:
        if self._whole:
            return super().source(record_id)
        (data,) = self._client.fetch(self.index, [document_id(record_id)], "source")
        return None if data is None else b64decode(data)

    def sources(self) -> Iterator[bytes]:
        hits = self._client.scan(self.index, {"sort": [{"c_id": "asc"}], "stored_fields": ["source"]})
        return (b64decode(hit["fields"]["source"][0]) for hit in hits)

    def table(self, name: str) -> Table:
        return ClusterTable(self._client, tables_of(self.index), name)

    def browse(self, column: str, start: str, limit: int, backwards: bool = False) -> list[Bucket]:
        # A page begins after a value, so going forwards it is given one just before `start`.
        after = start if backwards else _just_before(start)
        return list(islice(self._values.in_order(column, self._scope, after, backwards, limit + 20), limit))

    def commonest(self, column: str, prefix: str, limit: int) -> list[Bucket]:
        return self.commonest_of_each(column, [prefix], limit)[0]

    def commonest_of_each(self, column: str, prefixes: Sequence[str], limit: int) -> list[list[Bucket]]:
        query = {"bool": {"should": [{"prefix": {f"c_{column}": prefix}} for prefix in prefixes]}}
        aggs = {str(n): top_values(column, limit, starting(prefix)) for n, prefix in enumerate(prefixes)}
        counted = self._aggregate(self._seen(query), aggs) if aggs else {}
        return [self._values.labelled({column: counts_in(counted[name])})[column] for name in aggs]

    def buckets(self, column: str, keys: Sequence[str]) -> dict[str, Bucket]:
        found: list[Bucket] = []
        for start in range(0, len(keys), 5000):
            batch = list(keys[start : start + 5000])
            holding = self._seen({"terms": {f"c_{column}": batch}})
            if column == "id":  # A record holds only its own, so no other value comes along.
                found += self._values.in_order(column, holding, batch=len(batch) + 1)
            else:
                counts = counts_in(self._aggregate(holding, {"top": top_values(column, len(batch), batch)})["top"])
                found += self._values.labelled({column: counts})[column]
        return {bucket.key: bucket for bucket in found}

    def frequencies(self, terms: Sequence[str]) -> list[int]:
        each = {"filters": {"filters": [{"term": {"words": term}} for term in terms]}}
        return (
            [b["doc_count"] for b in self._aggregate(_EVERYTHING, {"each": each})["each"]["buckets"]] if terms else []
        )

    def terms_matching(self, pattern: str, lengths: range) -> list[str]:
        # A cluster lists a pattern's terms only in its account of how it would rewrite the query.
        query = {"query": {"regexp": {"words": {"value": pattern, "rewrite": "top_terms_boost_50"}}}}
        answer = self._client.call("POST", f"/{self.index}/_validate/query", query, rewrite="true", all_shards="true")
        rewritten = " ".join(shard.get("explanation", "") for shard in answer.get("explanations", ()))
        return sorted({term for term in re.findall(r"\bwords:(\w+)", rewritten) if len(term) in lengths})

    def similar_terms(self, term: str, edits: int) -> list[tuple[str, int, int]]:
        how = {"field": "words", "max_edits": edits, "size": 50, "suggest_mode": "always", "accuracy": 0.3}
        how |= {"prefix_length": 0, "min_word_length": 1, "max_term_freq": 0.999}
        found = self._client.search(self.index, {"size": 0, "suggest": {"near": {"text": term, "term": how}}})
        options = [option for entry in found["suggest"]["near"] for option in entry["options"]]
        return [(o["text"], OSA.distance(term, o["text"]), o["freq"]) for o in options if not o["text"].isdigit()]


def _search_body(request: Retrieval, selection: Json, facet_filters: dict[str, Json]) -> Json:
    """The one request that gives the total, most facets and, within the window, the page of hits."""
    paged = _paged_facets(request)
    aggregations = {
        name: {"filter": facet_filters[name], "aggs": {"top": top_values(name, size, groups=request.collapse)}}
        for name, size in request.facets.items()
        if name not in paged
    }
    body = selection | {"track_total_hits": True, "track_scores": True, "size": 0, "aggs": aggregations}
    if _is_within_window(request) and request.limit:
        body["from"] = request.offset
        body["size"] = request.limit
        body["stored_fields"] = [] if request.ids else [_field(request)]
    if request.collapse:
        group_count = {"cardinality": {"field": f"c_{request.collapse}", "precision_threshold": 40_000}}
        aggregations["groups"] = {"filter": selection["post_filter"], "aggs": {"groups": group_count}}
        if body["size"]:
            body["collapse"] = {"field": f"c_{request.collapse}"}
    return body


def _all_but(filters: dict[str, Json], column: str) -> Json:
    return _within(*(passing for name, passing in filters.items() if name != column))


def _is_within_window(request: Retrieval) -> bool:
    """Whether the page is near enough to the top for OpenSearch to return it directly."""
    return request.offset + request.limit <= WINDOW


def _paged_facets(request: Retrieval) -> set[str]:
    """The facets that ask for too many values to come with the hits."""
    return {name for name, size in request.facets.items() if size > WINDOW or (size > MAX_LISTED and name in LABELLED)}


def _field(request: Retrieval) -> str:
    """The stored field that each hit is to bring."""
    return "source" if request.sources else "card"


def _just_before(key: str) -> str | None:
    if not key:
        return None
    before = ord(key[-1]) - 1
    return key[:-1] + chr(0xD7FF if 0xD800 <= before <= 0xDFFF else before) + "\U0010ffff"


def _first_of_each(hits: Iterator[Json], field: str) -> Iterator[Json]:
    seen = set()
    for hit in hits:
        if (key := hit["fields"][field][0]) not in seen:
            seen.add(key)
            yield hit
