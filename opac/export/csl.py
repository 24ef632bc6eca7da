"""CSL-JSON, the input of citation processors."""

from collections.abc import Iterable, Iterator

import msgspec

from opac.export.citation import Agent, cite
from opac.export.entry import Exported


def write_csl(entries: Iterable[Exported]) -> Iterator[bytes]:
    """A CSL-JSON array, one record at a time."""
    yield b"["
    for place, entry in enumerate(entries):
        yield (b",\n" if place else b"\n") + msgspec.json.encode(_csl_object(entry))
    yield b"\n]\n"


def _csl_object(entry: Exported) -> dict[str, object]:
    cited = cite(entry.record)
    people: dict[str, list[dict[str, str]]] = {}
    for agent in cited.agents:
        # Few styles print a composer or an illustrator, so the main ones are authors. A film's director is printed.
        role = "author" if agent.credited and agent.role != "director" else agent.role
        people.setdefault(role, []).append(_name(agent))
    variables = {
        "id": entry.record.id,
        "type": cited.kind.csl,
        "title": cited.title,
        **people,
        "issued": cited.year and {"date-parts": [[int(cited.year)]]},
        "container-title": cited.container,
        "volume": cited.volume,
        "issue": cited.issue,
        "page": cited.pages,
        "edition": cited.edition,
        "collection-title": cited.series,
        "collection-number": cited.number,
        "publisher": cited.publisher,
        "publisher-place": cited.place,
        "ISBN": cited.isbn,
        "ISSN": cited.issn,
        "language": cited.language,
        "abstract": cited.abstract,
        "keyword": ", ".join(cited.keywords),
        "call-number": cited.call_number,
        "URL": entry.url,
    }
    return {name: value for name, value in variables.items() if value}


def _name(agent: Agent) -> dict[str, str]:
    return {"family": agent.family, "given": agent.given} if agent.given else {"literal": agent.family}
