"""The sheets of an OpenDocument spreadsheet, as they are shown. A cell holds its text beside its value."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from indexer.files import limits
from indexer.files.number_formats import in_full
from indexer.files.workbook import LEAST_SHOWN_POINTS, Allowance, Merge, Package, Sheet
from indexer.support.i18n import _

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "style", "table", "text")
)
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_POINTS = {"pt": 1, "px": 0.75, "pc": 12, "in": 72, "cm": 72 / 2.54, "mm": 72 / 25.4}
_LENGTH = re.compile(rf"(\d*\.?\d+)({'|'.join(_POINTS)})")
_BLANKS = {f"{_TEXT}s": " ", f"{_TEXT}tab": "\t", f"{_TEXT}line-break": "\n"}
_MOST_SPACES = 16
_HIDES_DIGITS = re.compile(r"#+|-?\d+(?:[.,]\d+)?E[+-]\d+|-?[\d ]+/[\d ]+")
_THOUSANDS = re.compile(r"(-?\d{1,3}(?:[.,\s'’]\d{3})+)(?:[.,](\d+))?")
_DECIMAL_COMMA = re.compile(r"-?\d*,\d+")


def sheets(package: Package) -> Iterator[Sheet]:
    """Each sheet, in the order of the tabs."""
    count = limits.MAX_REPEATED_ROWS
    repeats = Allowance(count, _("the file is over the limit of %(count)s repeated rows", count=count))
    hiding_styles: set[str] = set()
    readers: dict[Element, _Reader] = {}
    for name, element, around in package.elements("content.xml", "style", "table-column", "table-row"):
        if name == "style":
            if any(map(_hides, element)):
                hiding_styles.add(element.get(f"{_STYLE}name", ""))
            continue
        table = next((outer for outer in around if outer.tag == f"{_TABLE}table"), None)
        if table is None or any(outer.tag == f"{_TABLE}shapes" for outer in around):
            continue
        if table not in readers:
            hidden = table.get(f"{_TABLE}style-name") in hiding_styles
            readers[table] = _Reader(Sheet(package, table.get(f"{_TABLE}name", ""), hidden), repeats)
        reader = readers[table]
        if not reader.sheet.hidden:
            read = reader.read_row if name == "table-row" else reader.read_column
            read(element, _is_hidden(element, around, hiding_styles))
    return (reader.sheet for reader in readers.values())


def _hides(properties: Element) -> bool:
    """Whether a part of a style hides a sheet, or squeezes a row or a column to nothing."""
    if properties.get(f"{_TABLE}display") == "false":
        return True
    size = _LENGTH.fullmatch(properties.get(f"{_STYLE}row-height") or properties.get(f"{_STYLE}column-width", "")[:30])
    if not size or properties.get(f"{_STYLE}use-optimal-row-height") == "true":
        return False
    return float(size[1]) * _POINTS[size[2]] < LEAST_SHOWN_POINTS


def _is_hidden(element: Element, around: list[Element], hiding_styles: set[str]) -> bool:
    """Whether a row or a column is hidden, filtered out, squeezed to nothing, or in a folded group."""
    return (
        element.get(f"{_TABLE}visibility", "visible") != "visible"
        or element.get(f"{_TABLE}style-name") in hiding_styles
        or any(outer.get(f"{_TABLE}display") == "false" for outer in around)
    )


class _Reader:
    """Fills one sheet. The file writes equal neighbours once, with a count."""

    def __init__(self, sheet: Sheet, repeats: Allowance) -> None:
        self.sheet = sheet
        self._repeats = repeats
        self._line = 1
        self._column = 0

    def read_column(self, column: Element, hidden: bool) -> None:
        times = _count(column, "columns-repeated")
        if hidden:
            self.sheet.hide_columns(self._column, self._column + times - 1)
        self._column += times

    def read_row(self, row: Element, hidden: bool) -> None:
        times = _count(row, "rows-repeated")
        if texts := self._texts(row):
            self._repeats.spend(times - 1)
            for line in range(self._line, self._line + times):
                self.sheet.add(line, texts, hidden)
        self._line += times

    def _texts(self, row: Element) -> dict[int, str]:
        texts: dict[int, str] = {}
        column = 0
        for cell in row:
            times = _count(cell, "columns-repeated")
            if cell.tag == f"{_TABLE}table-cell":  # The others are covered by a merged one.
                if text := _shown(cell):
                    texts |= dict.fromkeys(range(column, min(column + times, limits.COLUMNS_READ)), text)
                elif f"{_TABLE}formula" in cell.attrib and not len(cell) and f"{_OFFICE}value-type" not in cell.attrib:
                    self.sheet.uncomputed += 1
                if (height := _count(cell, "rows-spanned")) > 1:
                    self.sheet.merges.append(Merge(self._line, self._line + height - 1, column, column))
            column += times
        return texts


def _count(element: Element, name: str) -> int:
    return max(int(element.get(f"{_TABLE}number-{name}", 1)), 1)


def _shown(cell: Element) -> str:
    if cell.get(_CALC_TYPE) == "error":
        return ""
    paragraphs = [_text(child) for child in cell if child.tag == f"{_TEXT}p"]
    text = "\n".join(paragraphs)
    if stored := cell.get(f"{_OFFICE}value"):
        return _number(text.strip(), stored) if paragraphs else in_full(stored)
    if date := cell.get(f"{_OFFICE}date-value"):
        return _with_century(text, date) if paragraphs and not text.startswith("#") else date
    return text if paragraphs else cell.get(f"{_OFFICE}string-value", "")


def _number(text: str, stored: str) -> str:
    """A bare number as `number_formats` writes it, whatever the country. With a unit or a prefix it stays as shown."""
    if _HIDES_DIGITS.fullmatch(text[:100]) and ("/" not in text or "." in stored):
        return in_full(stored)
    if abs(float(stored)) >= 999.5 and (grouped := _THOUSANDS.fullmatch(text)):
        whole, decimals = re.sub(r"[^\d-]", " ", grouped[1]), grouped[2]
        if abs(float(whole.replace(" ", ""))) > abs(float(stored)) + 1:  # The last three digits are decimals.
            whole, _space, decimals = whole.rpartition(" ")
        return f"{whole}.{decimals}" if decimals else whole
    return text.replace(",", ".") if _DECIMAL_COMMA.fullmatch(text) else text


def _with_century(text: str, date: str) -> str:
    """A date as shown, but for a year in two digits, which gets its four."""
    year, month, day = date[:4], date[5:7], date[8:10]
    numbers = list(re.finditer(r"(?<![\d:])\d+(?![\d:])", text))
    shown = [number[0].zfill(2) for number in numbers]
    if not numbers or year in shown or shown in ([day, month], [month, day]):
        return text
    for number in (numbers[-1], numbers[0]):
        if number[0] == year[2:]:
            return text[: number.start()] + year + text[number.end() :]
    return text


def _text(element: Element) -> str:
    if element.tag in _BLANKS:
        return _BLANKS[element.tag] * min(int(element.get(f"{_TEXT}c", 1)), _MOST_SPACES)
    return (element.text or "") + "".join(_text(child) + (child.tail or "") for child in element)
