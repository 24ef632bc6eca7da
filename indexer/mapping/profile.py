"""A mapping profile: the table, in `config/profiles`, that says what each field of a MARC flavour is."""

import re
from collections.abc import Collection, Iterable
from functools import cache, cached_property
from hashlib import blake2b
from typing import Any, Literal

import msgspec
from msgspec import Struct, field, structs

from indexer.schema import FACETS, SEARCHED_FIELDS
from indexer.settings.model import checked, overlaid, read_toml
from indexer.support.errors import ConfigError
from indexer.support.i18n import _
from indexer.support.resources import CONFIG
from indexer.text.words import Memo

Role = Literal[
    "title", "variant_title", "uniform_title", "form_title", "name", "subject", "genre", "series",
    "contents", "contents_note", "part", "publication", "area", "summary", "note", "class", "identifier",
    "number", "link", "cover", "relation", "item", "facet", "type", "year", "added", "text",
    "holdings", "captions", "enumeration",
]  # fmt: skip
_LEAD = 10
_LISTS = ("staff", "public")
_DIRECT = [name for name, column in FACETS.items() if not column.derived]


class Rule(Struct, forbid_unknown_fields=True, frozen=True):
    """One use of a field. Each key is explained in docs/reference/mapping.md."""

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
    note: str = ""
    note_opens: str = ""
    otherwise: str = ""
    leader: str = ""


class StatusRule(Struct, forbid_unknown_fields=True, frozen=True):
    subfield: str
    match: str
    code: Literal["available", "on_loan", "reference", "unavailable", "unknown"] = field(name="is")
    when: str = ""


class System(Struct, forbid_unknown_fields=True):
    """How one library system writes its copies. Each key is explained in docs/reference/mapping.md."""

    order: int = 0
    always: bool = False
    recognise: dict[str, str] = field(default_factory=dict)
    hints: dict[str, str] = field(default_factory=dict)
    suppressed: dict[str, str] = field(default_factory=dict)
    hidden: dict[str, str] = field(default_factory=dict)
    ties: str = ""
    number: dict[str, str] = field(default_factory=dict)
    fields: dict[str, tuple[Rule, ...]] = field(default_factory=dict)


class Profile(Struct, forbid_unknown_fields=True, dict=True):
    fields: dict[str, tuple[Rule, ...]]
    types: dict[str, str] = field(default_factory=dict)
    marks: dict[str, dict[str, str]] = field(default_factory=dict)
    status: dict[str, tuple[StatusRule, ...]] = field(default_factory=dict)
    staff: tuple[str, ...] = ()
    public: tuple[str, ...] = ()
    punctuated: bool = False
    other_script: str = ""
    defined: tuple[str, ...] = ()
    systems: dict[str, System] = field(default_factory=dict)

    @cached_property
    def signs(self) -> dict[str, list[tuple[tuple[int, int], str, re.Pattern[str]]]]:
        """By tag, what points to a system. Its own copies count most, then its hints, then what any system writes."""
        signs: dict[str, list[tuple[tuple[int, int], str, re.Pattern[str]]]] = {}
        for name, system in self.systems.items():
            for weight, patterns in ((2 if system.always else 0, system.recognise), (1, system.hints)):
                for tag, pattern in patterns.items():
                    signs.setdefault(tag, []).append(((weight, system.order), name, re.compile(pattern)))
        return signs

    @cached_property
    def layouts(self) -> dict[str, "Profile"]:
        """The profile with each system's rules, and under no name without any."""
        return {"": self} | {
            name: structs.replace(self, fields=self.fields | system.fields) for name, system in self.systems.items()
        }

    @cached_property
    def copy_tags(self) -> frozenset[str]:
        """Those that hold copies, in any layout."""
        every = (pair for layout in self.layouts.values() for pair in layout.fields.items())
        return frozenset(tag for tag, rules in every if any(rule.role == "item" for rule in rules))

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
            defined = re.fullmatch("|".join(self.defined).replace(" ", "|") or "[0-9]{3}", tag)
            return "" in staff or not defined, "".join(code for code in "".join(staff) if code not in "".join(public))

        return Memo(withheld)

    @cached_property
    def decoded(self) -> dict[tuple[object, ...], list[str]]:
        """What its rules have made of coded positions."""
        return {}

    @cached_property
    def opened(self) -> Memo[str, str]:
        """For a tag, the subfields that are public even in a staff field."""
        return Memo(lambda tag: "".join(_named(self.public, tag)))


