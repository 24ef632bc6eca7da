"""What the public may see of a stored record. The mapping and every route go by `public_data`."""

import re

from indexer.mapping.profile import Profile, Rule
from indexer.mapping.systems import Layout
from indexer.marc.record import DELIMITER, MarcRecord, Packed
from indexer.source import Source

_SUBFIELD_KEYS = (
    *("take", "by", "relator", "link", "subdivisions", "volume", "publisher"),
    *("qualifier", "wrong", "library", "location", "otherwise"),
)
_EMBEDDING = re.compile(r"4..|57[67]|604")
_EMBEDDED = re.compile(r"\x1f1(?=[0-9]{3}|[A-Z][A-Z0-9]{2}[ #0-9]{0,2}(?:\x1f|$))")
_PAIRED = re.compile(r"\x1f6\s*(\w{3})")
_CODE = re.compile(r"[-0-9/: ]+|\w")


def meant_tag(tag: str, data: str, profile: Profile) -> str:
    """The field that one in another script repeats. Nothing if it does not say, or if all such are private."""
    if tag != profile.other_script:
        return tag
    paired = None if profile.withheld[tag][0] else _PAIRED.search(data)
    return paired[1] if paired else ""


def _applying(tag: str, data: str, profile: Profile) -> list[Rule]:
    """A tag may hold copies in several layouts, and one's call number is another's note."""
    rules = []
    for rule in profile.fields.get(tag, ()):
        if rule.role != "item" or (re.match(rule.when, data) and re.search(rule.match, data)):
            rules.append(rule)
            if rule.role == "item" and rule.stop:
                break
    return rules


def _publishes(rule: Rule, code: str, text: str, profile: Profile) -> bool:
    if rule.role in ("contents", "contents_note") or any(code in getattr(rule, key) for key in _SUBFIELD_KEYS):
        return True
    if code in rule.note:
        return text.lstrip().startswith(rule.note_opens)
    # A status is public as a code or a listed phrase, and never as free text.
    statuses = [status for status in profile.status.get(rule.status, ()) if code in status.subfield]
    if (statuses or code in rule.due) and _CODE.fullmatch(text):
        return True
    return any(not re.search(r"\.[*+]", one.match) and re.fullmatch(one.match, text, re.I) for one in statuses)


def public_data(tag: str, data: str, profile: Profile, for_rules: bool = False) -> str | None:
    """A field without what is private, or None if nothing is left.

    With `for_rules`, a private field is left to its rules, which take no more than they publish.
    """
    whole, codes = profile.withheld[tag]
    if "\x1f1" in data and _EMBEDDING.fullmatch(tag):
        outer, *embedded = _EMBEDDED.split(data)
        inner = ((one[:3], public_data(one[:3], one[3:], profile)) for one in embedded)
        data = outer + "".join(f"\x1f1{its_tag}{kept}" for its_tag, kept in inner if kept is not None)
        if embedded and DELIMITER not in data:
            return None
    if not codes and (for_rules or not whole):
        return data
    head, *parts = data.split(DELIMITER)
    kept = [part for part in parts if part[:1].lower() not in codes.lower()] if codes else parts
    if whole and not for_rules:
        rules, opened = _applying(tag, data, profile), profile.opened[tag]
        kept = [
            part
            for part in kept
            if part and (part[0] in opened or any(_publishes(rule, part[0], part[1:], profile) for rule in rules))
        ]
        if not rules and not kept:
            return None
    return DELIMITER.join([head, *kept]) if kept or not parts else None


def public_record(source: Source, profile: Profile, hidden_titles: bool = True) -> MarcRecord:
    """Without staff fields. Exports keep the titles that are never displayed; a page must not."""
    layout = Layout(source, profile)
    if layout.suppressed:  # Only the index of an earlier release holds one.
        return MarcRecord(f"{source.leader[:5]}d{source.leader[6:]}", [("001", source.id)])
    profile = layout.profile
    fields: Packed = []
    for tag, data in layout.fields:
        meant = meant_tag(tag, data, profile)
        if len(meant) != 3 or (not hidden_titles and any(rule.hidden for rule in profile.fields.get(meant, ()))):
            continue
        if (public := public_data(meant, data, profile)) is not None:
            fields.append((tag, public))
    return MarcRecord(source.leader, fields)
