"""Reads what a patron typed. Text is words first: whatever does not parse is searched as plain words."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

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
_TRUNCATED_WORD = re.compile(r"[^\W_]{2}\*(?![\w*])")
_MAY_BE_SYNTAX = re.compile(rf"""[-:()"«“„]|{"|".join(_OPERATORS)}""")
_SYMBOL = re.compile(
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
    """Its offset in what was typed."""

    @cached_property
    def tokens(self) -> list[Token]:
        """The tokens of these words, with their offsets in what was typed."""
        return tokenise(self.text, self.start)


@dataclass
class Group:
    """Every one of `wanted`, and none of `unwanted`."""

    wanted: list["Node"] = field(default_factory=list)
    unwanted: list["Node"] = field(default_factory=list)

    def add(self, node: "Node") -> None:
        """Requires a node too. A group is merged into this one."""
        if isinstance(node, Group):
            self.wanted += node.wanted
            self.unwanted += node.unwanted
        else:
            self.wanted.append(node)


@dataclass
class Alternatives:
    """Any one of `options`."""

    options: list["Node"]


Node = Text | Group | Alternatives


class _Unparsable(Exception):
    """The text does not follow the query syntax."""


def texts(node: Node) -> Iterator[Text]:
    """Every run of words under a node, wanted or not."""
    if isinstance(node, Text):
        yield node
    else:
        children = node.options if isinstance(node, Alternatives) else [*node.wanted, *node.unwanted]
        for child in children:
            yield from texts(child)


def plain(q: str, field: str) -> Group:
    """The tree of a text in which nothing is syntax."""
    return Group([Text(q, field)])


def parse(q: str, field: str, as_words: bool = False) -> Group:
    """The tree of what was typed in a field. With `as_words`, operators and quotes are not looked for."""
    if len(_TRUNCATED_WORD.findall(q)) > MAX_TRUNCATED:
        raise BadRequest(_("A search is limited to %(limit)s words that end in *.", limit=MAX_TRUNCATED))
    if as_words or not _MAY_BE_SYNTAX.search(q):
        return plain(q, field)
    try:
        parser = _Parser(q)
        group = parser.expression(field)
        return group if parser.peek() == "end" else plain(q, field)
    except _Unparsable:
        return plain(q, field)


class _Symbol(NamedTuple):
    """A unit of the query syntax: a word, a quoted phrase, an operator, a field's name or a parenthesis."""

    kind: str
    """The name of a group of `_SYMBOL`, a value of `_OPERATORS`, or `end`."""
    text: str
    start: int


def _symbol(found: re.Match[str]) -> _Symbol:
    """The symbol that a match of `_SYMBOL` is. A word before a colon is plain text unless it names a field."""
    kind = found.lastgroup or "text"
    text = found[kind]
    if kind == "field":
        name = _FIELD_NAMES.get("".join(words(text)))
        return _Symbol("field", name, found.start()) if name else _Symbol("text", found[0], found.start())
    if kind == "text":
        kind = _OPERATORS.get(text, "text")
    return _Symbol(kind, text, found.start())


def _symbols(q: str) -> list[_Symbol]:
    """The symbols of what was typed, in order."""
    symbols: list[_Symbol] = []
    for symbol in map(_symbol, _SYMBOL.finditer(q)):
        if symbol.kind == "not" and symbols and symbols[-1].kind == "and":
            symbols.pop()  # AND NOT is NOT.
        symbols.append(symbol)
    depths = accumulate({"open": 1, "close": -1}.get(symbol.kind, 0) for symbol in symbols)
    if max(depths, default=0) > MAX_NESTING:
        raise BadRequest(_("A search is limited to %(limit)s levels of parentheses.", limit=MAX_NESTING))
    if any(symbol.kind in ("or", "not", "minus", "field") for symbol in symbols):
        return symbols
    # With nothing to group, parentheses and ET are as likely to belong to a title or a heading.
    kept = [symbol for symbol in symbols if symbol.kind not in ("open", "close")]
    return [symbol._replace(kind="text") if symbol.kind == "and" else symbol for symbol in kept]


class _Parser:
    """Turns a text's symbols into a tree.

    Words side by side bind tightest, then ET, then OU. SAUF applies to the whole of its group.
    """

    def __init__(self, q: str) -> None:
        self._q = q
        self._unread = [_Symbol("end", "", len(q)), *reversed(_symbols(q))]
        """The next symbol is the last."""

    def peek(self) -> str:
        """The kind of the next symbol."""
        return self._unread[-1].kind

    def _accept(self, kind: str) -> bool:
        """Reads the next symbol if it is of this kind, and says whether it was."""
        if self.peek() != kind:
            return False
        self._unread.pop()
        return True

    def expression(self, field: str) -> Group:
        """Reads runs joined by ET, OU and SAUF, up to a closing parenthesis or the end."""
        options = [self._run(field)]
        unwanted: list[Node] = []
        while self.peek() in ("and", "or", "not"):
            operator = self._unread.pop().kind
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
        """Reads atoms that stand side by side, up to an operator. Plain words in a row make one `Text`."""
        group = Group()
        open_text: Text | None = None
        while self.peek() in ("minus", "field", "quoted", "open", "text"):
            if self._accept("minus"):
                group.unwanted.append(self._atom(field))
                open_text = None
            elif self.peek() == "text" and open_text:
                self._lengthen(open_text)
            else:
                is_plain_word = self.peek() == "text"
                node = self._atom(field)
                group.add(node)
                open_text = node if is_plain_word and isinstance(node, Text) else None
        if not group.wanted and not group.unwanted:
            raise _Unparsable
        return group

    def _atom(self, field: str) -> Node:
        """Reads a word, a quoted phrase or an expression in parentheses, with the field named before it if any."""
        names_a_field = self.peek() == "field"
        if names_a_field:
            field = self._unread.pop().text
        if self.peek() not in ("text", "quoted", "open"):
            raise _Unparsable
        kind, text, start = self._unread.pop()
        if kind == "open":
            group = self.expression(field)
            if not self._accept("close"):
                raise _Unparsable
            return group
        if kind == "quoted":
            opening_length = len(text) - len(text[1:].lstrip())
            return Text(text[1:-1].strip(), field, quoted=True, start=start + opening_length)
        node = Text(text, field, start=start)
        while names_a_field and self.peek() == "text" and _goes_on(node.text, field, self._unread[-1].text):
            self._lengthen(node)
        return node

    def _lengthen(self, node: Text) -> None:
        """Reads the next word into a text."""
        word = self._unread.pop()
        node.text = self._q[node.start : word.start + len(word.text)]


def _goes_on(text: str, field: str, following: str) -> bool:
    """Whether the text after `field:` takes in the following word too.

    A field takes one word; but a number takes its spaces, and a small word the word that it leads to.
    """
    if field == "isbn":
        return following.rstrip("xX").replace("-", "").isdigit() or following in ("x", "X")
    return field == "call_number" or all(term in SMALL_WORDS for term in words(text))
