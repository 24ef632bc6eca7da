"""How a document is laid out in OpenSearch.

Each index field is there three times: `t_` its terms, `f_` their French base forms, `s_` their English stems in an
English record and their French roots in any other. `c_` is a column's keys; `l_` the same with their labels.
"""

from base64 import b64encode
from collections.abc import Callable, Iterable

from indexer import schema
from indexer.engine.cluster.client import Client, Json, document_id
from indexer.engine.interface import K1, B, Document
from indexer.text.keys import LABEL
from indexer.text.stems import base_form, english_stem, french_root
from indexer.text.words import Memo

LABELLED = frozenset(name for name, column in schema.COLUMNS.items() if column.keyed in ("heading", "labelled"))
NESTED = "volume"
"""The column that is sorted by those of its keys that have a prefix, which takes nested documents."""
_MAX_VALUE = 4000


def stemmable(term: str) -> bool:
    """Whether a term is made of letters, and so may have other forms."""
    return term.isalpha()


def _stemmer(mark: str, stem: Callable[[str], str]) -> Callable[[str], str]:
    return Memo[str, str](lambda term: mark + stem(term) if stemmable(term) else term).__getitem__


french, english, root = _stemmer("", base_form), _stemmer("e:", english_stem), _stemmer("r:", french_root)


def index_body(shards: int) -> Json:
    """The settings and mappings of a new index. It has no replicas or refreshes until `commit` switches them on."""
    text = {"type": "text", "analyzer": "whitespace", "position_increment_gap": schema.VALUE_GAP}
    keyword, stored = {"type": "keyword"}, {"type": "binary", "store": True}
    properties: Json = {f"{kind}_{name}": text for kind in "tfs" for name in schema.FIELDS}
    properties |= {f"c_{name}": keyword for name in schema.COLUMNS} | {f"l_{name}": keyword for name in LABELLED}
    properties |= {
        "words": {"type": "text", "analyzer": "whitespace", "index_options": "docs", "norms": False},
        "nested": {"type": "nested", "properties": {"key": keyword}},
        "card": stored,
        "source": stored,
    }
    settings = {"number_of_shards": shards, "number_of_replicas": 0, "refresh_interval": -1}
    return {
        "settings": settings | {"similarity": {"default": {"type": "BM25", "k1": K1, "b": B}}},
        "mappings": {"dynamic": "strict", "_source": {"enabled": False}, "properties": properties},
    }


def _body(document: Document) -> Json:
    body: Json = {"card": b64encode(document.card).decode(), "source": b64encode(document.source).decode()}
    stem, distinct = english if "eng" in document.columns.get("language", ()) else root, set[str]()
    for name, values in document.fields.items():
        analysed = list(filter(None, map(schema.analyser(name), values)))
        body[f"t_{name}"] = list(map(" ".join, analysed))
        if name not in ("accented", "rejected_form"):
            body[f"f_{name}"] = [" ".join(map(french, terms)) for terms in analysed]
            body[f"s_{name}"] = [" ".join(map(stem, terms)) for terms in analysed]
        if name in schema.WORDED_FIELDS:
            distinct.update(*analysed)
    body["words"] = " ".join(distinct)
    for name, values in document.columns.items():
        if by_key := {value.partition(LABEL)[0][:_MAX_VALUE]: value[:_MAX_VALUE] for value in values}:
            body[f"c_{name}"] = list(by_key)
            if name in LABELLED:
                body[f"l_{name}"] = list(by_key.values())
    body["nested"] = [{"key": key} for key in body.get(f"c_{NESTED}", ())]
    return body


def write_documents(client: Client, index: str, documents: Iterable[Document]) -> None:
    """Send the documents to an index, in bulk."""
    client.bulk(index, ({"_id": document_id(document.id), "_source": _body(document)} for document in documents))
