"""The sheets of an Excel workbook, as they are shown.

The XML is read here because openpyxl tells what is hidden or merged only once it holds the whole workbook, unbounded.
"""

import posixpath
import re
from collections.abc import Iterator
from datetime import datetime
from functools import lru_cache
from xml.etree.ElementTree import Element

from openpyxl.styles.numbers import BUILTIN_FORMATS
from openpyxl.utils.cell import column_index_from_string, range_boundaries

from indexer.files import limits
from indexer.files.number_formats import GENERAL, shown_number, shown_text
from indexer.files.workbook import LEAST_SHOWN_POINTS, Merge, Package, Sheet, name_of, too_wide

_WORKBOOK = "xl/workbook.xml"
_YES = ("1", "true")
_POINTS_A_CHARACTER = 5.25
"""A column's width is given in characters."""
_LOCAL_FORMATS = {14: "dd/mm/yyyy", 22: "dd/mm/yyyy hh:mm"}
"""The built-in dates that follow the computer's country, as France shows them."""
_ESCAPES = re.compile(r"(?:_x[0-9A-Fa-f]{4}_)+")
_EPOCH = datetime(1899, 12, 30)
_MAC_EPOCH = datetime(1904, 1, 1)


def sheets(package: Package) -> Iterator[Sheet]:
    """Each sheet of cells, in the order of the tabs."""
    targets = {}
    parts = {}
    for _name, link, _around in package.elements("xl/_rels/workbook.xml.rels", "Relationship"):
        kind = link.get("Type", "").rpartition("/")[2]
        parts[kind] = posixpath.normpath(posixpath.join("/xl", link.get("Target", ""))).lstrip("/")
        if kind == "worksheet":
            targets[link.get("Id")] = parts[kind]
    listed = [element for _name, element, _around in package.elements(_WORKBOOK, "workbookPr", "sheet")]
    epoch = _MAC_EPOCH if any(element.get("date1904") in _YES for element in listed) else _EPOCH
    values = _Values(_strings(package, parts.get("sharedStrings")), _formats(package, parts.get("styles")), epoch)
    for tab in listed:
        link_id = next((value for key, value in tab.items() if key.endswith("}id")), "")
        if link_id in targets:
            sheet = Sheet(package, tab.get("name", ""), hidden=tab.get("state", "visible") != "visible")
            if not sheet.hidden:
                _fill(sheet, targets[link_id], values)
            yield sheet


def _strings(package: Package, part: str | None) -> list[str]:
    """The texts that cells name by their rank."""
    return [_text(string) for _name, string, _around in package.elements(part, "si")] if part else []


def _formats(package: Package, part: str | None) -> dict[str, str]:
    """The number format of each style that a cell may name."""
    codes = {**BUILTIN_FORMATS, **_LOCAL_FORMATS}
    styles = []
    for name, element, around in package.elements(part, "numFmt", "xf") if part else ():
        number = int(element.get("numFmtId", 0))
        if name == "numFmt" and name_of(around[-1]) == "numFmts":
            codes[number] = element.get("formatCode", GENERAL)
        elif name_of(around[-1]) == "cellXfs":
            styles.append(number)
    return {str(rank): codes.get(number, GENERAL) for rank, number in enumerate(styles)}


def _text(string: Element) -> str:
    """A string's runs end to end, without the pronunciation that may follow them."""
    runs = [string, *(child for child in string if name_of(child) == "r")]
    return _unescaped("".join(child.text or "" for run in runs for child in run if name_of(child) == "t"))


def _unescaped(text: str) -> str:
    """The text with each `_x000D_` as the character of that number."""
    return _ESCAPES.sub(lambda found: bytes.fromhex(re.sub("[_x]", "", found[0])).decode("utf-16-be", "replace"), text)


class _Values:
    """Shows the cells of one workbook."""

    def __init__(self, strings: list[str], formats: dict[str, str], epoch: datetime) -> None:
        self._strings = strings
        self._formats = formats
        self._epoch = epoch

    def shown(self, cell: Element) -> str | None:
        """The text of a cell, or None for a formula that was saved without its result."""
        children = {name_of(child): child for child in cell}
        kind = cell.get("t", "n")
        code = self._formats.get(cell.get("s", "0"), GENERAL)
        stored = (children["v"].text or "") if "v" in children else ""
        if "is" in children:
            return shown_text(_text(children["is"]), code)
        if not stored.strip():
            return None if "f" in children and kind != "str" else ""
        if kind == "e":
            return ""
        if kind == "b":
            return "TRUE" if stored in _YES else "FALSE"
        if kind == "n":
            return shown_number(stored.strip(), code, self._epoch)
        if kind == "d":
            return stored.removesuffix("Z").removesuffix("T00:00:00")
        return shown_text(self._strings[int(stored)] if kind == "s" else _unescaped(stored), code)


def _fill(sheet: Sheet, part: str, values: _Values) -> None:
    line = 0
    for name, element, _around in sheet.package.elements(part, "col", "row", "mergeCell"):
        if name == "row":
            line = int(float(element.get("r", line + 1)))
            sheet.add(line, _texts(element, sheet, values), _is_hidden(element, "ht", 1))
        elif name == "mergeCell":
            left, top, right, bottom = range_boundaries(element.get("ref", ""))
            sheet.merges.append(
                Merge(top or 1, bottom or limits.MAX_ROWS, (left or 1) - 1, (right or limits.MAX_COLUMNS) - 1)
            )
        elif "min" in element.attrib and _is_hidden(element, "width", _POINTS_A_CHARACTER):
            first = element.attrib["min"]
            sheet.hide_columns(int(first) - 1, int(element.get("max", first)) - 1)


def _is_hidden(element: Element, size: str, points_a_unit: float) -> bool:
    """Whether a row or a column is hidden, as filters and folded groups also mark it, or squeezed to nothing."""
    return element.get("hidden") in _YES or float(element.get(size) or "inf") * points_a_unit < LEAST_SHOWN_POINTS


def _texts(row: Element, sheet: Sheet, values: _Values) -> dict[int, str]:
    if len(row) > limits.MAX_COLUMNS:
        raise too_wide()
    texts = {}
    column = -1
    for cell in row:
        place = cell.get("r")
        column = _column(place.rstrip("0123456789")) if place else column + 1
        if len(cell) and column < limits.COLUMNS_READ:
            text = values.shown(cell)
            if text:
                texts[column] = text
            elif text is None:
                sheet.uncomputed += 1
    return texts


@lru_cache(maxsize=limits.MAX_COLUMNS)
def _column(letters: str) -> int:
    return int(column_index_from_string(letters.strip("$"))) - 1
