"""Which folded words count as forms of one another, outside the Latin alphabet."""

import re
import threading
from functools import cache
from typing import Any

import Stemmer

_ARABIC_ARTICLE = re.compile("^(?:[وفبك]?ال|و?لل)(?=..)")
_KATAKANA = range(0x30A1, 0x30F7)
_SHORT_I = re.compile("(?<=[аеиоуыэюя])и$")
_lock = threading.Lock()


@cache
def _russian() -> Any:
    return Stemmer.Stemmer("russian", 0)


@cache
def _simplifier() -> Any:
    import opencc

    return opencc.OpenCC("t2s")


def script_form(word: str) -> str:
    """Russian without its ending, Arabic without its article, Chinese simplified, katakana as hiragana."""
    code = ord(word[0])
    if 0x400 <= code < 0x500:
        with _lock:  # Snowball expects й, which folding turned into и.
            return str(_russian().stemWord(_SHORT_I.sub("й", word))).replace("й", "и")
    if 0x600 <= code < 0x700:
        return _ARABIC_ARTICLE.sub("", word)
    if code in _KATAKANA:
        return chr(code - 0x60)
    return str(_simplifier().convert(word)) if 0x3400 <= code < 0xA000 or code >= 0x20000 else word
