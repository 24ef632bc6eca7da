r"""The editor's text: tables written one entry a line, and read back exactly.

    = Tome 1
    La Terre en colère ..... 7
      Le magma // Katia Krafft ..... 9

Indentation gives the level, `//` comes before an author, dots before a page, and `=` before a volume.
A backslash keeps one of these marks as plain text.
"""

import re
from collections.abc import Iterator, Sequence

from indexer.contents.model import Table, TableEntry
from indexer.contents.text import plain_lines
from indexer.contents.tree import flattened, nested
from indexer.support.errors import InputError
from indexer.support.notices import notice

_INDENT = "  "
_VOLUME = "="
_BEFORE_AUTHOR = re.compile(r"(?<!\S)//(?!\S)")
# Three dots may be an ellipsis, so only a number is a page after them.
_BEFORE_PAGE = re.compile(r"(?<!\.)(?:\.{4,}+|\.{3}(?= *\d+$))")
_ESCAPED = re.compile(r"\\([\\./=])")


def to_outline(tables: Sequence[Table]) -> str:
    """The text that the editor shows for these tables."""
    return "".join(f"{line}\n" for line, _ in _lines(tables))


def doubtful_lines(tables: Sequence[Table]) -> list[int]:
    """The numbers, from 1, of the lines of `to_outline` that somebody should check."""
    return [number for number, (_, is_doubtful) in enumerate(_lines(tables), 1) if is_doubtful]


def from_outline(text: str) -> list[Table]:
    """The tables that the editor's text stands for. A volume with no entry is left out."""
    volumes: list[tuple[str | None, list[tuple[int, TableEntry]]]] = [(None, [])]
    for number, line in enumerate(plain_lines(text), 1):
        line = line.expandtabs(len(_INDENT))
        written = line.strip()
        if written.startswith(_VOLUME):
            volumes.append((_unescaped(written[1:]) or None, []))
        elif written:
            entry = _entry(written)
            if not entry.title:
                raise InputError(notice("outline_no_title", line=number))
            volumes[-1][1].append((len(line) - len(line.lstrip()), entry))
    return [Table(nested(entries), volume) for volume, entries in volumes if entries]


def _lines(tables: Sequence[Table]) -> Iterator[tuple[str, bool]]:
    """Each line of the outline, and whether it is doubtful."""
    for rank, table in enumerate(tables):
        if table.volume or rank:
            yield f"{_VOLUME} {_escaped(table.volume or '')}".rstrip(), False
        for level, entry in flattened(table.entries):
            line = _INDENT * level + _escaped(entry.title)
            if entry.info:
                line += f" // {_escaped(entry.info)}"
            if entry.page:
                line += f" ..... {_escaped(entry.page)}"
            yield line, entry.doubtful


def _entry(written: str) -> TableEntry:
    words, *page = _BEFORE_PAGE.split(written, maxsplit=1)
    title, *author = _BEFORE_AUTHOR.split(words, maxsplit=1)
    return TableEntry(_unescaped(title), _unescaped("".join(page)) or None, _unescaped("".join(author)) or None)


def _escaped(text: str) -> str:
    text = " ".join(text.split()).replace("\\", "\\\\")
    text = _BEFORE_AUTHOR.sub(r"/\\/", text)
    text = _BEFORE_PAGE.sub(lambda dots: "\\".join(dots[0]), text)
    return f"\\{text}" if text.startswith(_VOLUME) else text


def _unescaped(text: str) -> str:
    return " ".join(_ESCAPED.sub(r"\1", text).split())
