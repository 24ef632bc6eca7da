"""RIS, for reference managers."""

from collections.abc import Iterable, Iterator

from opac.export.citation import Agent, cite
from opac.export.entry import Exported


def write_ris(entries: Iterable[Exported]) -> Iterator[bytes]:
    """A RIS file, one record at a time."""
    for entry in entries:
        lines = "".join(f"{tag}  - {value}\r\n" for tag, value in _tags(entry) if value)
        yield f"{lines}ER  - \r\n\r\n".encode()


def _tags(entry: Exported) -> list[tuple[str, str]]:
    cited = cite(entry.record)
    book = cited.kind.ris == "BOOK"
    first_page, _dash, last_page = cited.pages.partition("-")
    return [
        ("TY", cited.kind.ris),
        ("TI", cited.title),
        *(("AU", _name(agent)) for agent in cited.authors),
        # In a book, A2 is the editor of the series.
        *(("A3" if book else "A2", _name(agent)) for agent in cited.having("editor")),
        *(("A4", _name(agent)) for agent in cited.having("translator")),
        ("T2", cited.series if book else cited.container),
        ("T3", "" if book else cited.series),
        ("M1", cited.number if book else ""),
        ("VL", cited.volume),
        ("IS", cited.issue),
        ("SP", first_page),
        ("EP", last_page),
        ("ET", cited.edition),
        ("CY", cited.place),
        ("PB", cited.publisher),
        ("PY", cited.year),
        ("SN", cited.isbn or cited.issn),
        ("LA", cited.language),
        ("AB", cited.abstract),
        *(("KW", keyword) for keyword in cited.keywords),
        ("CN", cited.call_number),
        ("UR", entry.url),
    ]


def _name(agent: Agent) -> str:
    """An agent's name for RIS. A body's has no comma, which would split it into a surname and a forename."""
    return agent.family.replace(",", "") if agent.corporate else agent.inverted
