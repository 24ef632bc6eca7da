"""Parses CQL 1.2. Names come out in lower case; terms keep their backslashes."""

import re
from dataclasses import dataclass, field

from opac.protocols.sru.diagnostics import Code, Diagnostic
from opac.search.request.state import is_longer

MAX_LENGTH = 2000
MAX_NESTING = 20
MAX_BOOLEANS = 100

_TOKEN = re.compile(r'"(?:[^"\\]|\\.)*"|==|<>|<=|>=|[()=<>/"]|[^\s()=<>/"]+', re.S)
_COMPARISONS = ("=", "==", "<>", "<", ">", "<=", ">=")
_BOOLEANS = ("and", "or", "not", "prox")

Prefixes = dict[str, str]
"""The context sets that a query names, by prefix. The empty prefix is the default set."""


@dataclass(frozen=True)
class SearchClause:
    """One condition of a query, such as `dc.title all "petit prince"`."""

    term: str
    index: str = ""
    """Empty leaves the choice to the server."""
    relation: str = "="
    modifiers: tuple[str, ...] = ()
    prefixes: Prefixes = field(default_factory=dict)


@dataclass(frozen=True)
class Boolean:
    """Two parts of a query, joined by and, or or not."""

    operator: str
    left: "Node"
    right: "Node"


Node = SearchClause | Boolean


@dataclass(frozen=True)
class SortKey:
    """An index to sort by, with modifiers such as `descending`."""

    index: str
    modifiers: tuple[str, ...] = ()
    prefixes: Prefixes = field(default_factory=dict)


def parse(text: str) -> tuple[Node, list[SortKey]]:
    """The tree of a CQL query, and its sort keys. Raises `Diagnostic` if it cannot be read."""
    if is_longer(text, MAX_LENGTH):
        raise Diagnostic(Code.TOO_MANY_CHARACTERS_IN_QUERY, MAX_LENGTH)
    return _Parser(_TOKEN.findall(text)).sorted_query()


class _Parser:
    """Reads the tokens of one query, by recursive descent."""

    def __init__(self, tokens: list[str]) -> None:
        if '"' in tokens:
            raise Diagnostic(Code.INVALID_OR_UNSUPPORTED_USE_OF_QUOTES, "a quotation mark is not closed")
        self._unread = tokens[::-1]
        self._booleans = 0

    @property
    def _next(self) -> str:
        return self._unread[-1].lower() if self._unread else ""

    def _take(self, *expected: str) -> str:
        """Consume and return the next token if it is one of those expected. Otherwise return an empty string."""
        return self._unread.pop().lower() if self._next in expected else ""

    def _unexpected(self) -> Diagnostic:
        if self._next in ("(", ")"):
            return Diagnostic(Code.INVALID_OR_UNSUPPORTED_USE_OF_PARENTHESES, f"unexpected {self._next}")
        return Diagnostic(Code.QUERY_SYNTAX_ERROR, f"unexpected {self._unread[-1] if self._unread else 'end of query'}")

    def _term(self) -> str:
        if self._next in ("", "(", ")", "/", *_COMPARISONS):
            raise self._unexpected()
        token = self._unread.pop()
        return token[1:-1] if token[0] == '"' else token

    def sorted_query(self) -> tuple[Node, list[SortKey]]:
        """The whole query, and the keys after its `sortby`."""
        prefixes = self._assignments({})
        node, keys = self._query(prefixes, 0), list[SortKey]()
        if self._take("sortby"):
            while self._unread or not keys:
                keys.append(SortKey(self._term().lower(), self._modifiers(), prefixes))
        if self._unread:
            raise self._unexpected()
        return node, keys

    def _assignments(self, outer: Prefixes) -> Prefixes:
        prefixes = dict(outer)
        while self._take(">"):
            first = self._term()
            prefixes |= {first.lower(): self._term()} if self._take("=") else {"": first}
        return prefixes

    def _query(self, prefixes: Prefixes, depth: int) -> Node:
        """Clauses joined by booleans, which all have one precedence and bind from the left."""
        node = self._clause(prefixes, depth)
        while operator := self._take(*_BOOLEANS):
            self._booleans += 1
            if self._booleans > MAX_BOOLEANS:
                raise Diagnostic(Code.TOO_MANY_BOOLEAN_OPERATORS_IN_QUERY, MAX_BOOLEANS)
            if operator == "prox":
                raise Diagnostic(Code.PROXIMITY_NOT_SUPPORTED)
            if modifiers := self._modifiers():
                raise Diagnostic(Code.UNSUPPORTED_BOOLEAN_MODIFIER, modifiers[0])
            node = Boolean(operator, node, self._clause(prefixes, depth))
        return node

    def _clause(self, prefixes: Prefixes, depth: int) -> Node:
        if self._take("("):
            if depth == MAX_NESTING:
                raise Diagnostic(Code.INVALID_OR_UNSUPPORTED_USE_OF_PARENTHESES, f"more than {MAX_NESTING} levels")
            node = self._query(self._assignments(prefixes), depth + 1)
            if not self._take(")"):
                raise Diagnostic(Code.INVALID_OR_UNSUPPORTED_USE_OF_PARENTHESES, "a parenthesis is not closed")
            return node
        first = self._term()
        if self._next in ("", ")", "sortby", *_BOOLEANS):
            return SearchClause(first)
        relation = self._take(*_COMPARISONS) or self._term().lower().removeprefix("cql.")
        modifiers = self._modifiers()
        return SearchClause(self._term(), first.lower(), relation, modifiers, prefixes)

    def _modifiers(self) -> tuple[str, ...]:
        modifiers = []
        while self._take("/"):
            name = self._term().lower()
            comparison = self._take(*_COMPARISONS)
            modifiers.append(name + comparison + self._term() if comparison else name)
        return tuple(modifiers)
