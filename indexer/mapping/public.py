"""What the public may see of a stored record. Every route goes by `public_data`, and the mapping by its first step."""

import re

from indexer.mapping.field import meant_tag
from indexer.mapping.profile import Profile, Rule
from indexer.mapping.systems import Layout
from indexer.marc.record import DELIMITER, MarcRecord, Packed, may_have_code
from indexer.source import Source

_SUBFIELD_KEYS = (
    *("take", "by", "relator", "link", "subdivisions", "volume", "publisher"),
    *("qualifier", "wrong", "library", "location", "otherwise"),
)
"""The keys of a rule that name subfields which it shows."""
_EMBEDDING = re.compile(r"4..|57[67]|604")
"""The tags that may embed other fields."""
_EMBEDDED = re.compile(r"\x1f1(?=[0-9]{3}|[A-Z][A-Z0-9]{2}[ #0-9]{0,2}(?:\x1f|$))")
"""A `$1` that opens an embedded field, whose tag may be a system's own."""
_CODE = re.compile(r"[-0-9/: ]+|\w")
"""A number, a date or a single character."""
_ANY_TEXT = re.compile(r"\.[*+]")
"""In a status rule's pattern, what lets it accept free text."""


def public_data(tag: str, data: str, profile: Profile) -> str | None:
    """A field as the public may see it, or None if nothing of it is public."""
    remaining = without_private_subfields(tag, data, profile)
    if remaining is None or not profile.privacy[tag].staff_field:
        return remaining
    # A rule's conditions may look at subfields that are themselves private.
    rules = _rules_that_apply(tag, _with_embedded_fields_filtered(tag, data, profile), profile)
    return _published_part(remaining, rules, profile.privacy[tag].public_codes, profile)


def without_private_subfields(tag: str, data: str, profile: Profile) -> str | None:
    """A field without the subfields that are never public, or None if it had only those.

    This is what the mapping reads. A staff field is otherwise left whole, since its rules take only what they publish.
    """
    private_codes = profile.privacy[tag].private_codes.lower()
    if "\x1f1" not in data and not (private_codes and may_have_code(data, private_codes)):
        return data
    filtered = _with_embedded_fields_filtered(tag, data, profile)
    indicators, *subfields = filtered.split(DELIMITER)
    if private_codes:
        subfields = [subfield for subfield in subfields if subfield[:1].lower() not in private_codes]
    if DELIMITER in data and not subfields:
        return None
    return DELIMITER.join([indicators, *subfields])


def _with_embedded_fields_filtered(tag: str, data: str, profile: Profile) -> str:
    """A linking field in which each field embedded under `$1` keeps only what is public under its own tag."""
    if "\x1f1" not in data or not _EMBEDDING.fullmatch(tag):
        return data
    filtered, *embedded_fields = _EMBEDDED.split(data)
    for embedded in embedded_fields:
        embedded_tag = embedded[:3]
        public = public_data(embedded_tag, embedded[3:], profile)
        if public is not None:
            filtered += f"\x1f1{embedded_tag}{public}"
    return filtered


def _published_part(data: str, rules: list[Rule], public_codes: str, profile: Profile) -> str | None:
    """Of a staff field, the subfields that a rule or the `public` list publishes. None if there is none."""
    indicators, *subfields = data.split(DELIMITER)
    if not subfields:  # A control field is published whole by any rule.
        return data if rules else None
    published = []
    for subfield in filter(None, subfields):
        code, text = subfield[0], subfield[1:]
        if code in public_codes or any(_publishes(rule, code, text, profile) for rule in rules):
            published.append(subfield)
    return DELIMITER.join([indicators, *published]) if published else None


def _rules_that_apply(tag: str, data: str, profile: Profile) -> list[Rule]:
    """A tag's rules, without those for copies in another layout: one layout's call number is another's note."""
    rules = []
    for rule in profile.fields.get(tag, ()):
        if rule.role != "item":
            rules.append(rule)
        elif re.match(rule.when, data) and re.search(rule.match, data):
            rules.append(rule)
            if rule.stop:
                break
    return rules


def _publishes(rule: Rule, code: str, text: str, profile: Profile) -> bool:
    """Whether a rule shows this subfield to the public."""
    if rule.role in ("contents", "contents_note"):
        return True
    if any(code in getattr(rule, key) for key in _SUBFIELD_KEYS):
        return True
    if code in rule.note:
        return text.lstrip().startswith(rule.note_opens)
    return _is_public_status(rule, code, text, profile)


def _is_public_status(rule: Rule, code: str, text: str, profile: Profile) -> bool:
    """Whether a subfield is a copy's status or due date, as a code or a listed phrase. Free text never is public."""
    statuses = [status for status in profile.status.get(rule.status, ()) if code in status.subfield]
    if (statuses or code in rule.due) and _CODE.fullmatch(text):
        return True
    closed_lists = (status.match for status in statuses if not _ANY_TEXT.search(status.match))
    return any(re.fullmatch(pattern, text, re.IGNORECASE) for pattern in closed_lists)


def public_record(source: Source, profile: Profile, hidden_titles: bool = True) -> MarcRecord:
    """A record without its staff data. Exports keep the `hidden_titles`, which are never displayed; a page must not."""
    layout = Layout(source, profile)
    if layout.suppressed:  # Only the index of an earlier release holds one.
        return MarcRecord(f"{source.leader[:5]}d{source.leader[6:]}", [("001", source.id)])
    profile = layout.profile
    fields: Packed = []
    for tag, data in layout.fields:
        meant = meant_tag(tag, data, profile)
        if len(meant) != 3:
            continue
        if not hidden_titles and any(rule.hidden for rule in profile.fields.get(meant, ())):
            continue
        if (public := public_data(meant, data, profile)) is not None:
            fields.append((tag, public))
    return MarcRecord(source.leader, fields)
