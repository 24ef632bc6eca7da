"""Reads what a patron typed. Text is words first: whatever does not parse is searched as plain words."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate

from indexer.support.i18n import _
from indexer.text.tables import SMALL_WORDS
from indexer.text.words import words
from opac.search.request.declarations import FIELDS
from opac.search.request.state import BadRequest
from opac.search.request.tokens import Token, tokenise

MAX_NESTING = 20
MAX_TRUNCATED = 20

_OPERATORS = {"AND": "and", "ET": "and", "OR": "or", "OU": "or", "NOT": "not", "SAUF": "not"}
_FIELD_NAMES = {name: declared.name for declared in FIELDS.values() for name in (declared.name, *declared.aliases)}
_TOKEN = re.compile(
    r"""(?P<minus>(?<![^\s(])-(?=[^\W\d_]|["«“(]|\d{1,4}(?![\d-])))
      | (?<![^\s(-])(?P<field>[^\W\d_]+):(?=\s*[^\s:])
      | (?P<quoted>"[^"]*"|«[^«»]*»|[“„][^“”]*[”“])
      | (?P<open>\() | (?P<close>\))
      | (?P<text>[^\s()"«“„]+)""",
    re.VERBOSE,
)


@dataclass
class Text:
    """Words that follow one another with no syntax between them."""

    text: str
    field: str
    quoted: bool = False
    start: int = 0
    """Its place in what was typed."""

    @cached_property
    def tokens(self) -> list[Token]:
        return tokenise(self.text, self.start)


@dataclass
class Group:
    """Every one of `wanted`, and none of `unwanted`."""

    wanted: list["Node"] = field(default_factory=list)
    unwanted: list["Node"] = field(default_factory=list)

    def add(self, node: "Node") -> None:
        if isinstance(node, Group):
            self.wanted += node.wanted
            self.unwanted += node.unwanted
        else:
            self.wanted.append(node)


@dataclass
class Alternatives:
    options: list["Node"]


Node = Text | Group | Alternatives


class _Unparsable(Exception):
    pass


def texts(node: Node) -> Iterator[Text]:
    if isinstance(node, Text):
        yield node
    else:
        for inner in node.options if isinstance(node, Alternatives) else (*node.wanted, *node.unwanted):
            yield from texts(inner)


def plain(q: str, field: str) -> Group:
    return Group([Text(q, field)])


def parse(q: str, field: str, as_words: bool = False) -> Group:
    if len(re.findall(r"[^\W_]{2}\*(?![\w*])", q)) > MAX_TRUNCATED:
        raise BadRequest(_("A search is limited to %(limit)s words that end in *.", limit=MAX_TRUNCATED))
    if as_words:
        return plain(q, field)
    try:
        parser = _Parser(q)
        group = parser.expression(field)
        return group if parser.peek() == "end" else plain(q, field)
    except _Unparsable:
        return plain(q, field)


class _Parser:
    """Words side by side bind tightest, then ET, then OU. SAUF applies to the whole of its group."""

    def __init__(self, q: str) -> None:
        self._q, self._tokens = q, list[tuple[str, str, int]]()
        for found in _TOKEN.finditer(q):
            kind = found.lastgroup or "text"
            text = found[kind]
            if kind == "field":
                name = _FIELD_NAMES.get("".join(words(text)))
                kind, text = ("field", name) if name else ("text", found[0])
            elif kind == "text":
                kind = _OPERATORS.get(text, "text")
            if kind == "not" and self._tokens and self._tokens[-1][0] == "and":
                self._tokens.pop()
            self._tokens.append((kind, text, found.start()))
        kinds = [kind for kind, _text, _start in self._tokens]
        if max(accumulate((kind == "open") - (kind == "close") for kind in kinds), default=0) > MAX_NESTING:
            raise BadRequest(_("A search is limited to %(limit)s levels of parentheses.", limit=MAX_NESTING))
        if not {"or", "not", "minus", "field"} & set(kinds):
            # With nothing to group, parentheses and ET are as likely to belong to a title or a heading.
            kept = (token for token in self._tokens if token[0] not in ("open", "close"))
            self._tokens = [("text" if kind == "and" else kind, text, start) for kind, text, start in kept]
        self._tokens.append(("end", "", len(q)))
        self._tokens.reverse()

    def peek(self) -> str:
        return self._tokens[-1][0]

    def _accept(self, kind: str) -> bool:
        return self.peek() == kind and bool(self._tokens.pop())

    def expression(self, field: str) -> Group:
        options, unwanted = [self._run(field)], list[Node]()
        while self.peek() in ("and", "or", "not"):
            operator = self._tokens.pop()[0]
            run = self._run(field)
            if operator == "and":
                options[-1].add(run)
            elif operator == "or":
                options.append(run)
            else:
                unwanted.append(run)
        group = options[0] if len(options) == 1 else Group([Alternatives(list(options))])
        group.unwanted += unwanted
        return group

    def _run(self, field: str) -> Group:
        group, last = Group(), None
        while self.peek() in ("minus", "field", "quoted", "open", "text"):
            if self._accept("minus"):
                group.unwanted.append(self._atom(field))
                last = None
            elif self.peek() == "text" and last:
                self._lengthen(last)
            else:
                bare = self.peek() == "text"
                group.add(node := self._atom(field))
                last = node if bare and isinstance(node, Text) else None
        if not group.wanted and not group.unwanted:
            raise _Unparsable
        return group

    def _atom(self, field: str) -> Node:
        named = self.peek() == "field"
        if named:
            field = self._tokens.pop()[1]
        kind, text, start = self._tokens[-1]
        if kind not in ("text", "quoted", "open"):
            raise _Unparsable
        self._tokens.pop()
        if kind == "open":
            group = self.expression(field)
            if not self._accept("close"):
                raise _Unparsable
            return group
        if kind == "quoted":
            return Text(text[1:-1].strip(), field, True, start + len(text) - len(text[1:].lstrip()))
        # A field takes the next word; a number takes its spaces, and a small word the word that it leads to.
        node = Text(text, field, start=start)
        while named and self.peek() == "text" and _unfinished(node.text, field, self._tokens[-1][1]):
            self._lengthen(node)
        return node

    def _lengthen(self, node: Text) -> None:
        _kind, text, start = self._tokens.pop()
        node.text = self._q[node.start : start + len(text)]


def _unfinished(text: str, field: str, following: str) -> bool:
    if field == "isbn":
        return following.rstrip("xX").replace("-", "").isdigit() or following in ("x", "X")
    return field == "call_number" or all(term in SMALL_WORDS for term in words(text))
