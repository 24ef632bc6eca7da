"""A mapping profile: the table, in `config/profiles`, that says what each field of a MARC flavour is."""

import re
from collections.abc import Collection, Iterable
from functools import cached_property
from hashlib import blake2b
from itertools import chain
from typing import Annotated, Any, Literal

import msgspec
from msgspec import Meta, Struct, field, structs

from indexer.schema import FACETS, SEARCHED_FIELDS
from indexer.settings.copy_fields import LAST_RANK
from indexer.settings.model import checked, overlaid
from indexer.settings.profile_tables import shipped_tables
from indexer.settings.word_lists import with_patterns
from indexer.support.errors import ConfigError
from indexer.support.i18n import _
from indexer.text.words import Memo

Role = Literal[
    "title", "variant_title", "uniform_title", "form_title", "name", "subject", "genre", "series",
    "contents", "contents_note", "part", "publication", "area", "summary", "note", "class", "identifier",
    "number", "link", "cover", "relation", "item", "facet", "type", "year", "added", "text",
    "with_note", "agency", "holdings", "captions", "enumeration", "related_work", "carrier", "span",
]  # fmt: skip
_OWN_SYSTEM_LEAD = 10
"""By how many ranks the copies of a record's own system come before those that any record may have."""
_WHOLE_FIELD = ""
_ANY_NUMERIC_TAG = "[0-9]{3}"
_FACETS_OF_RULES = [name for name, column in FACETS.items() if not column.derived]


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
    """Gives a copy the availability `code` if one of these subfields fits `match` whole, and its field has `when`."""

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
    copy_number: str = ""
    restricted: dict[str, str] = field(default_factory=dict)
    fields: dict[str, tuple[Rule, ...]] = field(default_factory=dict)


_Codes = tuple[Annotated[str, Meta(min_length=1)], ...]


class Hide(Struct, forbid_unknown_fields=True, frozen=True):
    """The codes for which the library keeps a copy from the public. Any one of them is enough."""

    library: _Codes = ()
    location: _Codes = ()
    availability: _Codes = ()
    status: _Codes = ()
    """Each is a list under `[status]`, a subfield and its text, such as `koha/2/1`."""


class Privacy(Struct, frozen=True):
    """What the public may see of the fields that have one tag."""

    staff_field: bool
    """The field is for staff, but for the subfields that its rules publish and for `public_codes`."""
    private_codes: str
    """The subfields that are never public, even if a rule takes them."""
    public_codes: str
    """The subfields that are public even in a staff field."""


class Profile(Struct, forbid_unknown_fields=True, dict=True):
    """The rules of one MARC flavour, by tag. Each key is explained in docs/reference/mapping.md."""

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
    hide: Hide = Hide()

    @cached_property
    def hides_copies(self) -> bool:
        """Whether the library hides any code."""
        return self.hide != Hide()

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
        """By system, the profile with that system's rules. Under the empty name, the profile alone."""
        return {"": self} | {name: self._layout(system) for name, system in self.systems.items()}

    def _layout(self, system: System) -> "Profile":
        """A system's rules for a tag replace the profile's, unless they end with `stop`: then they only come first."""
        fields = dict(self.fields)
        for tag, rules in system.fields.items():
            fields[tag] = rules + self.fields.get(tag, ()) if rules and rules[-1].stop else rules
        return structs.replace(self, fields=fields)

    @cached_property
    def copy_tags(self) -> frozenset[str]:
        """The tags that hold copies, in any system's layout."""
        every = (pair for layout in self.layouts.values() for pair in layout.fields.items())
        return frozenset(tag for tag, rules in every if any(rule.role == "item" for rule in rules))

    @cached_property
    def holding_tags(self) -> frozenset[str]:
        """The tags that may hold a copy or a serial's run, in this layout."""
        roles = ("item", "holdings", "captions", "enumeration")
        tags = {tag for tag, rules in self.fields.items() if any(rule.role in roles for rule in rules)}
        return frozenset({*tags, self.other_script})

    @cached_property
    def title_rules(self) -> dict[str, Rule]:
        """By tag, the rule that reads the title."""
        return {tag: rule for tag, rules in self.fields.items() for rule in rules if rule.role == "title"}

    @cached_property
    def privacy(self) -> Memo[str, Privacy]:
        """By tag, what the `staff`, `public` and `defined` lists keep from the public."""
        return Memo(self._privacy_of)

    def _privacy_of(self, tag: str) -> Privacy:
        staff = _subfields_listed(self.staff, tag)
        public = _subfields_listed(self.public, tag)
        public_codes = "".join(public)
        if _WHOLE_FIELD in public:
            return Privacy(staff_field=False, private_codes="", public_codes=public_codes)
        defined_tags = "|".join(self.defined).replace(" ", "|") or _ANY_NUMERIC_TAG
        return Privacy(
            staff_field=_WHOLE_FIELD in staff or not re.fullmatch(defined_tags, tag),
            private_codes="".join(code for code in "".join(staff) if code not in public_codes),
            public_codes=public_codes,
        )

    @cached_property
    def decoded(self) -> dict[tuple[object, ...], list[str]]:
        """A cache of the values that its rules have made of coded positions."""
        return {}


def _subfields_listed(entries: Iterable[str], tag: str) -> list[str]:
    """The subfield codes of each entry, such as `856$klx`, that covers a tag. Without any, it is `_WHOLE_FIELD`."""
    return [codes for tags, _mark, codes in (entry.partition("$") for entry in entries) if re.fullmatch(tags, tag)]


