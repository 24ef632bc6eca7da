"""Tables of contents (359, 327, 505) and component parts (464)."""

import re

from indexer.contents.fields import LEVELS
from indexer.mapping import notes
from indexer.mapping.cleaning import Subfields, joined, split, trimmed, web_address, without_at
from indexer.mapping.description import Contents, Description, Entry, Part, Relation
from indexer.mapping.field import Field, Worksheet
from indexer.mapping.profile import Profile, Rule
from indexer.mapping.ties import PART
from indexer.mapping.titles import unembedded
from indexer.support.i18n import N_
from indexer.text.tables import CHAPTER_WORDS
from indexer.text.words import words

LABELS = {
    "complete": N_("Contains"),
    "incomplete": N_("Contains (incomplete list)"),
    "partial": N_("Contains, among others"),
}
_NOTE_TITLES = "at"
_DASHES = re.compile(r"\s*--+\s*")


def _table(sheet: Worksheet, field: Field, volume: str | None, continues: bool) -> Contents:
    """The table to add to: a structured field continues the previous one, unless it opens a volume."""
    tables = sheet.description.contents
    if not (continues and sheet.continues_contents == sheet.tag and volume in (None, tables[-1].volume)):
        tables.append(Contents(volume, label=LABELS.get(field.rule.values.get(field.data[:1], ""), "")))
    sheet.continues_contents = sheet.tag if continues else ""
    return tables[-1]


def _names_a_work(text: str) -> bool:
    """Whether an entry is a work of its own: it does not open like a chapter."""
    return next((term for term in words(text[:40]) if not term.isdigit()), "") not in CHAPTER_WORDS


def _has_tracks(sheet: Worksheet) -> bool:
    return sheet.description.type in notes.PRACTICE["types_with_tracks"]


def _has_durations(sheet: Worksheet) -> bool:
    return sheet.description.type in notes.PRACTICE["types_with_durations"]


def _one_entry_a_subfield(sheet: Worksheet, subfields: Subfields, entry_codes: str) -> Subfields:
    """A note's subfields without its opening. If the whole note is in one `$a`, each entry gets its own."""
    texts = [text for code, text in subfields if code in entry_codes]
    is_running_text = len(texts) == 1 and "--" not in texts[0]
    separated: Subfields = []
    for code, text in subfields:
        if code == "a" and not separated:
            text = notes.without_opening(text)
        if code == "a" and is_running_text:
            separated += [(code, entry) for entry in notes.entries(text)]
        elif code == "a" and _has_tracks(sheet) and " ; " in text:
            pieces = (track for piece in _DASHES.split(text) for track in notes.tracks(piece))
            separated += [(code, track) for track in pieces if track]
        elif text:
            separated.append((code, text))
    return separated


def _pages_come_first(subfields: Subfields) -> bool:
    """Whether each `$p` comes before its entry, as in the Sudoc. The standard puts it after."""
    codes = "".join("p" if code == "p" else "e" for code, _ in subfields if code == "p" or code in LEVELS)
    return codes.startswith("p")


def contents(sheet: Worksheet, field: Field) -> None:
    """Add the entries of a UNIMARC 359 or 327 to the record's tables of contents."""
    _ContentsReader(sheet, field).read()


def replace_with_tree(sheet: Worksheet, tree: list[str], profile: Profile) -> None:
    """Show an added table by its 359 fields, in place of the 505 fields that have lost its levels and pages."""
    sheet.description.contents = []
    sheet.tag, sheet.continues_contents = "359", ""
    for data in tree:
        contents(sheet, Field(data, split(data), Rule("contents"), profile))


class _ContentsReader:
    """Reads one UNIMARC contents field, subfield by subfield."""

    def __init__(self, sheet: Worksheet, field: Field) -> None:
        self._sheet = sheet
        self._field = field
        self._subfields = [(code.lower(), text) for code, text in field.subfields]
        # Indicators are often wrong, so the subfields decide whether the field is structured.
        self._structured = any(code in LEVELS for code, _text in self._subfields)
        if not self._structured:
            self._subfields = _one_entry_a_subfield(sheet, self._subfields, "a")
        self._table: Contents | None = None
        self._volume: str | None = None
        self._page_of_next: str | None = None
        self._open: list[Entry] = []
        """The last entry, after its ancestors: those under which the next one may go."""

    def read(self) -> None:
        """Add the field's entries to the worksheet."""
        pages_first = _pages_come_first(self._subfields)
        last: Entry | None = None
        for code, text in self._subfields:
            if code == "v":
                self._name_volume(text)
            elif code == "a" or code in LEVELS:
                last = self._add_entry(code, text)
            elif code == "p" and pages_first:
                self._page_of_next = text
            elif last:
                _add_detail(last, code, text)

    def _name_volume(self, volume: str) -> None:
        """A field's only `$v` also covers the entries before it. Any other opens a new table."""
        is_only_volume = sum(code == "v" for code, _text in self._subfields) == 1
        if self._table and self._table.volume is None and is_only_volume:
            self._table.volume = volume
        else:
            self._volume = volume
            self._table = None

    def _add_entry(self, code: str, text: str) -> Entry:
        """Put an entry under the last one of a higher level, or else at the top of the table."""
        if self._table is None:
            self._table = _table(self._sheet, self._field, self._volume, continues=self._structured)
            self._open = _open_entries(self._table)
        level = 0 if code == "a" else LEVELS.index(code)
        untimed, duration = notes.duration_apart(text) if _has_durations(self._sheet) else (text, None)
        if duration and untimed and "p" not in dict(self._subfields):
            text, self._page_of_next = untimed, duration
        title = trimmed(without_at(text), full_stop=code == "a") or text
        entry = Entry(title, self._page_of_next, level=level)
        lists_works = not self._structured and code in self._field.rule.works
        entry.work = (lists_works or _has_tracks(self._sheet)) and _names_a_work(text)
        self._page_of_next = None
        while self._open and self._open[-1].level >= level:
            self._open.pop()
        siblings = self._open[-1].children if self._open else self._table.entries
        siblings.append(entry)
        self._open.append(entry)
        return entry


