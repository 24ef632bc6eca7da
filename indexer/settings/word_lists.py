"""Turns the lists of words in a profile's rules into the patterns that the mapping runs.

    { subfield = "o", words = ["en prêt", "exclu*"], is = "on_loan" }

Case is ignored, `*` stands for any text and `?` for one character. The words become the rule's `match`, or an
alternative to the one that it has, so the rest of the program knows only patterns.
"""

import re
from functools import cache
from typing import Annotated, Any

from msgspec import Meta, Struct

from indexer.settings.model import checked, read_toml
from indexer.support.errors import ConfigError
from indexer.support.i18n import _
from indexer.support.resources import CONFIG

_Words = Annotated[list[Annotated[str, Meta(pattern=r"[^\s*?]")]], Meta(min_length=1)]
_IN_A_SUBFIELD = r"[^\x1f]"
_ROLES_THAT_PICK = ("facet", "type")
"""Their `match` picks values out of subfields, which a list of words cannot do."""


class _FieldWords(Struct):
    """The keys by which a field's rule looks for words. A string is the name of a shipped list."""

    words: _Words | str
    words_in: Annotated[str, Meta(pattern=r"^[0-9A-Za-z]+\Z")]
    unless_words: _Words | str | None = None
    match: str = ""


class _StatusWords(Struct):
    """The keys by which a status rule lists the texts that it accepts."""

    words: _Words | str
    match: str = ""


def with_patterns(table: dict[str, Any], where: str) -> dict[str, Any]:
    """A profile's or a system's table, with each list of words turned into a pattern.

    Whatever has the wrong shape is left as it is, for the profile's own checks to report.
    """
    table = dict(table)
    for section, convert in (("fields", _field_rules), ("status", _status_rules), ("systems", _system)):
        if isinstance(entries := table.get(section), dict):
            table[section] = {key: convert(entry, f"{where}.{section}.{key}") for key, entry in entries.items()}
    return table


def _system(table: Any, where: str) -> Any:
    return with_patterns(table, where) if isinstance(table, dict) else table


def _field_rules(rules: Any, where: str) -> Any:
    """A tag's rule or rules. One with `words` applies if a subfield has one of them, and none of `unless_words`."""
    if isinstance(rules, list):
        return [_field_rules(rule, where) for rule in rules]
    if not isinstance(rules, dict) or "words" not in rules or rules.get("as") in _ROLES_THAT_PICK:
        return rules
    keys = checked(rules, _FieldWords, "profiles", where)
    pattern = rf"\x1f[{keys.words_in}]"
    if keys.unless_words:
        pattern += f"(?!{_among_other_words(_listed(keys.unless_words, where))})"
    pattern += _among_other_words(_listed(keys.words, where))
    others = {key: value for key, value in rules.items() if key not in _FieldWords.__struct_fields__}
    return others | {"match": _either(keys.match, f"(?i:{pattern})")}


def _status_rules(rules: Any, where: str) -> Any:
    """A table's status rules. One with `words` applies if the whole subfield is one of them."""
    if isinstance(rules, list):
        return [_status_rules(rule, where) for rule in rules]
    if not isinstance(rules, dict) or "words" not in rules:
        return rules
    keys = checked(rules, _StatusWords, "profiles", where)
    pattern = "|".join(_with_wildcards(word, ".") for word in _listed(keys.words, where))
    others = {key: value for key, value in rules.items() if key != "words"}
    return others | {"match": _either(keys.match, pattern)}


def _among_other_words(words: list[str]) -> str:
    """A pattern that, from the start of a subfield's text, finds one of the words whole."""
    starting_a_word = [_to_its_end(word) for word in words if not word.startswith("*")]
    starting_anywhere = [_to_its_end(word) for word in words if word.startswith("*")]
    # One skip to the start of a word serves them all: this pattern runs on every link of a catalogue.
    earlier_words = rf"(?:{_IN_A_SUBFIELD}*[^\w\x1f])?"
    alternatives = [f"{earlier_words}(?:{'|'.join(starting_a_word)})"] if starting_a_word else []
    return f"(?:{'|'.join(alternatives + starting_anywhere)})"


def _to_its_end(word: str) -> str:
    """A word's pattern. No letter may follow it, unless it ends in `*`."""
    pattern = _with_wildcards(word.rstrip("*"), _IN_A_SUBFIELD)
    return pattern if word.endswith("*") else pattern + r"(?!\w)"


def _with_wildcards(word: str, any_character: str) -> str:
    wildcards = {"*": f"{any_character}*", "?": any_character}
    return "".join(wildcards.get(character) or re.escape(character) for character in word)


def _either(own_pattern: str, from_words: str) -> str:
    return f"{own_pattern}|{from_words}" if own_pattern else from_words


def _listed(words: list[str] | str, where: str) -> list[str]:
    """The words themselves, or those of the shipped list with that name."""
    if isinstance(words, list):
        return words
    named = _named_lists()
    if words not in named:
        cause = _("must be one of: %(allowed)s", allowed=", ".join(named))
        raise ConfigError(f"profiles: {where}: {words}: {cause}")
    return named[words]


@cache
def _named_lists() -> dict[str, list[str]]:
    return read_toml(CONFIG / "profile_words.toml")
