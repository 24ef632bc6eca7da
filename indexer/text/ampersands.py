"""`&` is no term of the index, so a text that has one is also taken with each word that it stands for."""

import re

from indexer.text.tables import AMPERSAND

_BETWEEN_WORDS = re.compile(r"(?<=\S) & (?=\S)|(?<=\w\w)&(?=\w\w)")
"""Not that of `R&B` or `AT&T`."""


def spelt_out(text: str) -> list[str]:
    """`Boule & Bill` gives `Boule et Bill` and `Boule and Bill`. A text without an ampersand gives nothing."""
    if "&" not in text or not _BETWEEN_WORDS.search(text):
        return []
    return [_BETWEEN_WORDS.sub(f" {word} ", text) for word in AMPERSAND]
