"""Tables of contents (359, 327, 505) and component parts (464)."""

import re

from indexer.mapping.cleaning import Subfields, joined, trimmed, web_address, without_at
from indexer.mapping.description import Contents, Description, Entry, Part
from indexer.mapping.field import Field, Worksheet
from indexer.mapping.titles import unembedded
from indexer.support.i18n import N_
from indexer.text.tables import CHAPTER_WORDS
from indexer.text.words import words

LEVELS = "bcdefghi"
LABELS = {
    "complete": N_("Contains"),
    "incomplete": N_("Contains (incomplete list)"),
    "partial": N_("Contains, among others"),
}
_DASHES = re.compile(r"\s*--+\s*")


def _table(sheet: Worksheet, field: Field, volume: str | None, continues: bool) -> Contents:
    """The table to add to: a structured field continues the previous one, unless it opens a volume."""
    tables = sheet.description.contents
    if not (continues and sheet.continues_contents == sheet.tag and volume in (None, tables[-1].volume)):
        tables.append(Contents(volume, label=LABELS.get(field.rule.values.get(field.data[:1], ""), "")))
    sheet.continues_contents = sheet.tag if continues else ""
    return tables[-1]


def _names_a_work(text: str) -> bool:
    return next((term for term in words(text[:40]) if not term.isdigit()), "") not in CHAPTER_WORDS


def _pages_come_first(subfields: Subfields) -> bool:
    """The standard puts $p after its entry; Sudoc puts it before, and then the field ends on an entry."""
    codes = "".join("p" if code == "p" else "e" for code, _ in subfields if code == "p" or code in LEVELS)
    return codes.startswith("p")


def contents(sheet: Worksheet, field: Field) -> None:
    """UNIMARC. Indicators are often wrong, so the subfields decide whether the field is structured."""
    subfields = [(code.lower(), text) for code, text in field.subfields]
    structured = any(code in LEVELS for code, _ in subfields)
    pages_first = _pages_come_first(subfields)
    table: Contents | None = None
    last: Entry | None = None
    volume = page = None
    open_entries: list[tuple[int, Entry]] = []
    for code, text in subfields:
        if code == "v":
            if table and table.volume is None and sum(code == "v" for code, _ in subfields) == 1:
                table.volume = text
            else:
                volume, table = text, None
        elif code == "a" or code in LEVELS:
            if table is None:
                table = _table(sheet, field, volume, structured)
                open_entries = _open_entries(table)
            level = max(LEVELS.find(code), 0)
            while open_entries and open_entries[-1][0] >= level:
                open_entries.pop()
            last = Entry(trimmed(without_at(text), code == "a") or text, page, level=level)
            last.work = not structured and code in field.rule.works and _names_a_work(text)
            (open_entries[-1][1].children if open_entries else table.entries).append(last)
            open_entries.append((level, last))
            page = None
        elif code == "p" and pages_first:
            page = text
        elif last and code == "p":
            last.page = f"{last.page}, {text}" if last.page else text
        elif last and code == "z":
            last.info = f"{last.info} ; {text}" if last.info else text
        elif last and code == "u":
            last.url = last.url or web_address(text)


def _open_entries(table: Contents) -> list[tuple[int, Entry]]:
    chain, entries = [], table.entries
    while entries:
        chain.append((entries[-1].level, entries[-1]))
        entries = entries[-1].children
    return chain


def contents_note(sheet: Worksheet, field: Field) -> None:
    """MARC 21: parts are separated by `--`, and may be coded as $t title, $r author and $g numbering."""
    pieces: list[Subfields] = [[]]
    for code, text in field.taken("atrg"):
        for place, piece in enumerate(_DASHES.split(text)):
            if place or (code in "at" and any(earlier in "at" for earlier, _ in pieces[-1])):
                pieces.append([])
            if piece:
                pieces[-1].append((code, piece))
    entries = []
    for piece in filter(None, pieces):
        title = field.trim(joined([part for part in piece if part[0] != "r"], {}))
        info = field.trim(joined([part for part in piece if part[0] == "r"], {"r": " ; "}))
        if title or info:
            work = any(code in field.rule.works and _names_a_work(text) for code, text in piece)
            entries.append(Entry(title or info, info=info if title and info else None, work=work))
    if entries:
        _table(sheet, field, None, continues=True).entries += entries


def part(sheet: Worksheet, field: Field) -> None:
    for piece in _sub_records(field):
        piece = unembedded(piece)
        title, authors = piece.text(), piece.all("a") if "a" not in field.rule.take else []
        if not title and authors and piece is field:
            # Some systems put the title in $a.
            title, authors = authors[0], []
        parts = sheet.description.parts
        if title:
            parts.append(Part(without_at(title), " ; ".join(piece.all(field.rule.by)), authors))
        elif parts:
            parts[-1].authors += authors


def _sub_records(field: Field) -> list[Field]:
    """One field may embed several parts, each opening with its 200."""
    first, *others = re.split(r"(?=\x1f1200)", field.data)
    if len(others) < 2:
        return [field]
    return [Field(data, [], field.rule, field.profile) for data in (first + others[0], *others[1:])]


def number_entries(description: Description) -> None:
    entries = [entry for table in description.contents for entry, _ in table.walk()]
    # Some records list their tracks twice, as contents and as parts.
    listed = {entry.title for entry in entries}
    description.parts = [p for p in description.parts if p.title not in listed or p.responsibility or p.authors]
    numbered: list[Entry | Part] = [*entries, *description.parts]
    for number, entry in enumerate(numbered, 1):
        entry.number = number
