"""The carrier of a recording or a film, read in the words of its physical description."""

import re
from functools import cache

from indexer.mapping.field import Field, Worksheet
from indexer.settings.model import read_toml
from indexer.support.resources import CONFIG
from indexer.text.words import words

_SOUND_RECORDINGS = ("music", "audiobook")


class _Phrases:
    """Finds the phrases of a table in a text, and gives the code that each is listed under."""

    def __init__(self, table: dict[str, list[str]]) -> None:
        self._codes = {" ".join(words(phrase)): code for code, phrases in table.items() for phrase in phrases}
        longest_first = "|".join(map(re.escape, sorted(self._codes, key=len, reverse=True)))
        self._pattern = re.compile(rf"(?<![a-z])(?<![0-9](?=[0-9]))(?:{longest_first})\b")  # Also in `2CD`.

    def codes_in(self, terms: list[str]) -> list[str]:
        """The codes of the phrases that these terms hold, in their order."""
        return [self._codes[phrase] for phrase in self._pattern.findall(" ".join(terms))]


@cache
def _table() -> tuple[_Phrases, _Phrases, frozenset[str]]:
    """The phrases that name a carrier, those that imply one, and the words for a disc."""
    table = read_toml(CONFIG / "carriers.toml")
    return _Phrases(table["named"]), _Phrases(table["implied"]), frozenset(table["discs"])


def carrier(sheet: Worksheet, field: Field) -> None:
    """Add the carriers that the field names. With a `rank`, only its first, and only if none is known yet."""
    named, implied, discs = _table()
    description = sheet.description
    is_known = "carrier" in description.facets
    terms = words(" ".join(field.all(field.rule.take)))
    found = named.codes_in(terms)
    if field.rule.rank:
        found = [] if is_known else found[:1]
    elif not found and not is_known and description.type in _SOUND_RECORDINGS and not discs.isdisjoint(terms):
        found = implied.codes_in(terms)[:1]
    if found:
        description.facets.setdefault("carrier", []).extend(found)
