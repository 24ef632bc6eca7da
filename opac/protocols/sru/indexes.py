"""CQL's indexes, derived from the search fields, facets and sorts."""

from dataclasses import dataclass
from typing import Literal

from indexer.engine.query import Sort
from indexer.schema import FACETS
from opac.protocols.sru.cql import Prefixes, SortKey
from opac.protocols.sru.diagnostics import Code, Diagnostic
from opac.search.request.declarations import FIELDS, ORDERS

MAX_SORT_KEYS = 3
CONTEXT_SETS = {
    "cql": "info:srw/cql-context-set/1/cql-v1.2",
    "dc": "info:srw/cql-context-set/1/dc-v1.1",
    "rec": "info:srw/cql-context-set/2/rec-1.1",
    "bath": "http://zing.z3950.org/cql/bath/2.0/",
    "local": "urn:x-sommaire:cql-context-set:1",
}
_SET_NAMES = {uri: name for name, uri in CONTEXT_SETS.items()} | {
    "info:srw/cql-context-set/1/cql-v1.1": "cql",
    "info:srw/cql-context-set/1/cql-v2.0": "cql",
}
_RELATIONS = {
    "words": ("=", "all", "any", "adj"),
    "number": ("=", "==", "all", "any", "adj"),
    "code": ("=", "==", "all", "any"),
    "year": ("=", "==", "<>", "<", "<=", ">", ">=", "within", "any"),
    "everything": ("=",),
}


@dataclass(frozen=True)
class CqlIndex:
    """Something that a CQL query can search, under one or more `names` such as `dc.title`."""

    name: str
    """The name of the search field or facet, and of the order that sorts by it."""
    label: str
    names: tuple[str, ...]
    kind: Literal["words", "number", "code", "year", "everything"]
    column: str = ""
    """The column that holds its whole values, which `==` compares and a scan lists."""

    @property
    def relations(self) -> tuple[str, ...]:
        """The CQL relations that this index accepts."""
        return _RELATIONS[self.kind] + (("==",) if self.kind == "words" and self.column else ())

    @property
    def sort_column(self) -> str | None:
        """The column that sorts by this index, or None if it cannot be sorted by."""
        return ORDERS[self.name].keys[0].column if self.name in ORDERS else None


INDEXES = (
    *(
        CqlIndex(field.name, field.label, field.cql, "number" if field.name == "isbn" else "words", field.column)
        for field in FIELDS.values()
        if field.cql
    ),
    *(CqlIndex(facet.name, facet.label, facet.cql, "code", facet.name) for facet in FACETS.values() if facet.cql),
    CqlIndex("date", "Year of publication", ("dc.date",), "year", "year"),
    CqlIndex("id", "Record number", ("rec.identifier", "rec.id"), "code", "id"),
    CqlIndex("records", "Every record", ("cql.allRecords",), "everything"),
)
_QUALIFIED = {name.lower(): index for index in INDEXES for name in index.names}
_BARE = {name.partition(".")[2]: index for name, index in reversed(_QUALIFIED.items())}


def find_index(name: str, prefixes: Prefixes) -> CqlIndex:
    """The index that a query names. Raises `Diagnostic` if there is none.

    A name without a prefix is looked for in every set, unless the query chose a default one.
    """
    prefix, _, base = (name or "cql.serverchoice").rpartition(".")
    context_set = _context_set(prefix, prefixes)
    if (context_set, base) == ("cql", "resultsetid"):
        raise Diagnostic(Code.RESULT_SETS_NOT_SUPPORTED)
    index = _QUALIFIED.get(f"{context_set}.{base}") if context_set else _BARE.get(base)
    if index is None:
        raise Diagnostic(Code.UNSUPPORTED_INDEX, name)
    return index


def _context_set(prefix: str, prefixes: Prefixes) -> str:
    """Our name for the context set that a prefix stands for. It is empty if the query chose no set."""
    if prefix in prefixes:
        identifier = prefixes[prefix]
        if identifier not in _SET_NAMES:
            raise Diagnostic(Code.UNSUPPORTED_CONTEXT_SET, identifier)
        return _SET_NAMES[identifier]
    if prefix == "srw":
        return "cql"
    if prefix and prefix not in CONTEXT_SETS:
        raise Diagnostic(Code.UNSUPPORTED_CONTEXT_SET, prefix)
    return prefix


def sorts(keys: list[SortKey]) -> tuple[Sort, ...]:
    """The engine's sorts for a query's sort keys. Raises `Diagnostic` for one that is not supported."""
    if len(keys) > MAX_SORT_KEYS:
        raise Diagnostic(Code.TOO_MANY_SORT_KEYS_TO_SORT, MAX_SORT_KEYS)
    return tuple(map(_sort, keys))


def _sort(key: SortKey) -> Sort:
    column = find_index(key.index, key.prefixes).sort_column
    if column is None:
        raise Diagnostic(Code.UNSUPPORTED_PATH_FOR_SORT, key.index)
    modifiers = [modifier.removeprefix("sort.") for modifier in key.modifiers]
    for modifier in modifiers:
        if modifier == "respectcase":
            raise Diagnostic(Code.UNSUPPORTED_CASE, modifier)
        if modifier.startswith("missing"):
            # Records without a value come last, in either direction.
            if modifier != ("missinglow" if "descending" in modifiers else "missinghigh"):
                raise Diagnostic(Code.UNSUPPORTED_MISSING_VALUE_ACTION, modifier)
        elif modifier not in ("ascending", "descending", "ignorecase", "ignoreaccents"):
            raise Diagnostic(Code.UNSUPPORTED_SORT_SEQUENCE, modifier)
    return Sort(column, "descending" in modifiers)
