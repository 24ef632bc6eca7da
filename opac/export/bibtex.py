"""BibTeX in UTF-8, with nothing that TeX would take for a command."""

import re
import zlib
from collections.abc import Iterable, Iterator

from indexer.text.words import words
from opac.export.citation import CHAPTER, Agent, Citation, cite
from opac.export.entry import Exported

# BibTeX counts braces even after a backslash, so they are spelt out.
_SPELT = {"\\": "backslash", "{": "braceleft", "}": "braceright", "~": "asciitilde", "^": "asciicircum"}
_ESCAPES = str.maketrans({c: f"\\{c}" for c in "&%$#_"} | {c: f"\\text{name}{{}}" for c, name in _SPELT.items()})
_SEPARATOR = re.compile(r",|\b(?:and|others)\b", re.IGNORECASE)


def write_bibtex(entries: Iterable[Exported]) -> Iterator[bytes]:
    """A BibTeX file, one entry at a time."""
    for entry in entries:
        cited = cite(entry.record)
        people = {"author": cited.authors, "editor": cited.having("editor"), "translator": cited.having("translator")}
        texts = {
            "title": cited.title,
            "booktitle" if cited.kind == CHAPTER else "journal": cited.container,
            "volume": cited.volume,
            "pages": cited.pages.replace("-", "--"),
            "edition": cited.edition,
            "series": cited.series,
            "number": cited.issue or cited.number,
            "address": cited.place,
            "publisher": cited.publisher,
            "year": cited.year,
            "isbn": cited.isbn,
            "issn": cited.issn,
            "language": cited.language,
            "abstract": cited.abstract,
            "keywords": ", ".join(cited.keywords),
        }
        fields = {role: " and ".join(map(_name, agents)) for role, agents in people.items()}
        fields |= {name: text.translate(_ESCAPES) for name, text in texts.items()} | {"url": entry.url}
        body = "".join(f"  {name} = {{{value}}},\n" for name, value in fields.items() if value)
        yield f"@{cited.kind.bibtex}{{{_key(cited, entry.record.id)},\n{body}}}\n\n".encode()


def _key(cited: Citation, record_id: str) -> str:
    """The citation key of a record. It is the same in every export, so that files can be joined."""
    name = "".join(words(cited.agents[0].family if cited.agents else cited.title))
    short_name = re.sub("[^a-z0-9]", "", name)[:20] or "record"
    checksum = zlib.crc32(record_id.encode())
    return f"{short_name}{cited.year}-{checksum:08x}"


def _name(agent: Agent) -> str:
    def part(text: str) -> str:
        escaped = text.translate(_ESCAPES)
        return f"{{{escaped}}}" if not agent.given or _SEPARATOR.search(text) else escaped

    return ", ".join(part(text) for text in (agent.family, agent.given) if text)
