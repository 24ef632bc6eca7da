"""Plain text as the units that a search looks for, each with the spelling that the patron gave it."""

import re
from collections.abc import Iterable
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
_IDENTIFIER_LABELS = (("isbn",), ("issn",), ("ean",))
_PUNCTUATION = ".,;:!?()[]{}\"'«»“”‘’…/-–—*"


@dataclass(eq=False)
class Token:
    """One unit of what was typed, usually a word: its spelling, its terms in the index, and where it stands."""

    typed: str
    terms: tuple[str, ...]
    start: int
    end: int
    """`start` and `end` count characters in what was typed."""
    kind: Literal["word", "prefix", "number", "initials", "run"] = "word"
    """A `number` may be an ISBN; `initials` were typed with dots; a `run` is in a script without spaces."""
    small: bool = False
    """Counts for ranking, but is not required."""
    light: bool = False
    """It says what the patron means to do, or for whom, rather than what the document is about: `apprendre`."""
    function: bool = False
    """In a sentence, it only holds the others together."""


def terms_of(tokens: Iterable[Token]) -> list[str]:
    """The terms of these tokens, in order."""
    return [term for token in tokens for term in token.terms]


def tokenise(text: str, start: int = 0) -> list[Token]:
    """The tokens of a text that has no query syntax. `start` is the offset of the text in what was typed."""
    tokens: list[Token] = []
    done = 0
    for number in NUMBER.finditer(text):
        typed = number[0]
        are_separate_years = _YEARS.fullmatch(typed) and typed[4:5] != "-"  # 1914-1918 may be an ISSN.
        if are_separate_years:
            continue
        tokens += _word_tokens(text[done : number.start()], start + done)
        tokens.append(Token(typed, tuple(words(typed)), start + number.start(), start + number.end(), "number"))
        done = number.end()
    tokens += _word_tokens(text[done:], start + done)
    for token, following in pairwise(tokens):
        if token.terms in _IDENTIFIER_LABELS and following.kind == "number":
            token.small = True
    return tokens


def _word_tokens(text: str, start: int) -> list[Token]:
    """The tokens of a text that holds no ISBN or the like, and is at the offset `start`."""
    tokens: list[Token] = []
    for chunk in re.finditer(r"\S+", text):
        if terms := CHUNKS[chunk[0]]:
            tokens += _chunk_tokens(chunk[0], terms, start + chunk.start())
    return tokens


def _chunk_tokens(chunk: str, terms: tuple[str, ...], start: int) -> list[Token]:
    """The tokens of what stands between two spaces, such as `l'arc-en-ciel`, given its terms and its offset."""
    tokens: list[Token] = []
    end = 0
    for typed, term in zip(_spellings(chunk, terms), terms, strict=True):
        begin = max(chunk.find(typed, end), end)
        end = min(begin + len(typed), len(chunk))
        if tokens and is_unspaced(term) and is_unspaced(tokens[-1].terms[0]):
            run = tokens[-1]
            run.kind = "run"
            run.typed += term
            run.terms += (term,)
            run.end = start + end
        else:
            tokens.append(Token(typed, (term,), start + begin, start + end, small=_is_small(typed, term, chunk)))
    last = tokens[-1]
    if last.kind == "word" and _TRUNCATED.fullmatch(chunk):
        last.kind = "prefix"
        last.typed += "*"
        last.small = False
    elif len(tokens) == 1 and _DOTTED.fullmatch(chunk):
        last.kind = "initials"
        last.small = False
    return tokens


def _spellings(chunk: str, terms: tuple[str, ...]) -> list[str]:
    """How each term of a chunk was typed; or the terms themselves, if the chunk cannot be cut to match them."""
    pieces = _PIECE.findall(chunk) if len(terms) > 1 else [chunk.strip(_PUNCTUATION)]
    return pieces if len(pieces) == len(terms) else list(terms)


def _is_small(typed: str, term: str, chunk: str) -> bool:
    """Whether a word of a chunk is one that no search requires: an article or the like, an elision, an initial."""
    if term in SMALL_WORDS:
        return typed.isascii() or term == "a"  # Not thé, dés, sûr.
    is_elided = term in _ELIDED and (f"{typed}'" in chunk or f"{typed}’" in chunk)
    is_an_initial = len(term) == 1 and term.isalpha() and chunk.endswith(".")
    return is_elided or is_an_initial
