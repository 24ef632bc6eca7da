"""The number or the label that opens a title: `2.1`, `IV.`, `b)`, `Chapitre 3`, `Deuxième partie`."""

import re

from msgspec import Struct

from indexer.contents.parser.wording import APPENDIX_LABELS, LABEL_RANKS, NUMBERS, ROMAN, key

APPENDIX = "appendix"
BULLET = "bullet"
_IN_FIGURES = re.compile(rf"\d+(?:e|er|re|ere|eme|nde?)?|(?:{ROMAN})(?:e|er|re)?|[a-z]+ieme")
_ORDINAL = re.compile(r"\w+(?:e|er|re|nd)|first|third|\w+th|\w{4,}a")
_WORD = r"(?:[Ss]ous-|SOUS-)?[^\W\d_]+|\d+(?:[^\W\d_]{1,3}\b)?|§"
_TWO_WORDS = re.compile(rf"({_WORD})\.? ?(?:[nN][°º] ?)?((?<![^\W\d_])(?:{_WORD})|\d+)(?![\w'’])")
_DECIMAL = re.compile(r"(?:\d{1,2}|[A-Z]|[IVX]+)(?:\.\d{1,2}|-\d(?=[.\- ]))+(?:\.[a-z]\b)?(?!\d)")
_SIMPLE = re.compile(r"(\(?)(\d{1,3}|[IVXLC]+|[ivx]+|[A-Za-z])(?: ?([)°/])|(\.(?!\d)| ?[-–—:](?= )|(?= |$)))")
_BULLET = re.compile(r"[-–—•▪■►▶◦*>·]+ ")
_ROMAN_VALUES = {"i": 1, "v": 5, "x": 10, "l": 50, "c": 100}


class Numbering(Struct, frozen=True):
    """How a title is numbered. Titles numbered in one style are usually of one level."""

    style: str
    length: int
    """How many characters of the title it takes."""
    number: str = ""
    rank: int | None = None
    """For a label, the size of its division: 0 is the largest."""
    parts: int = 1
    """Three for `2.1.4`."""

    @property
    def is_first(self) -> bool:
        """Whether it opens a list of figures, as `1` and `2.1` do."""
        return re.split(r"[.-]", self.number)[-1] in ("0", "1")

    @property
    def is_midway(self) -> bool:
        """Whether it carries on the sections of a chapter, as `5.2` does."""
        return self.parts > 1 and not self.is_first


def numbering_of(title: str) -> Numbering | None:
    """The numbering that opens a title, if any. A lone `I`, `V` or `X` is taken for a Roman number."""
    if labelled := _labelled(title):
        return labelled
    if found := _DECIMAL.match(title):
        parts = len(re.split(r"[.-]", found[0]))
        return Numbering(f"decimal {parts}", found.end(), found[0], parts=parts)
    if found := _BULLET.match(title):
        return Numbering(BULLET, found.end())
    return _simple(title)


def is_only_a_number(title: str) -> bool:
    """Whether a text is a number or a label, with no words after it."""
    numbering = numbering_of(title)
    return numbering is not None and not any(map(str.isalnum, title[numbering.length :]))


def roman_value(number: str) -> int:
    """The value of a Roman number."""
    values = [_ROMAN_VALUES[letter] for letter in number.lower()]
    return sum(-value if value < after else value for value, after in zip(values, [*values[1:], 0], strict=True))


def _labelled(title: str) -> Numbering | None:
    if title.startswith("§"):
        return Numbering("§", len(title) - len(title.lstrip("§ 0123456789")), rank=LABEL_RANKS.get(key("§")))
    found = _TWO_WORDS.match(title)
    if not found or title[0].islower():
        return None
    first, second = key(found[1]), key(found[2])
    if _is_a_number(second) or (len(found[2]) == 1 and found[2].isupper()):
        if first in APPENDIX_LABELS:
            return Numbering(APPENDIX, found.end(), second)
        if first in LABEL_RANKS:
            return Numbering(f"label {LABEL_RANKS[first]}", found.end(), second, LABEL_RANKS[first])
    if second in LABEL_RANKS and _ORDINAL.fullmatch(first) and _is_a_number(first):
        return Numbering(f"label {LABEL_RANKS[second]}", found.end(), first, LABEL_RANKS[second])
    return None


def _is_a_number(word: str) -> bool:
    return word in NUMBERS or (word not in ("le", "ce") and bool(_IN_FIGURES.fullmatch(word)))


def _simple(title: str) -> Numbering | None:
    found = _SIMPLE.match(title)
    if not found:
        return None
    number = found[2]
    closer = found[3] or ""
    rest = title[found.end() :].lstrip()
    is_bare = not closer and not found[4]
    if number.isdigit():
        kind = "1"
    elif is_bare and (number.islower() or rest[:1].islower()):
        return None  # "A propos", "I am"
    elif re.fullmatch(ROMAN, number.lower()) and number.lower() not in ("c", "l"):
        kind = "I" if number.isupper() else "i"
    elif len(number) == 1 and not re.match(r"-?[A-Z]\.", rest):
        kind = "A" if number.isupper() else "a"
    else:
        return None
    return Numbering(kind + closer, found.end(), number)
