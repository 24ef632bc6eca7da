"""CSV that Excel opens as it is: a byte order mark, the language's delimiter, and no cell that it would compute."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Iterator

from babel.numbers import get_decimal_symbol

from indexer.mapping.description import Description
from indexer.support.i18n import language
from opac.export.entry import Exported

_FORMULA = re.compile(r"(^|[;,])(?=[\s\"]*[=+\-@＝＋－＠])")
"""Also after a delimiter, where a cell begins for a spreadsheet that expects the other one."""
_RESHAPED = re.compile(r"0\d+|\d{12,}")
"""Numbers that would lose their first zero, or be shown as 9.78E+12."""


def write_csv(entries: Iterable[Exported]) -> Iterator[bytes]:
    """A CSV file with a row for each record, one line at a time."""
    return _lines(Exported(Description(""), "").columns(), (entry.columns().values() for entry in entries))


def write_rows(header: Iterable[str], rows: Iterable[Iterable[str]]) -> bytes:
    """A whole CSV file with this header and these rows."""
    return b"".join(_lines(header, rows))


def _lines(header: Iterable[str], rows: Iterable[Iterable[str]]) -> Iterator[bytes]:
    delimiter = ";" if get_decimal_symbol(language.get()) == "," else ","

    def line(cells: Iterable[str]) -> bytes:
        stream = io.StringIO()
        csv.writer(stream, delimiter=delimiter).writerow(cells)
        return stream.getvalue().encode()

    yield codecs.BOM_UTF8 + line(header)
    yield from (line(map(as_text, row)) for row in rows)


def as_text(cell: str) -> str:
    """The cell, with an apostrophe wherever a spreadsheet would compute it or reshape its number."""
    return f"'{cell}" if _RESHAPED.fullmatch(cell) else _FORMULA.sub(r"\1'", cell)
