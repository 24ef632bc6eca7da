"""The published vocabularies that are known by name."""

from functools import cache

from msgspec import Struct

from indexer.settings.model import checked, read_toml
from indexer.support.resources import CONFIG


class Preset(Struct, forbid_unknown_fields=True, frozen=True):
    """Where and how a vocabulary is harvested. `config/vocabularies.toml` explains each key."""

    url: str
    prefix: str = ""
    sets: tuple[str, ...] = ("",)
    days: int = 0
    keep: dict[str, str] = {}
    credit: str = ""
    uris: str = ""
    dump_credit: str = ""


@cache
def presets() -> dict[str, Preset]:
    """The known vocabularies, by name."""
    return checked(read_toml(CONFIG / "vocabularies.toml"), dict[str, Preset], "vocabularies.toml")
