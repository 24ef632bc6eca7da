"""How unlike real text a word is, by the tables in `config/charsets`. Costs are in nats, and add up."""

import re
import tomllib
import unicodedata
from functools import cache
from typing import Any

from indexer.support.resources import CONFIG

_EDGE = "_"
_TOKEN = re.compile(r"((?:[^\W\d_ºª²³¹¼½¾\u02b0-\u02ff]|[\u0300-\u036f\ufe20-\ufe23])+)|.", re.S)
_UNSEEN = 3
"""Added each time that a letter has to be judged with less of what comes before it."""
_RARE_ACCENT, _ODD_CASE, _UNUSUAL, _OUT_OF_PLACE, _NOT_TEXT = 11, 9, 5, 10, 20


@cache
def _tables() -> dict[str, Any]:
    return tomllib.loads((CONFIG / "charsets/spelling.toml").read_text("utf-8"))


def charset_costs() -> dict[str, float]:
    """The character sets that are tried, each with how unlikely it is before any word is seen."""
    return dict(_tables()["charsets"])


@cache
def _signs() -> dict[str, tuple[str, float]]:
    places = _tables()["signs"].items()
    return {sign: (place, cost) for place, listed in places for signs, cost in listed.items() for sign in signs}


@cache
def _letters() -> dict[str, int]:
    lines = (CONFIG / "charsets/letters.txt").read_text("utf-8").splitlines()
    rows = (line.split("\t") for line in lines if not line.startswith("#"))
    return {before + entry[0]: int(entry[1:]) for before, row in rows for entry in row.split()}


def _word_cost(word: str) -> float:
    table, total = _letters(), 0.0
    if not (word.islower() or word.istitle()):
        total += 2 if word.isupper() else _ODD_CASE
    before = _EDGE
    for letter in word.lower() + _EDGE:
        if letter not in table:  # As in romanised Arabic or Russian: judge the letter under the accent.
            if unicodedata.combining(letter):
                total += _RARE_ACCENT
                continue
            parts = unicodedata.normalize("NFD", letter)
            letter, total = parts[0], total + _RARE_ACCENT * (len(parts) - 1)
        letters = before + letter
        for start in range(len(letters)):
            if (found := table.get(letters[start:])) is not None:
                total += found + _UNSEEN * start
                break
        else:
            total += _NOT_TEXT
        before = letters[-2:]
    return total


def cost(text: str) -> float:
    """How unlikely a run of letters and signs, without a space, is as a word of a catalogue."""
    total = 0.0
    for token in _TOKEN.finditer(text):
        if token[1]:
            total += _word_cost(token[1])
            continue
        place, own = _signs().get(token[0], ("anywhere", _NOT_TEXT))
        total += own + _misplacement(place, text[: token.start()], text[token.end() :])
    return total


def _misplacement(place: str, before: str, after: str) -> float:
    follows, precedes = before[-1:].isalpha(), after[:1].isalpha()
    if place == "after_an_elision":
        return 0 if after in ("s", "t") or re.search(_tables()["elided"], before) else _UNUSUAL
    if place == "at_the_edge_of_a_word":
        return _UNUSUAL * (follows and precedes)
    misplaced = {"before_a_word": follows, "after_a_word": precedes, "between_words": follows or precedes}
    return _OUT_OF_PLACE * misplaced.get(place, False)
