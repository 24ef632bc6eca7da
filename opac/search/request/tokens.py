"""Plain text as the units that a search looks for, each with the spelling that the patron gave it."""

import re
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

from indexer.text.identifiers import NUMBER
from indexer.text.tables import SMALL_WORDS
from indexer.text.words import CHUNKS, is_unspaced, words

_PIECE = re.compile(r"(?:[^\W_]|[\u0300-\u036f])+")
_TRUNCATED = re.compile(r"[^*]*[^\W_]{2}\*[^\w*]*")
_YEARS = re.compile(r"(1[0-9]|20)[0-9]{2}\D+(1[0-9]|20)[0-9]{2}(\D+(1[0-9]|20)[0-9]{2})?")
_DOTTED = re.compile(r"\W*(?:[^\W\d_]\.){1,8}[^\W\d_]\W*")
_ELIDED = frozenset({"c", "j", "m", "n", "t", "jusqu", "lorsqu", "puisqu", "quoiqu"})


@dataclass(eq=False)
class Token:
    typed: str
    terms: tuple[str, ...]
    start: int
    end: int
    """Its place in what was typed."""
    kind: Literal["word", "prefix", "number", "initials", "run"] = "word"
    """A `number` may be an ISBN; `initials` were typed with dots; a `run` is in a script without spaces."""
    small: bool = False
    """Counts for ranking, but is not required."""
    function: bool = False
    """In a sentence, it only holds the others together."""


def tokenise(text: str, start: int = 0) -> list[Token]:
    """`start` is the place of the text in what was typed."""
    tokens, at = [], 0
    for number in NUMBER.finditer(text):
        if not _YEARS.fullmatch(number[0]) or number[0][4:5] == "-":
            tokens += _words(text[at : number.start()], start + at)
            tokens.append(
                Token(number[0], tuple(words(number[0])), start + number.start(), start + number.end(), "number")
            )
            at = number.end()
    tokens += _words(text[at:], start + at)
    for token, following in pairwise(tokens):
        if token.terms in (("isbn",), ("issn",), ("ean",)) and following.kind == "number":
            token.small = True
    return tokens


def _words(text: str, start: int) -> list[Token]:
    tokens: list[Token] = []
    for found in re.finditer(r"\S+", text):
        if terms := CHUNKS[chunk := found[0]]:
            tokens += _chunk(chunk, terms, start + found.start())
    return tokens


def _chunk(chunk: str, terms: tuple[str, ...], start: int) -> list[Token]:
    pieces = _PIECE.findall(chunk) if len(terms) > 1 else [chunk.strip(".,;:!?()[]{}\"'«»“”‘’…/-–—*")]
    tokens: list[Token] = []
    at = 0
    for piece, term in zip(pieces if len(pieces) == len(terms) else terms, terms, strict=True):
        begin = max(chunk.find(piece, at), at)
        at = min(begin + len(piece), len(chunk))
        if tokens and is_unspaced(term) and is_unspaced(tokens[-1].terms[0]):
            run = tokens[-1]
            run.typed, run.terms, run.end, run.kind = run.typed + term, (*run.terms, term), start + at, "run"
        else:
            tokens.append(Token(piece, (term,), start + begin, start + at, small=_is_small(piece, term, chunk)))
    last = tokens[-1]
    if last.kind == "word" and _TRUNCATED.fullmatch(chunk):
        last.typed, last.kind, last.small = f"{last.typed}*", "prefix", False
    elif len(tokens) == 1 and _DOTTED.fullmatch(chunk):
        last.kind, last.small = "initials", False
    return tokens


def _is_small(typed: str, term: str, chunk: str) -> bool:
    if term in SMALL_WORDS:
        return typed.isascii() or term == "a"  # Not thé, dés, sûr.
    if term in _ELIDED and (f"{typed}'" in chunk or f"{typed}’" in chunk):
        return True
    return len(term) == 1 and term.isalpha() and chunk.endswith(".")  # An initial.
