"""Which library system wrote a record, and what that system or the library keeps from the public."""

import re
from typing import NamedTuple

from indexer.mapping.copies import read_copy
from indexer.mapping.description import Copy
from indexer.mapping.hiding import copies_in, fields_of_copies, without_hidden_copies
from indexer.mapping.profile import Profile, System
from indexer.marc.record import Packed, subfields, tagged
from indexer.source import Source

_HOLDINGS_TAGS = ("852", "853", "854", "855", "856", "863", "864", "865", "866", "867", "868")
"""What a title takes from its holdings records."""


class ExportedCopy(NamedTuple):
    """A copy, with what its field says that is not shown but helps to read a live service's answer."""

    copy: Copy
    number: str = ""
    """The library system's number for it, or its barcode."""
    restricted: bool = False


class Layout:
    """One record as its library system means it: the system's name, its rules, and the fields that are not hidden."""

    __slots__ = ("_every_field", "fields", "name", "profile", "suppressed")

    def __init__(self, source: Source, profile: Profile) -> None:
        self.fields = source.enriched_fields()
        """The record's fields, with the library's additions and its holdings records, and without hidden copies."""
        if source.holdings:
            joined = (field for _leader, fields in source.holdings for field in fields if field[0] in _HOLDINGS_TAGS)
            self.fields = [*self.fields, *joined]
        self._every_field = self.fields
        names = [source.system] if source.system and source.system in profile.systems else self._recognised(profile)
        self.name = names[0] if names else ""
        self.profile = profile.layouts[self.name]
        self.suppressed = False
        for name in names:
            self._apply_hiding(profile, name)
        if profile.hides_copies:
            self.fields, none_left = without_hidden_copies(self.fields, self.profile)
            self.suppressed |= none_left

    def hidden_copies(self) -> list[Copy]:
        """The copies that the system or the library hides. Never to be shown."""
        kept = set(self.fields)
        return copies_in([field for field in self._every_field if field not in kept], self.profile)

    def single_copies(self, with_hidden: bool = False) -> list[ExportedCopy]:
        """The copies that may circulate. A field that names volumes and has no status states a run, and is left out."""
        system = self.profile.systems.get(self.name) or System()
        copies = []
        for tag, field in fields_of_copies(self._every_field if with_hidden else self.fields, self.profile):
            copy = read_copy(field)
            if field.rule.status or not copy.holdings:
                restricted = _fits(system.restricted, tag, field.data)
                copies.append(ExportedCopy(copy, field.first(system.copy_number), restricted))
        return copies

    def _apply_hiding(self, profile: Profile, name: str) -> None:
        """Drop the fields that one system hides. The record is suppressed if it says so, or if no copy is left."""
        system = profile.systems[name]
        if system.suppressed and any(_fits(system.suppressed, *field) for field in self.fields):
            self.suppressed = True
        if system.hidden and (hidden := [field for field in self.fields if _fits(system.hidden, *field)]):
            had_copies = _has_copies(self.fields, profile, name)
            self.fields = _without(self.fields, hidden, system.ties)
            if had_copies and not _has_copies(self.fields, profile, name):
                self.suppressed = True

    def _recognised(self, profile: Profile) -> list[str]:
        """The systems that the record's fields point to, the likeliest first."""
        signs = profile.signs
        found: dict[tuple[int, int], str] = {}
        for tag, data in tagged(self.fields, signs):
            for rank, name, pattern in signs[tag]:
                if rank not in found and pattern.search(data):
                    found[rank] = name
        return list(dict.fromkeys(found[rank] for rank in sorted(found))) if found else []

    def system_number(self) -> str:
        """The library system's own number for the record, or an empty text."""
        if not self.name:
            return ""
        for wanted, pattern in self.profile.systems[self.name].number.items():
            for tag, data in self.fields:
                if tag == wanted and (found := re.search(pattern, data)):
                    return found[1]
        return ""


def _fits(patterns: dict[str, str], tag: str, data: str) -> bool:
    return tag in patterns and re.search(patterns[tag], data) is not None


def _has_copies(fields: Packed, profile: Profile, name: str) -> bool:
    return any(_fits(profile.systems[name].recognise, *field) for field in fields)


def _without(fields: Packed, hidden: Packed, ties: str) -> Packed:
    """The fields that are not hidden, nor carry a hidden one's number, nor state the holdings of a hidden location."""

    def numbers(data: str) -> set[str]:
        return {text.partition(".")[0] for code, text in subfields(data) if code in ties} if ties else set()

    tied = {number for _tag, data in hidden for number in numbers(data)}
    kept, gone, under_hidden = [], set(hidden), False
    for tag, data in fields:
        if tag == "852":
            under_hidden = (tag, data) in gone
        if not ((tag, data) in gone or tied & numbers(data) or (under_hidden and "863" <= tag <= "868")):
            kept.append((tag, data))
    return kept