def _named(entries: Iterable[str], tag: str) -> list[str]:
    """The subfield codes of each entry that covers a tag. An entry for the whole field gives none."""
    return [codes for tags, _mark, codes in (entry.partition("$") for entry in entries) if re.fullmatch(tags, tag)]


@cache
def _shipped() -> dict[str, dict[str, Any]]:
    tables = {path.stem: read_toml(path) for path in sorted((CONFIG / "profiles").glob("*.toml"))}
    for path in sorted((CONFIG / "systems").glob("*.toml")):
        about = read_toml(path)
        common = {key: about.pop(key) for key in ("order", "always") if key in about}
        for name, system in about.items():
            table = tables[name]
            table.setdefault("status", {}).update(system.pop("status", {}))
            table.setdefault("systems", {})[path.stem] = common | system
            if common.get("always"):
                table["fields"] |= system["fields"]
    return tables


def _listed(rules: Any) -> list[Any]:
    return [] if rules is False else rules if isinstance(rules, list) else [rules]


def load_profiles(own: dict[str, dict[str, Any]]) -> dict[str, Profile]:
    """The shipped profiles, with a library's changes and its own profiles."""
    shipped = _shipped()
    return {name: _profile(name, _changed(name, shipped.get(name, {}), own.get(name, {}))) for name in shipped | own}


def mapping_digest(profiles: dict[str, Profile]) -> str:
    return blake2b(msgspec.json.encode(profiles, order="deterministic"), digest_size=8).hexdigest()


def _changed(name: str, shipped: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    # A field's rules are replaced whole, not key by key.
    fields = checked(changes.get("fields", {}), dict[str, Any], "profiles", f"{name}.fields")
    staff, public = (checked(changes.get(key, []), list[str], "profiles", f"{name}.{key}") for key in _LISTS)
    for entry in (*staff, *public):
        _check_pattern(entry.partition("$")[0], name)
    shipped_staff, shipped_public = (shipped.get(key, []) for key in _LISTS)

    def kept(table: dict[str, Any]) -> dict[str, Any]:
        return {
            tag: _listed(rules)
            for tag, rules in table.get("fields", {}).items()
            if tag not in fields and ("" not in _named(staff, tag) or "" in _named(shipped_staff, tag))
        }

    # A record's own layout comes before the others, unless the library has said how to read its copies.
    own_items = any(isinstance(r, dict) and r.get("as") == "item" for rules in fields.values() for r in _listed(rules))
    lead = 0 if own_items else _LEAD
    systems = {
        key: system
        | {
            "fields": {
                tag: [r | {"rank": r.get("rank", 0) - lead * (r["as"] == "item")} for r in rules]
                for tag, rules in kept(system).items()
            }
        }
        for key, system in shipped.get("systems", {}).items()
    }
    merged = overlaid(shipped | {"systems": systems}, changes)
    defined = checked(merged.get("defined", ["[0-9]{3}"]), list[str], "profiles", f"{name}.defined")
    return merged | {
        "fields": kept(shipped) | {tag: _coded(rules) for tag, rules in fields.items()},
        "defined": defined + [entry for entry in public if "$" not in entry and entry not in staff],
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
        profile.fields[tag] = tuple(checked(rule, Rule, "profiles", key) for rule in _listed(rules))
        for rule in profile.fields[tag]:
            _check(rule, profile, key)
    for status in (status for listed in profile.status.values() for status in listed):
        _check_pattern(status.match, name)
        _check_pattern(status.when, name)
    for pattern in profile.defined:
        _check_pattern(pattern, f"{name}.defined")
    for key, system in profile.systems.items():
        for patterns in (system.recognise, system.hints, system.suppressed, system.hidden, system.number):
            for pattern in patterns.values():
                _check_pattern(pattern, f"{name}.systems.{key}")
        for rule in (rule for rules in system.fields.values() for rule in rules):
            _check(rule, profile, f"{name}.systems.{key}")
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
    for attribute in ("when", "match", "browse", "leader"):
        _check_pattern(getattr(rule, attribute), f"{key}.{attribute}")


def _check_pattern(pattern: str, key: str) -> None:
    try:
        re.compile(pattern)
    except re.error as error:
        raise ConfigError(f"profiles: {key}: {pattern}: {error}") from error
