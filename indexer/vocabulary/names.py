"""The ways in which a heading gets typed."""

import re

from indexer.text.words import words
from indexer.vocabulary.model import CompiledReference

_QUALIFIERS = re.compile(r"\s*\([^)]*\)|,? (?:ca\.? |approximately )?[0-9][0-9.?]{2,}-.*$|, [0-9]{3,4}$")
_LAST_QUALIFIER = re.compile(r" \([^()]*\)$")


def bare_name(label: str) -> str:
    """A name without its dates and qualifiers."""
    return _QUALIFIERS.sub("", label).strip(" ,") or label


def typed_forms(label: str) -> set[str]:
    """The ways to type a name: `Dupin, Aurore (1804-1876)` is also `Dupin, Aurore` and `Aurore Dupin`."""
    bare = bare_name(label)
    family, _, forename = bare.partition(", ")
    return {label, bare, f"{forename} {family}".strip()}


def shortened(reference: CompiledReference) -> CompiledReference | None:
    """A *voir* from less than its form: a name's surname, or a subject or title without its qualifier."""
    if reference.relation != "see":
        return None
    if reference.kind == "name":
        surname = _surname(reference)
        return CompiledReference(surname, reference.target, "surname", "name") if surname else None
    bare = _LAST_QUALIFIER.sub("", reference.form)
    if set(words(bare)) <= set(words(reference.target)) or bare == reference.form:
        return None
    return CompiledReference(bare, reference.target, "unqualified", reference.kind)


def _surname(reference: CompiledReference) -> str:
    """The surname of a rejected form, if the preferred form does not have it too."""
    family, comma, _ = bare_name(reference.form).partition(", ")
    return family if comma and not set(words(family)) <= set(words(reference.target)) else ""
