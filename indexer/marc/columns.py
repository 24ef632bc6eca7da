"""What the headers and the coded cells of a catalogue's spreadsheet mean: `config/columns.toml`, and the setting."""

import re
import tomllib
import unicodedata
from collections.abc import Mapping, Sequence
from functools import cache

from indexer.support.errors import ConfigError
from indexer.support.i18n import _
from indexer.support.resources import CONFIG

PRIVATE = "private"


def key(text: str) -> str:
    """Letters and digits alone, without case or accents. Stored ids are made from it: it must not change."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text.casefold().replace("œ", "oe"))))


@cache
def _tables() -> dict[str, dict[str, list[str]]]:
    return tomllib.loads((CONFIG / "columns.toml").read_text("utf-8"))


@cache
def _meanings(table: str) -> dict[str, str]:
    return {key(word): meaning for meaning, words in _tables()[table].items() for word in words}


def meaning(table: str, text: str) -> str:
    """What a header or a cell stands for in a table of `columns.toml`, or nothing."""
    return _meanings(table).get(key(text), "")


def roles(header: Sequence[str], setting: Mapping[str, str]) -> list[str]:
    """The meaning of each column."""
    for name, role in setting.items():
        if role not in _tables()["headers"]:
            allowed = ", ".join(_tables()["headers"])
            raise ConfigError(f"columns.{name}: " + _("must be one of: %(allowed)s", allowed=allowed))
    chosen = {key(name): role for name, role in setting.items()}
    return [
        chosen.get(key(name))
        or meaning("headers", name)
        or meaning("headers", re.sub(r"\([sx]\)|(?<!\d)\d{1,2}\W*$", "", name[:80]))
        or PRIVATE
        for name in header
    ]


def is_catalogue(found: Sequence[str]) -> bool:
    """Whether columns with these roles describe titles.

    Ids with their titles are a list to weed or to check: indexing it would blank the records.
    """
    return "title" in found and bool(set(found) - {"id", "title", PRIVATE})
