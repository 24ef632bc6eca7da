"""The tables of `config/profiles` and `config/systems`, as plain data. `mapping.profile` makes profiles of them."""

from functools import cache
from typing import Any

from indexer.settings.model import read_toml
from indexer.settings.word_lists import with_patterns
from indexer.support.resources import CONFIG

_FOR_EVERY_PROFILE = ("order", "always")
"""The keys of a system's file that are not the name of a profile."""


@cache
def shipped_tables() -> dict[str, dict[str, Any]]:
    """Each shipped profile's table by name, with the library systems under `systems`. Callers must not change it."""
    paths = sorted((CONFIG / "profiles").glob("*.toml"))
    tables = {path.stem: with_patterns(read_toml(path), path.stem) for path in paths}
    for path in sorted((CONFIG / "systems").glob("*.toml")):
        by_profile = read_toml(path)
        common = {key: by_profile.pop(key) for key in _FOR_EVERY_PROFILE if key in by_profile}
        for profile, system in by_profile.items():
            _add_system(tables[profile], path.stem, common | with_patterns(system, f"{profile}.systems.{path.stem}"))
    return tables


def _add_system(table: dict[str, Any], name: str, system: dict[str, Any]) -> None:
    """Put a system in a profile's table. Its statuses join the profile's, and so do its rules if they always apply."""
    table.setdefault("status", {}).update(system.pop("status", {}))
    table.setdefault("systems", {})[name] = system
    if system.get("always"):
        table["fields"] |= system["fields"]