def _lists_whole(entries: Iterable[str], tag: str) -> bool:
    return _WHOLE_FIELD in _subfields_listed(entries, tag)


def _listed(rules: Any) -> list[Any]:
    """A tag's rules as a list. A table may give one rule, several, or `false`."""
    if rules is False:
        return []
    return rules if isinstance(rules, list) else [rules]


def load_profiles(own: dict[str, dict[str, Any]]) -> dict[str, Profile]:
    """The shipped profiles, with a library's changes and its own profiles."""
    shipped, profiles = shipped_tables(), {}
    for name in shipped | own:
        changes = with_patterns(own.get(name, {}), name)
        profiles[name] = _profile(name, _with_changes(name, shipped.get(name, {}), changes))
    return profiles


def mapping_digest(profiles: dict[str, Profile]) -> str:
    """A short text that differs whenever the profiles do."""
    return blake2b(msgspec.json.encode(profiles, order="deterministic"), digest_size=8).hexdigest()


def _with_changes(name: str, shipped: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """A shipped profile's table with a library's changes. A tag's rules are replaced whole, not key by key."""
    own_fields = checked(changes.get("fields", {}), dict[str, Any], "profiles", f"{name}.fields")
    own_staff = _checked_entries(name, changes, "staff")
    own_public = _checked_entries(name, changes, "public")
    shipped_staff = shipped.get("staff", [])

    def surviving_rules(table: dict[str, Any]) -> dict[str, list[Any]]:
        """The shipped rules, but for the tags that the library has given its own, or has made private."""
        surviving = {}
        for tag, rules in table.get("fields", {}).items():
            made_private = _lists_whole(own_staff, tag) and not _lists_whole(shipped_staff, tag)
            if tag not in own_fields and not made_private:
                surviving[tag] = _listed(rules)
        return surviving

    # A record's own system comes before the others, unless the library has said how to read its copies.
    lead = 0 if _reads_copies(own_fields) else _OWN_SYSTEM_LEAD
    systems = {
        key: system | {"fields": _with_copies_ahead(surviving_rules(system), lead)}
        for key, system in shipped.get("systems", {}).items()
    }
    table = overlaid(shipped | {"systems": systems}, changes)
    table["fields"] = surviving_rules(shipped)
    for tag, rules in own_fields.items():
        table["fields"][tag] = [_with_shipped_code(rule) for rule in _listed(rules)]
    defined = checked(table.get("defined", [_ANY_NUMERIC_TAG]), list[str], "profiles", f"{name}.defined")
    return table | _privacy_lists(shipped, defined, own_staff, own_public)


def _checked_entries(name: str, changes: dict[str, Any], key: str) -> list[str]:
    """The library's `staff` or `public` list."""
    entries = checked(changes.get(key, []), list[str], "profiles", f"{name}.{key}")
    for entry in entries:
        _check_pattern(entry.partition("$")[0], name)
    return entries


def _privacy_lists(
    shipped: dict[str, Any], defined: list[str], own_staff: list[str], own_public: list[str]
) -> dict[str, list[str]]:
    """The `defined`, `staff` and `public` lists, once the library's have joined the shipped ones.

    A `public` entry that repeats a `staff` entry only cancels it. Any other stays, as an exception to wider entries.
    """
    staff = shipped.get("staff", []) + own_staff
    public = shipped.get("public", []) + own_public
    published_whole = [entry for entry in own_public if "$" not in entry and entry not in own_staff]
    return {
        "defined": defined + published_whole,
        "staff": [entry for entry in dict.fromkeys(staff) if entry not in own_public],
        "public": [entry for entry in public if entry not in staff],
    }


def _reads_copies(fields: dict[str, Any]) -> bool:
    """Whether a library's rules read copies, otherwise than as a last resort."""
    rules = (rule for rules in fields.values() for rule in _listed(rules) if isinstance(rule, dict))
    return any(rule.get("as") == "item" and rule.get("rank") != LAST_RANK for rule in rules)


def _with_copies_ahead(fields: dict[str, list[Any]], lead: int) -> dict[str, list[Any]]:
    """The rules, with those for copies ranked earlier by `lead`."""

    def ahead(rule: dict[str, Any]) -> dict[str, Any]:
        return rule | {"rank": rule.get("rank", 0) - lead} if rule["as"] == "item" else rule

    return {tag: list(map(ahead, rules)) for tag, rules in fields.items()}


def _with_shipped_code(rule: Any) -> Any:
    """A library's rule. If it has a shipped label and no `code`, it gets the code that goes with that label."""
    if not isinstance(rule, dict) or "code" in rule:
        return rule
    for table in shipped_tables().values():
        for shipped in chain.from_iterable(map(_listed, table["fields"].values())):
            if "code" in shipped and (shipped["as"], shipped["label"]) == (rule.get("as"), rule.get("label")):
                return rule | {"code": shipped["code"]}
    return rule


def _profile(name: str, table: dict[str, Any]) -> Profile:
    """The profile that a table describes. Raises `ConfigError`, naming the key, if the table is wrong."""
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
        for pattern in system.restricted.values():
            _check_pattern(pattern, f"{name}.systems.{key}")
        for rule in (rule for rules in system.fields.values() for rule in rules):
            _check(rule, profile, f"{name}.systems.{key}")
    return profile


def _check(rule: Rule, profile: Profile, key: str) -> None:
    """Refuse a rule that names something unknown, or has a pattern that does not compile."""
    names: dict[str, Collection[str]] = {
        "marks": profile.marks,
        "status": profile.status,
        "facet": _FACETS_OF_RULES,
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
