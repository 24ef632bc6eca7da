"""The ways in which a name heading gets typed."""

import re

from indexer.text.words import words
from indexer.vocabulary.model import CompiledReference

_QUALIFIERS = re.compile(r"\s*\([^)]*\)|,? (?:ca\.? |approximately )?[0-9][0-9.?]{2,}-.*$|, [0-9]{3,4}$")


def bare_name(label: str) -> str:
    """A name without its dates and qualifiers."""
    return _QUALIFIERS.sub("", label).strip(" ,") or label


def typed_forms(label: str) -> set[str]:
    """The ways to type a name: `Dupin, Aurore (1804-1876)` is also `Dupin, Aurore` and `Aurore Dupin`."""
    bare = bare_name(label)
    family, _, forename = bare.partition(", ")
    return {label, bare, f"{forename} {family}".strip()}


def surname(reference: CompiledReference) -> str:
    """The surname of a rejected form, if the preferred form does not have it too."""
    family, comma, _ = bare_name(reference.form).partition(", ")
    return family if comma and not set(words(family)) <= set(words(reference.target)) else ""
