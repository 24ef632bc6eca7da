"""The terms of an index around a starting term."""

import re
from dataclasses import dataclass

from indexer.engine.query import Bucket
from indexer.schema import column_key
from opac.protocols.sru.cql import SearchClause, parse
from opac.protocols.sru.diagnostics import Code, Diagnostic
from opac.protocols.sru.indexes import CqlIndex, find_index
from opac.protocols.sru.matching import relation_of, unescaped, whole_value
from opac.search.browse.lists import LISTINGS, starting_key
from opac.search.searcher import Searcher


@dataclass(frozen=True)
class Term:
    """One value of an index, as a scan lists it."""

    value: str
    count: int
    """What `INDEX == value` finds."""
    display: str
    place: str
    """In the whole index: first, last, only or inner."""


def scan(searcher: Searcher, text: str, position: int, size: int) -> list[Term]:
    """Up to `size` terms around the one that the CQL clause `text` names.

    The starting term, or the one that would follow it, comes at `position`. At 0 it is just before the list.
    """
    clause, keys = parse(text)
    if keys or not isinstance(clause, SearchClause):
        raise Diagnostic(Code.QUERY_SYNTAX_ERROR, "a scan takes one index, relation and term")
    index = find_index(clause.index, clause.prefixes)
    if not index.column:
        raise Diagnostic(Code.UNSUPPORTED_INDEX, clause.index or "cql.serverChoice")
    if (relation := relation_of(clause, index)) not in ("=", "=="):
        raise Diagnostic(Code.UNSUPPORTED_RELATION, relation)
    if not 0 <= position <= size + 1:
        raise Diagnostic(Code.RESPONSE_POSITION_OUT_OF_RANGE, position)
    start = _start(searcher, index, unescaped(clause, masks=False))
    return [_term(searcher, index, bucket, place) for bucket, place in _window(searcher, index, start, position, size)]


def _window(searcher: Searcher, index: CqlIndex, start: str, position: int, size: int) -> list[tuple[Bucket, str]]:
    """The values of an index around the key `start`, each with its place in the whole index."""
    wanted_before = max(position - 1, 0)
    # One more term on each side tells whether the list ends there.
    before = searcher.index.browse(index.column, start, wanted_before + 1, backwards=True)[::-1]
    around = before + searcher.index.browse(index.column, start, size + 2)
    first = max(len(before) - wanted_before, 0)
    if position == 0 and first < len(around) and around[first].key == start:
        first += 1
    ends_before_start = position > size
    end = len(before) if ends_before_start else min(len(around), first + size)
    return [(around[at], _place(at, len(around))) for at in range(first, end)]


def _place(at: int, length: int) -> str:
    if length == 1:
        return "only"
    if at == 0:
        return "first"
    return "last" if at == length - 1 else "inner"


def _start(searcher: Searcher, index: CqlIndex, text: str) -> str:
    if index.column == "title_entry":
        return starting_key(searcher.lookups, LISTINGS["titles"], text)
    return text.zfill(4) if index.kind == "year" else column_key(index.column, text)


def _term(searcher: Searcher, index: CqlIndex, bucket: Bucket, place: str) -> Term:
    if index.column == "title_entry":
        # The title as it files, so that a scan can go on from it.
        value = re.sub(r"(?<![0-9])[0-9]{6}(?![0-9])", lambda number: str(int(number[0])), bucket.key)
        return Term(value, searcher.index.count(whole_value(index.column, value)), bucket.label, place)
    value = bucket.label if index.kind == "words" else bucket.key
    return Term(value, bucket.count, searcher.facet_label(index.column, value), place)
