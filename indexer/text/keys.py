"""Keys that identify and file whole headings and titles.

Keys sort in French filing order: word by word, ignoring case, accents and punctuation, with a heading's
subdivisions before any longer heading, and numbers by value.
"""

import re
import unicodedata
from collections.abc import Iterable
from hashlib import blake2b

from indexer.compiled import compiled_if_available
from indexer.text.stems import singular
from indexer.text.tables import without_article
from indexer.text.words import Memo, accent_signature, words

LABEL = "\x01"
"""Separates a column value's key from the form that is shown."""
QUALIFIER = "\x02"
"""Introduces what distinguishes keys that file together."""
_SUBDIVISION = "\x03"
_RUN = re.compile(r"[^\W\d_]+")
_NUMBER = re.compile(r"([0-9]+)")
_PIECE = re.compile(r"[0-9]+|[^0-9 ]+")
MAX_KEY = 250


@compiled_if_available
def filing_key(text: str) -> str:
    """The key that files a text in an A to Z list: its folded words, with numbers padded so that 2 precedes 10."""
    key = " ".join(words(text))[:MAX_KEY]
    if key.replace(" ", "").isalpha():
        return key
    pieces = _NUMBER.split(key)
    pieces[1::2] = [number.zfill(6) for number in pieces[1::2]]
    return "".join(pieces)


_element_loose_key = Memo[str, str](lambda text: loose_key(words(text)), 30_000).__getitem__


def _accents(text: str) -> str:
    if text.isascii():
        return ""
    spelt = map(accent_signature, _RUN.findall(unicodedata.normalize("NFC", text)))
    return "".join(char for word in spelt for char in word if "\x7f" < char < "\u0250")


@compiled_if_available
def subdivided_key(text: str) -> str:
    """The filing keys of a heading's elements, joined so that subdivisions file before any longer heading."""
    return _SUBDIVISION.join(map(filing_key, text.split(" -- ")))


def _accented_heading_key(text: str) -> str:
    key, accents = subdivided_key(text), _accents(text)
    return f"{key}{QUALIFIER}{accents}" if accents else key


_ACCENTED_HEADING_KEYS = Memo(_accented_heading_key, 50_000)


def heading_key(text: str) -> str:
    """The same for `Etats-Unis` and `états unis.`; not the same for `Pêches` and `Péchés`."""
    return subdivided_key(text) if text.isascii() else _ACCENTED_HEADING_KEYS[text]


def heading_start(text: str) -> str:
    """The key from which headings that begin with this text are filed."""
    return heading_key(text).partition(QUALIFIER)[0]


def loose_key(terms: list[str]) -> str:
    """The same for every way of typing a form: singular or plural, with or without accents."""
    return " ".join(map(singular, terms))


def concept_key(text: str) -> str:
    """The loose key, then the accents that tell homographs apart."""
    loose = " ".join(filter(None, map(_element_loose_key, text.split(" -- "))))
    return f"{loose[:MAX_KEY]}{QUALIFIER}{_accents(text)}"


def title_key(terms: list[str]) -> str:
    """The same for `L'été`, `l ete` and `lete`. A long title is shortened by a hash."""
    key = "".join(terms)
    return key if len(key) <= 24 else key[:8] + blake2b(key.encode(), digest_size=8).hexdigest()


def sequence_key(terms: list[str]) -> str:
    """What the volumes of a series are filed under, whether or not its article is typed."""
    return title_key(without_article(terms)) + QUALIFIER


def call_number_key(text: str) -> str:
    """The same for `PS3545 .H16` and `ps 3545 h16`. Numbers file as text, so that `843.9` begins `843.91`."""
    return " ".join(_PIECE.findall(" ".join(words(text.replace(".", " ")))))[:MAX_KEY]


def same_accents(one: str, other: str) -> bool:
    """False only when both are written with accents, and with different ones."""
    first, second = _accents(one), _accents(other)
    return not first or not second or first == second


def preferred_label(values: Iterable[bytes]) -> bytes:
    """The best of the labelled values that share a key: mixed case first, then the most accents, then the first."""

    def merit(value: bytes) -> tuple[bool, int, bytes]:
        label = value.partition(LABEL.encode())[2]
        return label.isupper(), -sum(byte > 127 for byte in label), label

    return min(values, key=merit)
