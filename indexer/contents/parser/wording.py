"""The words of `config/contents.toml`, and what they tell of a line."""

import re
import tomllib
from collections.abc import Iterable

from rapidfuzz import fuzz, process
from unidecode import unidecode

from indexer.support.resources import CONFIG

_TABLE = tomllib.loads((CONFIG / "contents.toml").read_text("utf-8"))
ROMAN = r"(?=[ivxlc])c{0,3}(?:xc|xl|l?x{0,3})(?:ix|iv|v?i{0,3})"
"""The pattern of a Roman number in lower case."""
_FOLIO = re.compile(rf"^(?:\d+|{ROMAN}) | (?:\d+|{ROMAN})$")
_MISREAD_LIKENESS = 88
"""How like a heading, out of 100, a line must be when some of its letters were misread."""


def key(text: str) -> str:
    """A text in lower case, without accents or punctuation."""
    return " ".join(re.findall(r"[a-z0-9]+", unidecode(text).lower()))


def _keys(texts: Iterable[str]) -> frozenset[str]:
    return frozenset(map(key, texts))


def _unspaced(texts: Iterable[str]) -> list[str]:
    return [key(text).replace(" ", "") for text in texts]


LABEL_RANKS = {key(word): rank for rank, words in enumerate(_TABLE["labels"]) for word in words}
APPENDIX_LABELS = _keys(_TABLE["appendix_labels"])
NUMBERS = _keys(_TABLE["numbers"])
LINKING_WORDS = frozenset(_TABLE["linking_words"])
BEFORE_AUTHORS: list[str] = _TABLE["authors"]["before"]
BETWEEN_AUTHORS: list[str] = _TABLE["authors"]["between"]
PARTICLES = frozenset(_TABLE["authors"]["particles"])
_OUTER_TITLES = tuple(f"{key(title)} " for title in _TABLE["outer_titles"])
_NAMES = _TABLE["headings"] + _TABLE["brief_headings"]
_HEADINGS = _unspaced(f"{name} {more}" for name in _NAMES for more in ["", *_TABLE["continued"]])
_BRIEF_HEADINGS = _unspaced(_TABLE["brief_headings"])
_OTHER_LISTS = _unspaced(_TABLE["other_lists"])
_SEQUELS = tuple(f"{key(words)} " for words in _TABLE["heading_sequels"])
_FURNITURE = _keys(_TABLE["furniture"])


def is_heading(text: str) -> bool:
    """Whether a line, but for a folio, is what a table of contents calls itself."""
    return _is_among(text, _HEADINGS)


def is_brief_heading(text: str) -> bool:
    """Whether a line heads a table of which a book may also have a fuller one."""
    return _is_among(text, _BRIEF_HEADINGS)


def may_end_a_heading(text: str) -> bool:
    """Whether a line begins as the second line of a heading does, and not with the capital of a title."""
    return key(text).startswith(_SEQUELS) and not text.split()[0].istitle()


def heads_another_list(text: str) -> bool:
    """Whether a line, but for a folio, heads a list of figures or the like."""
    return _is_among(text, _OTHER_LISTS)


def is_furniture(text: str) -> bool:
    """Whether a line only heads the column of pages, or closes the table."""
    return key(text) in _FURNITURE


def is_outer_title(title: str) -> bool:
    """Whether a title begins as those do that come before or after the chapters."""
    return f"{key(title)} ".startswith(_OUTER_TITLES)


def gathers_appendices(title: str) -> bool:
    """Whether a title begins with the word for appendices."""
    return key(title).partition(" ")[0].removesuffix("s") in APPENDIX_LABELS


def _is_among(text: str, names: list[str]) -> bool:
    """Spaces are ignored, since headings are often letter-spaced."""
    words = key(text)
    return any(
        process.extractOne(form.replace(" ", ""), names, scorer=fuzz.ratio, score_cutoff=_MISREAD_LIKENESS)
        for form in {words, _FOLIO.sub("", words)}
    )
