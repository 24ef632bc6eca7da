"""The copies that staff hide on the labels page: how the choices are stored, and how they reach the profiles.

    {"location:MAG": "hidden", "status:unimarc/koha/2/1": "hidden"}

A choice is named by its kind and its code. That of a status is its `StatusCode.key`.
"""

from collections.abc import Iterable, Mapping
from typing import Any, Literal

from indexer.settings.model import checked, overlaid
from indexer.settings.profile_tables import shipped_tables

KEY = "profiles.hide"
KINDS = ("library", "location", "availability", "status")
Choices = dict[str, Literal["hidden"]]


def with_hidden(profiles: dict[str, Any], choices: Iterable[str]) -> dict[str, Any]:
    """The library's `[profiles]`, with these choices added to the `hide` table of each profile that they concern."""
    for choice in sorted(choices):
        kind, _colon, code = choice.partition(":")
        names = list(shipped_tables() | profiles)
        if kind == "status":
            only, _slash, code = code.partition("/")
            names = [name for name in names if name == only]
        for name in names if kind in KINDS and code else ():
            codes = sorted({*_hide_table(profiles, name).get(kind, ()), code})
            profiles = overlaid(profiles, {name: {"hide": {kind: codes}}})
    return profiles


def hidden_by(profiles: Mapping[str, Any]) -> set[str]:
    """The choices that a library's `[profiles]` hold, whether staff or `--config` made them."""
    return {
        f"{kind}:{name}/{code}" if kind == "status" else f"{kind}:{code}"
        for name in profiles
        for kind, codes in _hide_table(profiles, name).items()
        for code in codes
    }


def _hide_table(profiles: Mapping[str, Any], name: str) -> dict[str, list[str]]:
    return checked(profiles.get(name, {}).get("hide", {}), dict[str, list[str]], "profiles", f"{name}.hide")
