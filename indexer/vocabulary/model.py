"""What a vocabulary reader yields. Subdivisions in a label are joined by ` -- `."""

from typing import Literal

from msgspec import Struct, field

from indexer.support.notices import Message

Kind = Literal["subject", "name", "title"]
SHORTENED = ("surname", "unqualified")
"""The relations whose form is only a part of what the vocabulary states."""


class Concept(Struct, omit_defaults=True, tag="concept"):
    """A preferred form and what is known of it."""

    label: str
    kind: Kind = "subject"
    variants: list[str] = field(default_factory=list)
    """Rejected forms."""
    translations: list[tuple[str, str]] = field(default_factory=list)
    """(language tag, label)."""
    broader: list[str] = field(default_factory=list)
    narrower: list[str] = field(default_factory=list)
    related: list[str] = field(default_factory=list)
    """For a name, the person's other identities: pseudonyms and real name."""
    notes: list[str] = field(default_factory=list)
    id: str = ""
    """The authority's own number (001), which Koha's `$9` gives."""
    numbers: list[str] = field(default_factory=list)
    """Other numbers and URIs by which records may link to it."""
    where: str = ""
    """File and line or record, for messages."""


class StatedReference(Struct, tag="redirect"):
    """A line of a list: `source` voir `target`, or `source` choisir `target`."""

    source: str
    target: str
    kind: Literal["see", "choose"] = "see"
    where: str = ""


class Problem(Struct):
    """Something in a vocabulary that was not understood or does not hold together."""

    where: str
    message: Message
    lacking: str = ""
    """The term that the file refers to and does not have, if that is all that is wrong."""


Assertion = Concept | StatedReference | Problem


class CompiledReference(Struct, array_like=True, frozen=True):
    """From a form that people may type to a preferred form, at the end of any chain."""

    form: str
    target: str
    relation: Literal["preferred", "see", "choose", "translation", "identity", "surname", "unqualified", "narrower"]
    """`surname` and `unqualified` are a *voir* whose form was shortened, which only a search can judge."""
    kind: Kind