def _add_detail(entry: Entry, code: str, text: str) -> None:
    """Give an entry the page, the further information or the link that follows it."""
    if code == "p":
        entry.page = f"{entry.page}, {text}" if entry.page else text
    elif code == "z":
        entry.info = f"{entry.info} ; {text}" if entry.info else text
    elif code == "u":
        entry.url = entry.url or web_address(text)


def _open_entries(table: Contents) -> list[Entry]:
    """A table's last entry, after its ancestors."""
    chain, entries = [], table.entries
    while entries:
        chain.append(entries[-1])
        entries = entries[-1].children
    return chain


def contents_note(sheet: Worksheet, field: Field) -> None:
    """Add the entries of a MARC 21 505 to the record's table of contents."""
    entries = [entry for subfields in _note_parts(sheet, field) if (entry := _note_entry(sheet, field, subfields))]
    if entries:
        _table(sheet, field, None, continues=True).entries += entries


def _note_parts(sheet: Worksheet, field: Field) -> list[Subfields]:
    """A 505's subfields, part by part. A part ends at `--`, or where a second title begins."""
    parts: list[Subfields] = [[]]
    subfields = [(code, notes.with_volumes_apart(text) if "--" in text else text) for code, text in field.taken("atrg")]
    for code, text in _one_entry_a_subfield(sheet, subfields, _NOTE_TITLES):
        if code in _NOTE_TITLES and any(earlier in _NOTE_TITLES for earlier, _text in parts[-1]):
            parts.append([])
        for place, piece in enumerate(_DASHES.split(text)):
            if place > 0:
                parts.append([])
            if piece:
                parts[-1].append((code, piece))
    return [subfields for subfields in parts if subfields]


def _duration_apart(subfields: Subfields) -> tuple[Subfields, str | None]:
    """The subfields of one entry without its duration, and the duration. An entry with several keeps them."""
    parted = [(code, *notes.duration_apart(text)) for code, text in subfields]
    durations = [duration for _code, _text, duration in parted if duration]
    untimed = [(code, text) for code, text, _duration in parted if text.strip(" .;")]
    return (untimed, durations[0]) if len(durations) == 1 and untimed else (subfields, None)


def _note_entry(sheet: Worksheet, field: Field, subfields: Subfields) -> Entry | None:
    """The entry for one part of a 505, where `$r` is the author. An author alone stands as the title."""
    subfields, duration = _duration_apart(subfields) if _has_durations(sheet) else (subfields, None)
    title = field.trim(joined([(code, text.removesuffix(" /")) for code, text in subfields if code != "r"], {}))
    author = field.trim(joined([(code, text) for code, text in subfields if code == "r"], {"r": " ; "}))
    if not title and not author:
        return None
    work_codes = _NOTE_TITLES if _has_tracks(sheet) else field.rule.works
    is_work = any(code in work_codes and _names_a_work(text) for code, text in subfields)
    if title and author:
        return Entry(title, duration, info=author, work=is_work)
    return Entry(title or author, duration, work=is_work)


def part(sheet: Worksheet, field: Field) -> None:
    """Add the component parts that a field names. Names without a title go to the previous part."""
    for piece in _sub_records(field):
        piece = unembedded(piece)
        title, authors = piece.text(), piece.all("a") if "a" not in field.rule.take else []
        if not title and authors and piece is field:
            # Some systems put the title in $a.
            title, authors = authors[0], []
        parts = sheet.description.parts
        title = without_at(title)
        numbers = piece.all(field.rule.link)
        tie = Relation("", title, "", numbers, PART, title) if numbers else None
        if tie:
            sheet.description.ties.append(tie)
        if title:
            parts.append(Part(title, " ; ".join(piece.all(field.rule.by)), authors, tie=tie))
        elif parts:
            parts[-1].authors += authors


def _sub_records(field: Field) -> list[Field]:
    """A field for each part that this one embeds. Each opens with its 001, or else with its 200."""
    opening = "001" if field.data.startswith("\x1f1001", 2) else "200"
    first, *others = re.split(rf"(?=\x1f1{opening})", field.data)
    if len(others) < 2:
        return [field]
    return [Field(data, [], field.rule, field.profile) for data in (first + others[0], *others[1:])]


def number_entries(description: Description) -> None:
    """Number the contents entries and then the parts, from 1, dropping the parts that only repeat an entry."""
    entries = description.contents_entries()
    # Some records list their tracks twice, as contents and as parts.
    listed = {entry.title for entry in entries}
    description.parts = [
        part
        for part in description.parts
        if part.title not in listed or part.responsibility or part.authors or part.tie
    ]
    numbered: list[Entry | Part] = [*entries, *description.parts]
    for number, entry in enumerate(numbered, 1):
        entry.number = number
