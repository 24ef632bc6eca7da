"""Splitting and folding. No word is dropped; case, accents, ligatures and punctuation are."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from itertools import chain
from typing import TypeVar

from indexer.compiled import compiled_if_available

K = TypeVar("K")
V = TypeVar("V")


@compiled_if_available
class Memo(dict[K, V]):
    """A function's results, read at dictionary speed, and forgotten when there are too many."""

    def __init__(self, compute: Callable[[K], V], limit: int = 100_000) -> None:
        self._compute, self._limit = compute, limit

    def __missing__(self, key: K) -> V:
        if len(self) >= self._limit:
            self.clear()
        value = self[key] = self._compute(key)
        return value


# Scripts written without spaces: each character is a term, and a query's run of them is a phrase.
UNSPACED = (
    "\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3005-\u3007\u3040-\u30ff\u3400-\u9fff\uac00-\ud7af"
    "\uf900-\ufaff\uff66-\uff9f\U00020000-\U0003ffff"
)
_UNSPACED = re.compile(f"([{UNSPACED}])")
# Marks that readers leave out when typing: European accents, Hebrew points, Arabic vowels, variants.
_OPTIONAL_MARK = re.compile("[\u0300-\u05c7\u0610-\u06ed\u1ab0-\u1dff\u20d0-\u20ff\ufe00-\ufe2f]")
_ACRONYM_DOT = re.compile(r"\.(?<=(?<![^\W_])[^\W\d_]\.)(?=[^\W\d_](?![^\W_]))")
_ASCII = bytes(code | 32 if chr(code).isalnum() else 32 for code in range(256))
MAX_WORD = 64
_SHAPE, _TOO_LONG = bytes(32 if code == 32 else 120 for code in range(256)), b"x" * (MAX_WORD + 1)
_WORD = re.compile(r"(?<![^ .+#])[a-z](?:\+\+|#)(?![^ .])|[^ .+#]+")
WORD = re.compile(
    rf"[{UNSPACED}]|(?:[^\W\d_]\.)+[^\W\d_](?![^\W_])|\b[A-Za-z](?:\+\+|#)|(?:(?![{UNSPACED}ʼº])[^\W_]|{_OPTIONAL_MARK.pattern})+"
)
"""A word as it stands in a text."""
_ALPHABETS = (
    range(0x80, 0x700),
    range(0x1E00, 0x2000),
    range(0xFB00, 0xFB07),
    range(0xFE20, 0xFE30),
    range(0xFF10, 0xFF5B),
)

_LETTERS = {"ς": "σ", "ى": "ي", "ة": "ه", "ـ": "", "ʼ": " ", "º": " ", "\u00ad": ""}


def _fold(code: int) -> str:
    char = chr(code)
    if char in _LETTERS:
        return _LETTERS[char]
    category = unicodedata.category(char)
    if category == "Cf" or 0x2B0 <= code <= 0x2FF:
        return " " if char == "\u200b" else ""
    if category[0] == "M":
        return "" if _OPTIONAL_MARK.match(char) else char
    if category[0] not in "LN":
        return char if char in ".+#" else " "
    if category == "Nd":
        return str(unicodedata.digit(char))
    if code < 128:
        return char.lower()
    simpler = unicodedata.normalize("NFKD", char.casefold())
    if simpler != char:
        return simpler.translate(_FOLD)
    if unicodedata.name(char, "").startswith("LATIN"):
        from unidecode import unidecode

        return re.sub("[^a-z]", "", unidecode(char).lower()) or char
    return char


_FOLD: Memo[int, str] = Memo(_fold)


def folding_table() -> dict[int, str]:
    """For `str.translate`: what turns a lower-case `WORD` into its term."""
    return {ord("."): ""} | {code: to for code in chain(*_ALPHABETS) if (to := _FOLD[code]) not in (" ", chr(code))}


def _split(chunk: str) -> tuple[str, ...]:
    if chunk.isascii() and chunk.isalnum():
        return (chunk.lower()[:MAX_WORD],)
    text = chunk.translate(_FOLD)
    if not text.isascii():
        text = _UNSPACED.sub(r" \1 ", unicodedata.normalize("NFC", text))
    if "." in text:
        text = _ACRONYM_DOT.sub("", text)
    return tuple(word[:MAX_WORD] for word in _WORD.findall(text))


CHUNKS: Memo[str, tuple[str, ...]] = Memo(_split)
"""The words of a run of text without spaces."""


def fold(text: str) -> str:
    """The text with its words as they are indexed, but not split: cheaper, to look for part of a word."""
    return (text.lower() if text.isascii() else text.translate(_FOLD)).replace(".", "")


@compiled_if_available
def words(text: str) -> list[str]:
    """`L'Œuvre de l'O.N.U.` gives l, oeuvre, de, l, onu."""
    if text.isascii() and "+" not in text and "#" not in text:
        folded = (_ACRONYM_DOT.sub("", text) if "." in text else text).encode().translate(_ASCII)
        if len(text) <= MAX_WORD or _TOO_LONG not in folded.translate(_SHAPE):
            return folded.decode().split()
    return list(chain.from_iterable(map(CHUNKS.__getitem__, text.split())))


@compiled_if_available
def words_holding(texts: Sequence[str], pieces: tuple[str, ...]) -> list[tuple[int, list[str]]]:
    """The words that contain one of the pieces, with the place of their text."""
    if not (present := list(filter(fold("\n".join(texts)).__contains__, pieces))):
        return []
    holding = re.compile("|".join(map(re.escape, present))).search
    likely = ((place, text) for place, text in enumerate(texts) if len(texts) == 1 or holding(fold(text)))
    return [(place, found) for place, text in likely if (found := list(filter(holding, words(text))))]


_RUN = re.compile(r"[^\W\d_]+")


def accent_signature(word: str) -> str:
    """A word as spelt, but for an accent on its first letter, which capitals often lack."""
    word = word.lower().replace("œ", "oe").replace("æ", "ae")
    return word[:1].translate(_FOLD) + word[1:]


def accented_words(text: str) -> list[str]:
    """The words that carry accents, in the singular: what tells `pêches` from `péchés`."""
    if text.isascii():
        return []
    spelt = map(accent_signature, _RUN.findall(unicodedata.normalize("NFC", text)))
    return [word.removesuffix("s")[:MAX_WORD] for word in spelt if not word.isascii() and word[:1].isascii()]


def is_unspaced(word: str) -> bool:
    """Whether a word is in a script that is written without spaces, such as Chinese."""
    return _UNSPACED.match(word) is not None
