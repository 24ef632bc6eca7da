"""Which subfield fed which index terms, found by mapping each field on its own."""

from collections import Counter

from msgspec import Struct, structs

from indexer.generations.state.generation import Generation
from indexer.mapping.cleaning import split
from indexer.mapping.document import text_fields
from indexer.source import Source
from indexer.text.identifiers import spellings
from indexer.text.words import words


class Contribution(Struct):
    tag: str
    subfield: str
    """Empty for terms that come from the vocabulary."""
    text: str
    field: str
    terms: list[str]


def provenance(generation: Generation, source: Source) -> list[Contribution]:
    feeds = []
    for tag, data in source.fields:
        alone = generation.describe(structs.replace(source, fields=[(tag, data)]))
        for field, values in text_fields(alone).items():
            remaining = Counter(words(" ".join(values)))
            for code, text in split(data) if field != "reference" else ():
                own = spellings(text) if field == "identifier" else words(text)
                if terms := [term for term in own if remaining[term]]:
                    remaining -= Counter(terms)
                    feeds.append(Contribution(tag, code, text, field, terms))
            if remaining:
                feeds.append(Contribution(tag, "", " ; ".join(values), field, list(remaining)))
    return feeds
