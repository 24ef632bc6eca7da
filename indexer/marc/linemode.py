"""Records as tools print them and cataloguers type them, a field a line: `200 1# $aTitle`."""

import re
from collections.abc import Iterator
from typing import BinaryIO

from indexer.files.limits import MAX_RECORD_BYTES
from indexer.files.textfile import TextFile, too_long
from indexer.marc.linefields import LEADER, SUBFIELD, TypedField, is_spaced, packed_data, parse
from indexer.marc.reading import Place, Reading, Rejection
from indexer.marc.record import DELIMITER, MarcRecord, Packed
from indexer.support.notices import Notice, notice

# About a record at a time: enough text to judge its character set from.
_BLOCK = re.compile(rb"\n(?:\s*(?=\n)|(?==?001\s|=?LDR|LEADER|\d{5}[a-z]{3}))")
_FILLED = re.compile(r"[^\s\x00\x1a][^\n]*")
_TITLES = ("200", "245")


def sniff(text: str) -> bool:
    """Whether a file that starts with this text is in line mode."""
    lines = [line for line in text.lstrip("\ufeff").splitlines() if line.strip()]
    if not lines or "\x1e" in text or lines[0].lstrip().startswith(("<", "{")):
        return False
    fields = [field for field in map(parse, lines) if field]
    coded = any(field.tag.isdigit() and SUBFIELD.match(field.body) for field in fields)
    # A list of deletions may have nothing but leaders and numbers.
    numbered = len(fields) == len(lines) and any(field.tag == "001" for field in fields) and len(lines) > 1
    return numbered or (coded and 5 * len(fields) >= len(lines))


def read(stream: BinaryIO, name: str, encoding: str | None = None) -> Iterator[Reading | Rejection]:
    """Each record of a file in line mode, or why it is rejected."""
    file = TextFile(stream, encoding)
    draft = _Draft()
    number = 1
    previous_line = 0
    for line_number, line in _lines(file):
        gap = line_number - previous_line - 1
        previous_line = line_number
        field = parse(line, draft.last_part)
        if draft.ends_before(field, line, gap):
            yield draft.finish(name, number)
            draft = _Draft()
            number += 1
        draft.add(field, line, line_number, gap)
        draft.repairs += file.detector.doubts()
    if draft.lines:
        yield draft.finish(name, number)


def _lines(file: TextFile) -> Iterator[tuple[int, str]]:
    """The lines that are not blank, with their numbers."""
    for number, data in file.pieces(_BLOCK):
        text = file.decode(data)
        end = 0
        for found in _FILLED.finditer(text):
            start = text.rfind("\n", end, found.start()) + 1
            number += text.count("\n", end, start)
            end = found.end()
            yield number, text[start:end].strip("\x00\x0c\x1a")


class _Draft:
    """The record being read."""

    def __init__(self) -> None:
        self.lines: list[str] = []
        self.fields: list[TypedField] = []
        self.tags: set[str] = set()
        self.repairs: list[Notice] = []
        self.first_line = self.size = self.last_part = 0
        self.spacing: int | None = None
        """Blank lines between its first two fields: more than none in a double-spaced file."""

    def ends_before(self, field: TypedField | None, line: str, gap: int) -> bool:
        """Whether a line opens the next record. `field` is what it starts; `gap` counts the blank lines above it."""
        if not self.fields:
            return bool(self.lines and gap and field)
        is_set_apart = gap > (self.spacing or 0)
        follows_leader = self.fields[-1].tag == LEADER
        if field is None:
            return is_set_apart and not SUBFIELD.match(line.lstrip())
        if field.tag == LEADER:
            return self.tags != {"001"}
        if field.tag == "001":
            return "001" in self.tags or (is_set_apart and not follows_leader)
        if not gap or field.part or field.tag >= "300" or follows_leader:
            return False
        return self._ends_at_wide_gap(field) if is_set_apart else self._ends_when_double_spaced(field)

    def _ends_at_wide_gap(self, field: TypedField) -> bool:
        """Whether an early field opens the next record, after more blank lines than this one has between fields."""
        last_tag = self.fields[-1].tag
        if self.spacing is None and field.tag == last_tag and field.tag < "100":
            return False  # A second ISBN, say, in a file that turns out to be double-spaced.
        return bool(self.spacing) or field.tag <= last_tag or field.tag in self.tags

    def _ends_when_double_spaced(self, field: TypedField) -> bool:
        """Whether an early field opens the next record, where blank lines say nothing and only tags can."""
        last_tag = self.fields[-1].tag
        if field.tag in _TITLES and field.tag in self.tags:
            is_other_script = field.tag == last_tag and re.search(r"[$‡ǂ][67]", field.body)
            return not is_other_script
        return field.tag < last_tag and field.tag <= "200" and not self.tags & {"001", LEADER}

    def add(self, field: TypedField | None, line: str, number: int, gap: int) -> None:
        self.first_line = self.first_line or number
        self.size += len(line) + 1
        if self.size > MAX_RECORD_BYTES and self.lines:
            return
        self.lines.append(line)
        if field:
            if len(self.fields) == 1:
                self.spacing = gap
            self.fields.append(field)
            self.last_part = max(self.last_part, field.part)
            if not field.part:
                self.tags.add(field.tag)
            if field.indicators is not None and field.body and not SUBFIELD.match(field.body):
                self.repairs.append(notice("no_subfield_code", tag=field.tag))
        elif self.fields and self.fields[-1].indicators is not None and re.search(r"\w", line):
            last, text = self.fields[-1], line.strip()
            if SUBFIELD.match(text):
                last.body += text if not last.body or text[2:3] != " " else " " + text
            else:
                last.body = f"{last.body.rstrip()} {text}"
                self.repairs.append(notice("continued_line", line=number, tag=last.tag))
        else:
            self.repairs.append(notice("not_a_field", line=number, text=line.strip()[:80]))

    def finish(self, name: str, number: int) -> Reading | Rejection:
        place = Place(name, number, line=self.first_line)
        if self.size > MAX_RECORD_BYTES or all(field.tag == LEADER for field in self.fields):
            cause = too_long() if self.size > MAX_RECORD_BYTES else [*self.repairs, notice("no_fields")][0]
            identifier = next((field.body for field in self.fields if field.tag == "001"), "")
            return Rejection(place, cause, "\n".join([*self.lines, "", ""]).encode(), identifier[:200])
        label = " " * 24
        spaced = is_spaced(self.fields)
        packed: Packed = []
        parts: dict[int, int] = {}
        for field in self.fields:
            data = packed_data(field, spaced)
            if field.tag == LEADER:
                label = field.body
            elif field.part:
                at = parts.setdefault(field.part, len(packed))
                if at == len(packed):
                    packed.append(("464", " 1"))
                packed[at] = ("464", f"{packed[at][1]}{DELIMITER}1{field.tag}{data}")
            else:
                packed.append((field.tag, data))
        if any("\ufffd" in line for line in self.lines):
            self.repairs.append(notice("bad_bytes"))
        return Reading(MarcRecord(label, packed), place, tuple(self.repairs))
