"""A mapping profile: the table, in `config/profiles`, that says what each field of a MARC flavour is."""

import re
from collections.abc import Collection, Iterable
from functools import cache, cached_property
from hashlib import blake2b
from typing import Any, Literal

import msgspec
from msgspec import Struct, field

from indexer.errors import ConfigError
from indexer.i18n import _
from indexer.resources import CONFIG
from indexer.schema import FACETS, SEARCHED_FIELDS
from indexer.settings import checked, overlaid, read_toml
from indexer.text.words import Memo

Role = Literal[
    "title", "variant_title", "uniform_title", "form_title", "name", "subject", "genre", "series",
    "contents", "contents_note", "part", "publication", "area", "summary", "note", "class", "identifier",
    "number", "link", "cover", "relation", "item", "facet", "type", "year", "added", "text",
]  # fmt: skip
_LISTS = ("staff", "public")
_DIRECT = [name for name, column in FACETS.items() if not column.derived]


class Rule(Struct, forbid_unknown_fields=True, frozen=True):
    """One use of a field. Each key is explained in docs/mapping.md."""

    role: Role = field(name="as")
    take: str = ""
    marks: str = ""
    label: str = ""
    code: str = ""
    when: str = ""
    match: str = ""
    stop: bool = False
    slice: tuple[int, int] | None = None
    rank: int = 0
    hidden: bool = False
    works: str = ""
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
    into: str = ""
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
    public: tuple[str, ...] = ()
    punctuated: bool = False
    other_script: str = ""

    @cached_property
    def title_rules(self) -> dict[str, Rule]:
        return {tag: rule for tag, rules in self.fields.items() for rule in rules if rule.role == "title"}

    @cached_property
    def withheld(self) -> Memo[str, tuple[bool, str]]:
        """For a tag: whether the field is for staff, but for what its rules use; and the subfields that always are."""

        def withheld(tag: str) -> tuple[bool, str]:
            staff, public = _named(self.staff, tag), _named(self.public, tag)
            if "" in public:
                return False, ""
            return "" in staff, "".join(code for code in "".join(staff) if code not in "".join(public))

        return Memo(withheld)

    @cached_property
    def opened(self) -> Memo[str, str]:
        """For a tag, the subfields that are public even in a staff field."""
        return Memo(lambda tag: "".join(_named(self.public, tag)))


def _named(entries: Iterable[str], tag: str) -> list[str]:
    """The subfield codes of each entry that covers a tag. An entry for the whole field gives none."""
    return [codes for tags, _mark, codes in (entry.partition("$") for entry in entries) if re.fullmatch(tags, tag)]


@cache
def _shipped() -> dict[str, dict[str, Any]]:
    return {path.stem: read_toml(path) for path in sorted((CONFIG / "profiles").glob("*.toml"))}


def load_profiles(own: dict[str, dict[str, Any]]) -> dict[str, Profile]:
    """The shipped profiles, with a library's changes and its own profiles."""
    tables = _shipped() | {name: _changed(name, _shipped().get(name, {}), changes) for name, changes in own.items()}
    return {name: _profile(name, table) for name, table in tables.items()}


def mapping_digest(profiles: dict[str, Profile]) -> str:
    return blake2b(msgspec.json.encode(profiles, order="deterministic"), digest_size=8).hexdigest()


def _changed(name: str, shipped: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    # A field's rules are replaced whole, not key by key.
    fields = checked(changes.get("fields", {}), dict[str, Any], "profiles", f"{name}.fields")
    staff, public = (checked(changes.get(key, []), list[str], "profiles", f"{name}.{key}") for key in _LISTS)
    for entry in (*staff, *public):
        _check_pattern(entry.partition("$")[0], name)
    shipped_staff, shipped_public = (shipped.get(key, []) for key in _LISTS)
    kept = {
        tag: rules
        for tag, rules in shipped.get("fields", {}).items()
        if "" not in _named(staff, tag) or "" in _named(shipped_staff, tag)
    }
    return overlaid(shipped, changes) | {
        "fields": kept | {tag: _coded(rules) for tag, rules in fields.items()},
        "staff": [entry for entry in dict.fromkeys(shipped_staff + staff) if entry not in public],
        "public": [entry for entry in shipped_public + public if entry not in shipped_staff + staff],
    }


def _coded(rules: Any) -> Any:
    """A library's rule that has a shipped label, and no `code`, means what the shipped rules mean by that label."""
    if isinstance(rules, list):
        return list(map(_coded, rules))
    if not isinstance(rules, dict) or "code" in rules:
        return rules
    for shipped in (one for table in _shipped().values() for one in table["fields"].values()):
        for rule in shipped if isinstance(shipped, list) else [shipped]:
            if "code" in rule and (rule["as"], rule["label"]) == (rules.get("as"), rules.get("label")):
                return rules | {"code": rule["code"]}
    return rules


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
    for status in (status for listed in profile.status.values() for status in listed):
        _check_pattern(status.match, name)
    return profile


def _check(rule: Rule, profile: Profile, key: str) -> None:
    names: dict[str, Collection[str]] = {
        "marks": profile.marks,
        "status": profile.status,
        "facet": _DIRECT,
        "into": SEARCHED_FIELDS,
    }
    for attribute, known in names.items():
        value = getattr(rule, attribute)
        if (value or (rule.role, attribute) in (("facet", "facet"), ("text", "into"))) and value not in known:
            cause = _("must be one of: %(allowed)s", allowed=", ".join(known))
            raise ConfigError(f"profiles: {key}.{attribute}: {cause}")
    for attribute in ("when", "match", "browse"):
        _check_pattern(getattr(rule, attribute), f"{key}.{attribute}")


def _check_pattern(pattern: str, key: str) -> None:
    try:
        re.compile(pattern)
    except re.error as error:
        raise ConfigError(f"profiles: {key}: {pattern}: {error}") from error
