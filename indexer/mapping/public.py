"""What the public may see of a stored record."""

import re

from indexer.mapping.profile import Profile, Rule
from indexer.marc.record import DELIMITER, MarcRecord, Packed
from indexer.source import Source

_SUBFIELD_KEYS = (
    *("take", "by", "relator", "link", "subdivisions", "volume", "publisher"),
    *("qualifier", "wrong", "library", "location", "due"),
)


def _used(rule: Rule, profile: Profile) -> str | None:
    """The subfields that a rule reads; None for a role that reads the whole field."""
    if rule.role in ("contents", "contents_note"):
        return None
    statuses = "".join(status.subfield for status in profile.status.get(rule.status, ()))
    return "".join(getattr(rule, key) for key in _SUBFIELD_KEYS) + statuses


def _public_data(tag: str, data: str, profile: Profile) -> str | None:
    whole, codes = profile.withheld[tag]
    head, *parts = data.split(DELIMITER)
    kept = [part for part in parts if part[:1].lower() not in codes.lower()] if codes else parts
    if whole and None not in (used := [_used(rule, profile) for rule in profile.fields.get(tag, ())]):
        allowed = "".join(filter(None, used)) + profile.opened[tag]
        kept = [part for part in kept if part and part[0] in allowed]
        if not used and not kept:
            return None
    return DELIMITER.join([head, *kept]) if kept or not parts else None


def public_record(source: Source, profile: Profile, hidden_titles: bool = True) -> MarcRecord:
    """Without staff fields. Exports keep the titles that are never displayed; a page must not."""
    fields: Packed = []
    for tag, data in source.fields:
        meant = tag
        if tag == profile.other_script and (paired := re.search(r"\x1f6([0-9]{3})", data)):
            meant = paired[1]
        if not hidden_titles and any(rule.hidden for rule in profile.fields.get(meant, ())):
            continue
        if (public := _public_data(meant, data, profile)) is not None:
            fields.append((tag, public))
    return MarcRecord(source.leader, fields)
