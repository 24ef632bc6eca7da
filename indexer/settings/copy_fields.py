"""The private fields that a manager has said are copies: how the choices are stored, and how they reach the profiles.

    {"unimarc/955": {"library": "c", "location": "d", "call_number": "e", "run": "b", "status": ""}}

A choice becomes an ordinary rule of the library's mapping, so the field stays private but for those subfields.
"""

from collections.abc import Mapping
from functools import cache
from typing import Annotated, Any, NamedTuple

from msgspec import Meta, Struct, structs

from indexer.settings.model import Settings, overlaid, read_toml
from indexer.settings.profile_tables import shipped_tables
from indexer.settings.word_lists import with_patterns
from indexer.support.resources import CONFIG

KEY = "profiles.copy_fields"
LAST_RANK = 100
"""The rank of a chosen field: its copies are listed in the records that have no other."""
_Subfield = Annotated[str, Meta(pattern=r"^[0-9A-Za-z]?\Z")]


class Parts(Struct, frozen=True, forbid_unknown_fields=True):
    """The subfield that holds each part of a copy. It is empty for a part that the field lacks."""

    library: _Subfield = ""
    location: _Subfield = ""
    call_number: _Subfield = ""
    run: _Subfield = ""
    status: _Subfield = ""


Choices = dict[Annotated[str, Meta(pattern=r"^[^/]+/[0-9A-Za-z]{3}\Z")], Parts]


class CopyField(NamedTuple):
    """A tag in the records of one profile."""

    profile: str
    tag: str

    @classmethod
    def of(cls, key: str) -> "CopyField":
        """The field that has this `key`."""
        profile, _slash, tag = key.partition("/")
        return cls(profile, tag)

    @property
    def key(self) -> str:
        """Its name among the stored choices, such as `unimarc/955`."""
        return "/".join(self)

    @property
    def public_subfields(self) -> str:
        """Those that a shipped rule publishes, whatever a page says, such as the Sudoc's 955 `$r`."""
        return "".join(rule.get("take", "") + rule.get("link", "") for rule in _other_uses(self))

    def is_configured(self, settings: Settings) -> bool:
        """Whether `--config` has rules for it, which win over a page."""
        setting = f"profiles.{self.profile}.fields.{self.tag}"
        return any(key == setting or key.startswith(f"{setting}.") for key in settings.configured)

    def rules_in(self, profiles: Mapping[str, Any]) -> Any:
        """Its rules in a library's `[profiles]`, or None."""
        return profiles.get(self.profile, {}).get("fields", {}).get(self.tag)


@cache
def status_rules(subfield: str) -> list[dict[str, str]]:
    """The rules that read the usual words for a status in this subfield. Callers must not change them."""
    listed = read_toml(CONFIG / "copy_field_statuses.toml")["statuses"]
    table = {"status": {"usual": [rule | {"subfield": subfield} for rule in listed]}}
    return list(with_patterns(table, "copy_field_statuses")["status"]["usual"])


def with_copy_fields(profiles: dict[str, Any], choices: Mapping[str, Parts], settings: Settings) -> dict[str, Any]:
    """The library's `[profiles]`, with a rule for each choice that `--config` leaves alone."""
    for key, parts in sorted(choices.items()):
        field = CopyField.of(key)
        if field.profile in shipped_tables() | profiles and not field.is_configured(settings):
            profiles = overlaid(profiles, {field.profile: _changes(field, parts)})
    return profiles


def _changes(field: CopyField, parts: Parts) -> dict[str, Any]:
    """What one choice adds to its profile's table."""
    rule = {
        "as": "item",
        "rank": LAST_RANK,
        "library": parts.library,
        "location": parts.location,
        "take": parts.call_number,
        "volume": parts.run,
    }
    kept = [other for other in _other_uses(field) if set(other.get("take", "")).isdisjoint(structs.astuple(parts))]
    changes: dict[str, Any] = {"fields": {field.tag: [rule, *kept]}}
    if parts.status:
        rule["status"] = f"field_{field.tag}"
        changes["status"] = {rule["status"]: status_rules(parts.status)}
    return changes


def _other_uses(field: CopyField) -> list[dict[str, Any]]:
    """The shipped rules that read something else than a copy in the field. A library's rule would displace them."""
    shipped = shipped_tables().get(field.profile, {}).get("fields", {}).get(field.tag) or []
    return [rule for rule in (shipped if isinstance(shipped, list) else [shipped]) if rule["as"] != "item"]
