"""A pymarc record that builds its field objects only when they are asked for."""

from collections import defaultdict
from collections.abc import Container, Iterator, Sequence
from itertools import chain
from typing import TypeVar

import pymarc

from indexer.compiled import compiled_if_available

T = TypeVar("T")

DELIMITER = "\x1f"

Packed = list[tuple[str, str]]
"""Fields as (tag, data). A data field's data is two indicators, then each subfield as delimiter, code, text."""


class MarcRecord(pymarc.Record):
    """A pymarc record whose fields are kept `packed`, which costs a tenth of pymarc's objects.

    The mapping reads `packed`, and it is what gets stored: changes made through `fields` do not reach it.
    """

    __slots__ = ("_fields", "_leader", "label", "packed")

    def __init__(self, label: str, packed: Packed) -> None:
        self.label = label
        """The leader as it was read: 24 characters."""
        self.packed = packed
        self._fields: list[pymarc.Field] | None = None
        self._leader: pymarc.Leader | None = None
        self.pos, self.to_unicode, self.force_utf8 = 0, False, True

    @property
    def leader(self) -> pymarc.Leader:
        """The leader as pymarc's object, made on first use."""
        if self._leader is None:
            self._leader = pymarc.Leader(self.label)
        return self._leader

    @leader.setter
    def leader(self, leader: pymarc.Leader) -> None:
        self._leader = leader

    @property
    def fields(self) -> list[pymarc.Field]:
        """The fields as pymarc's objects, made on first use."""
        if self._fields is None:
            self._fields = [_field(tag, data) for tag, data in self.packed]
        return self._fields

    @fields.setter
    def fields(self, fields: list[pymarc.Field]) -> None:
        self._fields = fields

    def first(self, tag: str) -> str:
        """The packed data of the first such field, or nothing."""
        for found, data in self.packed:
            if found == tag:
                return data
        return ""


@compiled_if_available
def tagged(fields: Packed, tags: Container[str]) -> Packed:
    """The fields that have one of these tags."""
    return [field for field in fields if field[0] in tags]


@compiled_if_available
def tag_by_tag(owners: Sequence[T], records: Sequence[Packed]) -> Iterator[tuple[T, tuple[str, str]]]:
    """The fields of several records, each after its record's owner, by tag as far as each record's own order allows."""
    turns = defaultdict(list)
    for owner, fields in zip(owners, records, strict=True):
        highest = ""
        for field in fields:
            highest = max(highest, field[0])
            turns[highest].append((owner, field))
    return chain.from_iterable(turns[tag] for tag in sorted(turns))


@compiled_if_available
def may_have_code(data: str, codes: str) -> bool:
    """Whether a subfield has one of these lower-case codes in either case, or a code that is empty or not ASCII."""
    return any(not part[:1].isascii() or part[:1].lower() in codes for part in data.split(DELIMITER)[1:])


def subfields(data: str) -> list[tuple[str, str]]:
    """The code and the text of each subfield in a field's packed data."""
    return [(part[0], part[1:]) for part in data.split(DELIMITER)[1:] if part]


def _field(tag: str, data: str) -> pymarc.Field:
    if tag < "010" and tag.isdigit():
        return pymarc.Field(tag, data=data)
    indicators = data.partition(DELIMITER)[0].ljust(2)
    parts = [pymarc.Subfield(code, text) for code, text in subfields(data)]
    return pymarc.Field(tag, pymarc.Indicators(indicators[0], indicators[1]), parts)
