"""A mapping profile: the table, in `config/profiles`, that says what each field of a MARC flavour is."""

import re
from functools import cached_property
from typing import Any, Literal

from msgspec import Struct, field

from indexer.errors import ConfigError
from indexer.i18n import _
from indexer.resources import CONFIG
from indexer.schema import FACET_COLUMNS
from indexer.settings import checked, overlaid, read_toml

Role = Literal[
    "title", "variant_title", "uniform_title", "form_title", "name", "subject", "genre", "series",
    "contents", "contents_note", "part", "publication", "area", "summary", "note", "class", "identifier",
    "number", "link", "cover", "relation", "item", "facet", "type", "year", "added",
]  # fmt: skip


class Rule(Struct, forbid_unknown_fields=True, frozen=True):
    """One use of a field. Each key is explained in docs/mapping.md."""

    role: Role = field(name="as")
    take: str = ""
    marks: str = ""
    label: str = ""
    when: str = ""
    match: str = ""
    stop: bool = False
    slice: tuple[int, int] | None = None
    rank: int = 0
    hidden: bool = False
    browse: str = ""
    skip: Literal[0, 1, 2] = 0
    by: str = ""
    secondary: bool = False
    relator: str = ""
    link: str = ""
    kind: Literal["subject", "name", "title"] = "subject"
    subdivisions: str = ""
    volume: str = ""
    publisher: str = ""
    qualifier: str = ""
    wrong: str = ""
    facet: str = ""
    value: str = ""
    values: dict[str, str] = field(default_factory=dict)
    replaces: tuple[str, ...] = ()
    library: str = ""
    location: str = ""
    due: str = ""
    status: str = ""


class StatusRule(Struct, forbid_unknown_fields=True, frozen=True):
    subfield: str
    match: str
    code: Literal["available", "on_loan", "reference", "unavailable"] = field(name="is")


class Profile(Struct, forbid_unknown_fields=True, dict=True):
    fields: dict[str, tuple[Rule, ...]]
    types: dict[str, str] = field(default_factory=dict)
    marks: dict[str, dict[str, str]] = field(default_factory=dict)
    status: dict[str, tuple[StatusRule, ...]] = field(default_factory=dict)
    staff: tuple[str, ...] = ()
    punctuated: bool = False
    other_script: str = ""

    @cached_property
    def title_rules(self) -> dict[str, Rule]:
        return {tag: rule for tag, rules in self.fields.items() for rule in rules if rule.role == "title"}


def load_profiles(overrides: dict[str, dict[str, Any]]) -> dict[str, Profile]:
    """The shipped profiles, with a library's changes and its own profiles."""
    tables = {path.stem: read_toml(path) for path in sorted((CONFIG / "profiles").glob("*.toml"))}
    for name, changes in overrides.items():
        shipped = tables.get(name, {})
        tables[name] = overlaid(shipped, changes)
        # A field's rules are replaced whole, not key by key.
        fields = checked(changes.get("fields", {}), dict[str, Any], "profiles", f"{name}.fields")
        tables[name]["fields"] = shipped.get("fields", {}) | fields
    return {name: _profile(name, table) for name, table in tables.items()}


def _profile(name: str, table: dict[str, Any]) -> Profile:
    profile = checked({**table, "fields": {}}, Profile, "profiles", name)
    for tag, rules in table["fields"].items():
        key = f"{name}.fields.{tag}"
        if len(tag) != 3:
            raise ConfigError(f"profiles: {key}: " + _("a tag has three characters"))
        listed = [] if rules is False else rules if isinstance(rules, list) else [rules]
        profile.fields[tag] = tuple(checked(rule, Rule, "profiles", key) for rule in listed)
        for rule in profile.fields[tag]:
            _check(rule, profile, key)
    for pattern in (
        *profile.staff,
        *(status.match for listed in profile.status.values() for status in listed),
    ):
        _check_pattern(pattern, name)
    return profile


def _check(rule: Rule, profile: Profile, key: str) -> None:
    for attribute, known in (("marks", profile.marks), ("status", profile.status), ("facet", FACET_COLUMNS)):
        value = getattr(rule, attribute)
        if (value or attribute == rule.role) and value not in known:
            cause = _("must be one of: %(allowed)s", allowed=", ".join(known))
            raise ConfigError(f"profiles: {key}.{attribute}: {cause}")
    for attribute in ("when", "match", "browse"):
        _check_pattern(getattr(rule, attribute), f"{key}.{attribute}")


def _check_pattern(pattern: str, key: str) -> None:
    try:
        re.compile(pattern)
    except re.error as error:
        raise ConfigError(f"profiles: {key}: {pattern}: {error}") from error
