"""A description in simple Dublin Core."""

import re

from indexer.mapping.description import Description

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_URN = ("isbn", "issn")


def xml_text(text: str) -> str:
    """The text without the characters that XML forbids."""
    return _NOT_XML.sub("", text)


def dublin_core(description: Description, url: str) -> list[tuple[str, str]]:
    """A record as pairs of a Dublin Core element and a text that XML can hold. `url` is the record's page."""
    elements = {
        "title": _titles(description),
        "creator": [name.text for name in description.names if name.main],
        "contributor": [name.text for name in description.names if not name.main],
        "subject": [heading.text for heading in description.subjects],
        "description": description.summaries + _tables_of_contents(description),
        "publisher": description.publishers,
        "date": [f"{description.year:04}"] if description.year else [],
        "type": [description.type, *(heading.text for heading in description.genres)],
        "identifier": [url, *_identifiers(description)],
        "language": description.facets.get("language", []),
        "relation": _relations(description),
    }
    pairs: list[tuple[str, str]] = []
    for element, texts in elements.items():
        distinct = dict.fromkeys(map(xml_text, texts))
        pairs += [(element, text) for text in distinct if text]
    return pairs


def _titles(description: Description) -> list[str]:
    """The titles of every kind, except the hidden ones."""
    titles = (*description.titles, *description.uniform_titles, *description.variant_titles)
    return [title.text for title in titles if not title.hidden]


def _tables_of_contents(description: Description) -> list[str]:
    """One line for each table of contents, and one for the record's parts."""
    tables = [[entry.title for entry, _depth in table.walk()] for table in description.contents]
    tables.append([part.title for part in description.parts])
    return [" -- ".join(filter(None, titles)) for titles in tables]


def _identifiers(description: Description) -> list[str]:
    """The standard numbers that are not marked as wrong. An ISBN or an ISSN is written as a URN."""
    identifiers = []
    for number in description.identifiers:
        if number.wrong:
            continue
        if number.code in _URN:
            identifiers.append(f"urn:{number.code}:{number.value.replace(' ', '')}")
        else:
            identifiers.append(number.value)
    return identifiers


def _relations(description: Description) -> list[str]:
    """The series, the titles of linked records, and the addresses of links."""
    series = [f"{one.title} ; {one.volume}" if one.volume else one.title for one in description.series]
    titles = [relation.title for relation in description.relations]
    addresses = [link.url for link in description.links]
    return series + titles + addresses
