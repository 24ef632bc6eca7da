"""The copies that a library has chosen to hide, and the other fields that would give them away."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from indexer.mapping.cleaning import split
from indexer.mapping.copies import MIN_TIE, link_number, read_copy
from indexer.mapping.description import Copy
from indexer.mapping.field import Field, meant_tag
from indexer.mapping.profile import Profile
from indexer.marc.record import Packed

_RUN_ROLES = ("holdings", "captions", "enumeration")


class _CopyField(NamedTuple):
    """A copy, with the field that it was read from and that field's position in the record."""

    position: int
    field: Field
    copy: Copy


def without_hidden_copies(fields: Packed, profile: Profile) -> tuple[Packed, bool]:
    """The fields that the profile's `hide` leaves, and whether the record had copies and has none left."""
    every = _copy_fields(fields, profile)
    gone = {one.position for one in every if _is_hidden(one)}
    if not gone:
        return fields, False
    shown = _of_lowest_rank(every)
    hidden = [one for one in shown if one.position in gone]
    visible = [one for one in shown if one.position not in gone]
    if hidden:
        gone |= _repeats(every, hidden, visible)
    gone |= _runs_held_at(gone, fields, profile)
    return [field for position, field in enumerate(fields) if position not in gone], not visible


def copies_in(fields: Packed, profile: Profile) -> list[Copy]:
    """The copies that these fields would show, if nothing were hidden."""
    return [one.copy for one in _of_lowest_rank(_copy_fields(fields, profile))]


def fields_of_copies(fields: Packed, profile: Profile) -> list[tuple[str, Field]]:
    """The fields from which `copies_in` reads its copies, each after its tag."""
    return [(fields[one.position][0], one.field) for one in _of_lowest_rank(_copy_fields(fields, profile))]


def _read_as(roles: tuple[str, ...], fields: Packed, profile: Profile) -> Iterator[tuple[int, Field]]:
    """Each field that a rule with one of these roles reads, after its position."""
    for position, (tag, data) in enumerate(fields):
        if tag not in profile.holding_tags:
            continue
        for rule in profile.fields.get(meant_tag(tag, data, profile), ()):
            if (rule.when and not re.match(rule.when, data)) or (rule.match and not re.search(rule.match, data)):
                continue
            if rule.role in roles:
                yield position, Field(data, split(data), rule, profile)
            if rule.stop:
                break


def _copy_fields(fields: Packed, profile: Profile) -> list[_CopyField]:
    """The fields that say something of a copy."""
    read = (_CopyField(position, field, read_copy(field)) for position, field in _read_as(("item",), fields, profile))
    return [one for one in read if one.copy != Copy() or _is_hidden(one)]


def _of_lowest_rank(copies: list[_CopyField]) -> list[_CopyField]:
    lowest = min((one.field.rule.rank for one in copies), default=0)
    return [one for one in copies if one.field.rule.rank == lowest]


def _is_hidden(one: _CopyField) -> bool:
    """Whether the library hides a copy's place, its availability, or any of the status codes that it carries."""
    hide, copy = one.field.profile.hide, one.copy
    if copy.library in hide.library or copy.location in hide.location or copy.status in hide.availability:
        return True
    table = one.field.rule.status
    return bool(hide.status) and any(f"{table}/{code}/{text}" in hide.status for code, text in one.field.subfields)


def _repeats(every: list[_CopyField], hidden: list[_CopyField], visible: list[_CopyField]) -> set[int]:
    """The positions of the fields of a higher rank that may describe a hidden copy again, as PMB's 995 does its 996.

    A location that runs can be tied to stays, unless only hidden copies have its call number.
    """
    shown_rank = hidden[0].field.rule.rank
    secret = {one.copy.call_number for one in hidden} - {one.copy.call_number for one in visible} - {""}
    others = (one for one in every if one.field.rule.rank != shown_rank)
    return {one.position for one in others if not one.field.rule.link or one.copy.call_number in secret}


def _runs_held_at(gone: set[int], fields: Packed, profile: Profile) -> set[int]:
    """The positions of the runs whose location is among the `gone`: the one that they name, or else the last one."""
    places = [(position, field) for position, field in _read_as(("item",), fields, profile) if field.rule.link]
    gone_numbers = {link_number(field) for position, field in places if position in gone}
    runs = set()
    for position, field in _read_as(_RUN_ROLES, fields, profile):
        number = link_number(field)
        last_place = max((place for place, _field in places if place <= position), default=None)
        if number in gone_numbers if len(number) >= MIN_TIE else last_place in gone:
            runs.add(position)
    return runs
