"""What the headers and the coded cells of a catalogue's spreadsheet mean: `config/columns.toml`, and the setting."""

import re
import tomllib
import unicodedata
from collections.abc import Mapping, Sequence
from functools import cache, lru_cache
from typing import Any, NamedTuple

from indexer.support.errors import ConfigError
from indexer.support.i18n import _
from indexer.support.resources import CONFIG

PRIVATE = "private"


@lru_cache(4096)
def key(text: str) -> str:
    """Letters and digits alone, without case or accents. Stored ids are made from it: it must not change."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text.casefold().replace("œ", "oe"))))


@cache
def _tables() -> dict[str, dict[str, Any]]:
    return tomllib.loads((CONFIG / "columns.toml").read_text("utf-8"))


@cache
def _meanings(table: str) -> dict[str, str]:
    return {key(word): meaning for meaning, words in _tables()[table].items() for word in words}


def meaning(table: str, text: str) -> str:
    """What a header or a cell stands for in a table of `columns.toml`, or nothing."""
    return _meanings(table).get(key(text), "")


@cache
def _words(name: str) -> frozenset[str]:
    return frozenset(map(key, _tables()["words"][name]))


def is_listed(name: str, text: str) -> bool:
    """Whether a text is one of a list in `[words]`."""
    return key(text) in _words(name)


@cache
def phrase(name: str) -> re.Pattern[str]:
    """What finds any phrase of a list in `[words]`, followed by more text."""
    return re.compile(rf"\b(?:{'|'.join(map(re.escape, _tables()['words'][name]))})\W+\w", re.IGNORECASE)


class Export(NamedTuple):
    """The ways of a service that exports lists of books."""

    roles: Mapping[str, str] = {}
    """By the key of a header, where it differs from the usual meaning."""
    surname_first: bool = False


@cache
def _exports() -> dict[frozenset[str], Export]:
    return {
        frozenset(map(key, export["recognise"])): Export(
            {key(name): role for name, role in export["headers"].items()}, export.get("surname_first", False)
        )
        for export in _tables()["exports"].values()
    }


def export_of(header: Sequence[str]) -> Export:
    """The ways of the service that writes this header. For any other header, they change nothing."""
    names = set(map(key, header))
    return next((export for marks, export in _exports().items() if marks <= names), Export())


def check_setting(setting: Mapping[str, str]) -> None:
    """Raise `ConfigError` if the setting gives a column a meaning that does not exist."""
    for name, role in setting.items():
        if role not in _tables()["headers"]:
            allowed = ", ".join(_tables()["headers"])
            raise ConfigError(f"columns.{name}: " + _("must be one of: %(allowed)s", allowed=allowed))


def roles(header: Sequence[str], setting: Mapping[str, str]) -> list[str]:
    """The meaning of each column. Those of a second table, to the right of the catalogue, are private."""
    check_setting(setting)
    chosen = {**export_of(header).roles, **{key(name): role for name, role in setting.items()}}
    found = [
        chosen.get(key(name))
        or meaning("headers", name)
        or meaning("headers", re.sub(r"\([sx]\)|(?<!\d)\d{1,2}\W*$", "", name[:80]))
        or PRIVATE
        for name in header
    ]
    width = _first_table_width(header, found)
    return found[:width] + [PRIVATE] * (len(found) - width)


def _first_table_width(header: Sequence[str], found: list[str]) -> int:
    """The number of columns before a blank one that has titles on both sides."""
    titles = [at for at, role in enumerate(found) if role == "title"]
    blanks = (at for at in range(titles[-1], titles[0], -1) if not header[at]) if titles else iter(())
    return next(blanks, len(header))


def is_catalogue(found: Sequence[str]) -> bool:
    """Whether columns with these roles describe titles.

    Ids with their titles are a list to weed or to check: indexing it would blank the records.
    """
    return "title" in found and bool(set(found) - {"id", "title", PRIVATE})
