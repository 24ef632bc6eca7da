"""A description in simple Dublin Core."""

import re

from indexer.mapping.description import Description

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_URN = ("isbn", "issn")


def xml_text(text: str) -> str:
    """Without the characters that XML forbids."""
    return _NOT_XML.sub("", text)


def dublin_core(description: Description, url: str) -> list[tuple[str, str]]:
    """Element names with their texts, which XML can hold. `url` is the record's page. Hidden titles are left out."""
    d = description
    titles = (*d.titles, *d.uniform_titles, *d.variant_titles)
    tables = [[entry.title for entry, _ in table.walk()] for table in d.contents] + [[part.title for part in d.parts]]
    numbers = [
        f"urn:{number.code}:{number.value.replace(' ', '')}" if number.code in _URN else number.value
        for number in d.identifiers
        if not number.wrong
    ]
    series = [f"{series.title} ; {series.volume}" if series.volume else series.title for series in d.series]
    elements = {
        "title": [title.text for title in titles if not title.hidden],
        "creator": [name.text for name in d.names if name.main],
        "contributor": [name.text for name in d.names if not name.main],
        "subject": [heading.text for heading in d.subjects],
        "description": d.summaries + [" -- ".join(filter(None, table)) for table in tables],
        "publisher": d.publishers,
        "date": [f"{d.year:04}"] if d.year else [],
        "type": [d.type, *(heading.text for heading in d.genres)],
        "identifier": [url, *numbers],
        "language": d.facets.get("language", []),
        "relation": series + [relation.title for relation in d.relations] + [link.url for link in d.links],
    }
    return [(name, text) for name, texts in elements.items() for text in dict.fromkeys(map(xml_text, texts)) if text]
