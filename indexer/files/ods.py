"""The cells of an OpenDocument spreadsheet, read as a stream."""

from collections.abc import Iterator
from typing import IO

from lxml import etree

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "style", "table", "text")
)
_SHEET_STYLE = f"{_STYLE}table-properties"
_SHEET = f"{_TABLE}table"
_ROW = f"{_TABLE}table-row"


def rows(content: IO[bytes], width: int) -> Iterator[tuple[str, int, int, list[str]]]:
    """For each row of a visible sheet that has a value: the sheet, the line, how often it is repeated, the cells."""
    hidden_styles = set()
    sheet = ""
    line = 1
    visible = True
    tags = (_SHEET_STYLE, _SHEET, _ROW)
    for event, element in etree.iterparse(content, ("start", "end"), tag=tags, resolve_entities=False):
        if event == "start":
            if element.tag == _SHEET_STYLE and element.get(f"{_TABLE}display") == "false":
                hidden_styles.add(element.getparent().get(f"{_STYLE}name"))
            elif element.tag == _SHEET:
                sheet = element.get(f"{_TABLE}name", "")
                line = 1
                visible = element.get(f"{_TABLE}style-name", "") not in hidden_styles
        elif element.tag == _ROW:
            cells: list[str] = []
            for cell in element.iterchildren(f"{_TABLE}table-cell", f"{_TABLE}covered-table-cell"):
                cells += [_value(cell)] * min(int(cell.get(f"{_TABLE}number-columns-repeated", 1)), width - len(cells))
            times = int(element.get(f"{_TABLE}number-rows-repeated", 1))
            if visible and any(map(str.strip, cells)):
                yield sheet, line, times, cells
            line += times
            element.clear()


def _value(cell: etree._Element) -> str:
    """A number as it is shown if that is plain digits, which keeps its zeros; else in full."""
    shown = "\n".join(map(_text, cell.iterchildren(f"{_TEXT}p")))
    if shown.replace(".", "", 1).isdigit():
        return shown
    return cell.get(f"{_OFFICE}value") or cell.get(f"{_OFFICE}date-value") or shown


def _text(element: etree._Element) -> str:
    if element.tag in (f"{_TEXT}s", f"{_TEXT}tab", f"{_TEXT}line-break"):
        return "\n" if element.tag == f"{_TEXT}line-break" else " "
    return (element.text or "") + "".join(_text(child) + (child.tail or "") for child in element)
