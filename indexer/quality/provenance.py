"""What each field of a record gave the index (terms, facet values, copies), found by mapping it on its own."""

from collections import Counter
from collections.abc import Iterator

from msgspec import UNSET, Struct, structs

from indexer.generations.state.generation import Generation
from indexer.mapping.cleaning import split
from indexer.mapping.description import Copy, Description
from indexer.mapping.document import text_fields
from indexer.mapping.systems import Layout
from indexer.source import Source
from indexer.text.identifiers import spellings
from indexer.text.words import words


class Contribution(Struct):
    """The terms that one subfield gave to one index field."""

    tag: str
    subfield: str
    """Empty for terms that come from the vocabulary."""
    text: str
    field: str
    terms: list[str]


def provenance(generation: Generation, source: Source) -> list[Contribution]:
    """What each subfield of a record gave to the index, in the record's order."""
    contributions = []
    for tag, data in source.enriched_fields():
        alone = generation.describe(structs.replace(source, fields=[(tag, data)], added=UNSET))
        for field, values in text_fields(alone).items():
            remaining = Counter(words(" ".join(values)))
            for code, text in split(data) if field != "reference" else ():
                own = spellings(text) if field == "identifier" else words(text)
                if terms := [term for term in own if remaining[term]]:
                    remaining -= Counter(terms)
                    contributions.append(Contribution(tag, code, text, field, terms))
            if remaining:
                contributions.append(Contribution(tag, "", " ; ".join(values), field, list(remaining)))
    return contributions


class FacetContribution(Struct):
    """The values that one field gave to a facet, by a rule that names that facet."""

    tag: str
    facet: str
    values: list[str]


class CopyContribution(Struct):
    """A copy, and the field that it was read from."""

    tag: str
    copy: Copy


def facet_provenance(generation: Generation, source: Source) -> list[FacetContribution]:
    """The values that the profile's rules gave to facets, field by field."""
    return [
        FacetContribution(tag, facet, values)
        for tag, alone in _each_field_alone(generation, source)
        for facet, values in alone.facets.items()
    ]


def copy_provenance(generation: Generation, source: Source) -> list[CopyContribution]:
    """The copies that a record shows, each with its field. Those that a rule of lower rank displaces are left out."""
    unexplained = Counter(map(_place_and_status, generation.describe(source).items))
    found = []
    for tag, alone in _each_field_alone(generation, source):
        for copy in alone.items:
            if unexplained[_place_and_status(copy)]:
                unexplained[_place_and_status(copy)] -= 1
                found.append(CopyContribution(tag, copy))
    return found


def _place_and_status(copy: Copy) -> tuple[str, str, str, str]:
    """What tells a copy from another, without the holdings and notes that other fields may add to it."""
    return copy.library, copy.location, copy.call_number, copy.status


def _each_field_alone(generation: Generation, source: Source) -> Iterator[tuple[str, Description]]:
    """Each field's tag, and what it gives when read alone by the rules of the whole record's library system."""
    layout = Layout(source, generation.profiles[source.profile])
    for tag, data in layout.fields:
        alone = structs.replace(source, fields=[(tag, data)], system=layout.name, holdings=[])
        yield tag, generation.describe(alone)
