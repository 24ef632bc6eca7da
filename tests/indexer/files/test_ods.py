"""An ods file writes equal neighbours once, with a count."""

import zipfile
from io import BytesIO

import pytest

from indexer.files.sheets import Row, workbook_rows
from indexer.support.errors import InputError

NAMESPACES = " ".join(
    f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text")
)


def cell(text="", times=1, tag="table-cell"):
    content = f"<text:p>{text}</text:p>" if text else ""
    return f'<table:{tag} table:number-columns-repeated="{times}">{content}</table:{tag}>'


def row(*cells, times=1):
    return f'<table:table-row table:number-rows-repeated="{times}">{"".join(cells)}</table:table-row>'


def read(*rows):
    sheet = f'<office:spreadsheet><table:table table:name="Fonds">{"".join(rows)}</table:table></office:spreadsheet>'
    content = f"<office:document-content {NAMESPACES}><office:body>{sheet}</office:body></office:document-content>"
    data = BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("content.xml", content)
    return list(workbook_rows(data.getvalue(), "fonds.ods"))


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ([cell("1984", 2), cell("Orwell")], ["1984", "1984", "Orwell"]),
        ([cell("Nana"), cell("", 3), cell("Zola")], ["Nana", "", "", "", "Zola"]),
        ([cell("Nana"), cell("", 2, "covered-table-cell"), cell("Zola")], ["Nana", "", "", "Zola"]),
        ([cell("Nana"), cell("", 16383)], ["Nana"]),
        ([cell("x", 16384), cell("y")], ["x"] * 256),
    ],
    ids=["equal", "empty", "merged", "padding", "too wide"],
)
def test_a_repeated_cell_fills_each_of_its_columns(cells, expected):
    assert read(row(*cells)) == [Row(1, expected)]


def test_a_repeated_row_fills_each_of_its_lines():
    rows = read(row(cell("Nana"), times=2), row(cell(), times=3), row(cell("Germinal")), row(cell(), times=1_048_570))
    assert rows == [Row(1, ["Nana"]), Row(2, ["Nana"]), Row(6, ["Germinal"])]


def test_a_row_repeated_past_the_limit_is_refused():
    with pytest.raises(InputError, match=r"fonds\.ods.*over the limit"):
        read(row(cell("Nana"), times=1_048_577))
