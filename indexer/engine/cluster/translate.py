"""The query model in OpenSearch's query language.

Matching is the same as in the default engine. Scores are close to it: OpenSearch 2 has no BM25F, so a word scores
by its best field and a share of the others, with document frequencies blended across fields.
"""

from functools import partial
from typing import assert_never

from indexer.engine.cluster.client import Json
from indexer.engine.cluster.documents import NESTED, english, french, root, stemmable
from indexer.engine.interface import K1
from indexer.engine.query import (
    All,
    Boost,
    Either,
    Everything,
    Keys,
    Phrase,
    Prefix,
    Query,
    Range,
    Sort,
    Weighted,
    Weights,
    Word,
)

_OTHER_FIELDS = 0.4
_PREFIX_SCORE = 3.0
_NOTHING: Json = {"match_none": {}}


def _saturated(weight: float) -> float:
    """What BM25F makes of one occurrence with this weight."""
    return weight * (K1 + 1) / (weight + K1)


def _across(kind: str, text: str, fields: Weights, factor: float = 1.0, **options: object) -> Json:
    named = [f"{kind}_{name}^{_saturated(weight * factor):.3f}" for name, weight in fields]
    return {
        "multi_match": {"query": text, "fields": named, "type": "cross_fields", "tie_breaker": _OTHER_FIELDS, **options}
    }


def _word(word: Word) -> Json:
    forms = [_across("t", word.term, word.fields)]
    if stemmable(word.term):
        for kind, stem, factor in (
            ("f", french, word.variants),
            ("s", english, word.variants),
            ("s", root, word.relatives),
        ):
            if factor:
                forms.append(_across(kind, stem(word.term), word.fields, factor))
    return {"dis_max": {"queries": forms}}


def _phrase(phrase: Phrase) -> Json:
    # Swapping two neighbours costs two moves, so one more than the window reaches as far backwards.
    phrased = partial(_across, fields=phrase.fields, type="phrase", slop=phrase.window and phrase.window + 1)
    exact = phrased("t", " ".join(phrase.terms))
    if not phrase.variants:
        return exact
    stemmed = phrased("f", " ".join(map(french, phrase.terms)))
    # Analysis 1 left other scripts as they were, even among the stems.
    return stemmed if all(map(str.isascii, phrase.terms)) else {"dis_max": {"queries": [exact, stemmed]}}


def _constant(query: Json, score: float) -> Json:
    return {"constant_score": {"filter": query, "boost": score}}


def translate(query: Query) -> Json:
    """The OpenSearch query that matches the same records."""
    if isinstance(query, Word | Phrase | Prefix):
        return _text_query(query)
    if isinstance(query, Keys | Weighted | Range):
        return _column_query(query)
    if isinstance(query, Boost):
        inner = translate(query.query)
        return _constant(inner, query.factor) if query.constant else {"bool": {"must": inner, "boost": query.factor}}
    if isinstance(query, Either):
        return _either(query)
    if isinstance(query, All):
        return _all(query)
    if isinstance(query, Everything):
        return _constant({"match_all": {}}, 0)
    assert_never(query)


def _text_query(query: Word | Phrase | Prefix) -> Json:
    if not query.fields:
        return _NOTHING
    if isinstance(query, Word):
        return _word(query)
    if isinstance(query, Phrase):
        return _phrase(query)
    in_each_field = [
        _constant({"prefix": {f"t_{name}": query.start}}, _PREFIX_SCORE * _saturated(weight))
        for name, weight in query.fields
    ]
    return {"dis_max": {"queries": in_each_field, "tie_breaker": _OTHER_FIELDS}}


def _column_query(query: Keys | Weighted | Range) -> Json:
    column = f"c_{query.column}"
    if isinstance(query, Keys):
        return _constant({"terms": {column: query.keys}}, 1)
    if isinstance(query, Range):
        return _constant({"range": {column: {"gte": query.low, "lte": query.high}}}, 1)
    each_key = [_constant({"term": {column: key}}, score) for key, score in query.scores]
    return {"dis_max": {"queries": each_key}} if each_key else _NOTHING


def _either(query: Either) -> Json:
    parts = list(map(translate, query.queries))
    if not parts:
        return _NOTHING
    return {"dis_max": {"queries": parts}} if query.best else {"bool": {"should": parts}}


def _all(query: All) -> Json:
    return {
        "bool": {
            "must": list(map(translate, query.required)) or _constant({"match_all": {}}, 0),
            "should": list(map(translate, query.optional)),
            "must_not": list(map(translate, query.excluded)),
        }
    }


def order(sorts: tuple[Sort, ...]) -> list[Json]:
    """OpenSearch's sort keys. The id comes last, so that no two hits tie."""
    keys: list[Json] = []
    for sort in sorts:
        how: Json = {"order": "desc" if sort.descending else "asc", "mode": "min", "missing": "_last"}
        if sort.prefix:
            assert sort.column == NESTED
            keys.append(
                {"nested.key": how | {"nested": {"path": "nested", "filter": {"prefix": {"nested.key": sort.prefix}}}}}
            )
        else:
            keys.append({f"c_{sort.column}": how | {"unmapped_type": "keyword"}})
    return [*(keys or [{"_score": "desc"}]), {"c_id": "asc"}]
