"""Plain text as the units that a search looks for, each with the spelling that the patron gave it."""

import re
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import Literal

from indexer.text.identifiers import NUMBER
from indexer.text.stopwords import SMALL_WORDS
from indexer.text.words import CHUNKS, is_unspaced, words

_PIECE = re.compile(r"(?:[^\W_]|[\u0300-\u036f])+")
_TRUNCATED = re.compile(r"[^*]*[^\W_]{2}\*[^\w*]*")
_YEARS = re.compile(r"(1[0-9]|20)[0-9]{2}\D+(1[0-9]|20)[0-9]{2}(\D+(1[0-9]|20)[0-9]{2})?")
_DOTTED = re.compile(r"\W*(?:[^\W\d_]\.){1,8}[^\W\d_]\W*")
_ELIDED = frozenset({"c", "j", "m", "n", "t", "jusqu", "lorsqu", "puisqu", "quoiqu"})


@dataclass
class Token:
    typed: str
    terms: tuple[str, ...]
    kind: Literal["word", "prefix", "number", "initials", "run"] = "word"
    """A `number` may be an ISBN; `initials` were typed with dots; a `run` is in a script without spaces."""
    small: bool = False
    """Counts for ranking, but is not required."""


def tokenise(text: str) -> list[Token]:
    tokens, at = [], 0
    for number in NUMBER.finditer(text):
        if not _YEARS.fullmatch(number[0]) or number[0][4:5] == "-":
            tokens += _words(text[at : number.start()])
            tokens.append(Token(number[0], tuple(words(number[0])), "number"))
            at = number.end()
    tokens += _words(text[at:])
    for token, following in pairwise(tokens):
        if token.terms in (("isbn",), ("issn",), ("ean",)) and following.kind == "number":
            token.small = True
    return tokens


def _words(text: str) -> list[Token]:
    tokens: list[Token] = []
    for chunk in text.split():
        terms = CHUNKS[chunk]
        if not terms:
            continue
        pieces = _PIECE.findall(chunk)
        if len(terms) == 1:
            pieces = [chunk.strip(".,;:!?()[]{}\"'«»“”‘’…/-–—*")]
        if len(pieces) != len(terms):
            pieces = list(terms)
        first = len(tokens)
        for unspaced, run in groupby(zip(pieces, terms, strict=True), lambda pair: is_unspaced(pair[1])):
            if unspaced:
                letters = tuple(term for _piece, term in run)
                tokens.append(Token("".join(letters), letters, "run" if len(letters) > 1 else "word"))
            else:
                tokens += (Token(piece, (term,), small=_is_small(piece, term, chunk)) for piece, term in run)
        last = tokens[-1]
        if last.kind == "word" and _TRUNCATED.fullmatch(chunk):
            tokens[-1] = Token(f"{last.typed}*", last.terms, "prefix")
        elif len(tokens) == first + 1 and _DOTTED.fullmatch(chunk):
            last.kind, last.small = "initials", False
    return tokens


def _is_small(typed: str, term: str, chunk: str) -> bool:
    if term in SMALL_WORDS:
        return typed.isascii() or term == "a"  # Not thé, dés, sûr.
    if term in _ELIDED and (f"{typed}'" in chunk or f"{typed}’" in chunk):
        return True
    return len(term) == 1 and term.isalpha() and chunk.endswith(".")  # An initial.
