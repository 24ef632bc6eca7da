"""One field under one rule, and the description being filled in: what every role works with."""

import re

from msgspec import Struct, field

from indexer.compiled import compiled_if_available
from indexer.mapping.cleaning import Subfields, coded, joined, split, texts, trimmed
from indexer.mapping.description import Copy, Description, Heading, Name
from indexer.mapping.profile import Profile, Rule

_NO_MARKS: dict[str, str] = {}
_PAIRED = re.compile(r"\x1f6\s*(\w{3})")


def meant_tag(tag: str, data: str, profile: Profile) -> str:
    """The tag whose rules apply to a field: its own or, for a field in another script, that of the one it repeats.

    Empty if such a field does not say which it repeats, or if all such fields are for staff.
    """
    if tag != profile.other_script:
        return tag
    if profile.privacy[tag].staff_field:
        return ""
    paired = _PAIRED.search(data)
    return paired[1] if paired else ""


@compiled_if_available
class Field(Struct, gc=False):
    """One MARC field, split into clean subfields, with the rule that is reading it."""

    data: str
    subfields: Subfields
    rule: Rule
    profile: Profile

    def taken(self, codes: str) -> Subfields:
        """The subfields that have one of these codes, in the field's order."""
        return coded(self.subfields, codes)

    def all(self, codes: str) -> list[str]:
        """The texts of the subfields that have one of these codes."""
        return texts(self.subfields, codes)

    def first(self, codes: str) -> str:
        """The first subfield with the first of these codes that is present."""
        for wanted in codes:
            for code, text in self.subfields:
                if code == wanted:
                    return text
        return ""

    def join(self, subfields: Subfields) -> str:
        """The subfields as one text, with the rule's punctuation."""
        return joined(subfields, self.profile.marks.get(self.rule.marks, _NO_MARKS))

    def text(self, codes: str = "") -> str:
        """The rule's subfields, or those with these codes, as one punctuated text."""
        taken = coded(self.subfields, codes or self.rule.take)
        return trimmed(taken[0][1] if len(taken) == 1 else self.join(taken), self.profile.punctuated)

    def trim(self, text: str) -> str:
        """A text without its closing punctuation."""
        return trimmed(text, self.profile.punctuated)

    def values(self) -> list[str]:
        """Each of the rule's subfields, or a control field's data, cut to the rule's slice."""
        if self.rule.slice is None:
            return self.all(self.rule.take) if self.rule.take else [self.data.strip()]
        start, end = self.rule.slice
        if not self.rule.take:
            return [self.data[start:end]]
        # Positions count from the subfield as it is, leading spaces included.
        return [part[1 + start : 1 + end] for part in self.data.split("\x1f")[1:] if part[:1] in self.rule.take]


def with_marks(field: Field) -> Field:
    """The same field, with U+009C left after each part that does not count for sorting."""
    if field.data.isascii() and "<<" not in field.data and "#NS" not in field.data:
        return field
    return Field(field.data, split(field.data, keep_marks=True), field.rule, field.profile)


class Run(Struct):
    """A statement of the issues that are held, before it is given to its location."""

    link: str
    """The number of its location, if it names one."""
    previous_place: Copy | None
    """The location that came before it in the record."""
    text: str
    note: str


class Worksheet(Struct):
    """A description being filled in, and what the roles must remember from one field to the next."""

    description: Description
    dates: list[tuple[int, str]] = field(default_factory=list)
    """Candidates for the date added, each after its rule's rank. The lowest rank wins."""
    copies: list[tuple[int, Copy]] = field(default_factory=list)
    """Copies, each after its rule's rank. Those of the lowest rank are shown."""
    continues_contents: str = ""
    """The tag of the last contents field, if another may continue it."""
    tag: str = ""
    """The tag of the field being read."""
    kind: str = " "
    """Position 6 of the leader."""
    layout: str = ""
    """The name of the record's library system."""
    added_tree: list[str] | None = None
    """The `Enrichment.tree` of a table that the library has added."""
    places: dict[str, Copy] = field(default_factory=dict)
    """Locations by their number, and under the empty one the last location."""
    captions: dict[str, dict[str, str]] = field(default_factory=dict)
    """By link number, the caption of each subfield."""
    runs: list[Run] = field(default_factory=list)
    partners: dict[tuple[str, str], Name | Heading] = field(default_factory=dict)
    """By tag and pairing number, the heading that a field in another script may repeat."""
