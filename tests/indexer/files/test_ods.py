"""An ods file writes equal neighbours once, with a count."""

import pytest

from indexer.files.sheets import Row, workbook_rows
from indexer.support.errors import InputError
from tests.indexer.files.workbooks import ods


def cell(text="", times=1, tag="table-cell"):
    content = f"<text:p>{text}</text:p>" if text else ""
    return f'<table:{tag} table:number-columns-repeated="{times}">{content}</table:{tag}>'


def row(*cells, times=1):
    return f'<table:table-row table:number-rows-repeated="{times}">{"".join(cells)}</table:table-row>'


def read(*rows, styles=""):
    return list(workbook_rows(ods("".join(rows), styles), "fonds.ods"))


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


def test_rows_that_are_each_repeated_a_little_share_the_limit():
    with pytest.raises(InputError, match="limit of 10000 repeated rows"):
        read(row(cell("Nana"), times=200) * 100)


def test_a_long_text_repeated_is_counted_each_time():
    with pytest.raises(InputError, match="unpacks to more than the limit"):
        read(row(cell("x" * 1000, 250), times=100))


@pytest.mark.parametrize(
    ("value", "text", "expected"),
    [
        ('value="4.6"', "004,6", "004.6"),
        ('value="1234"', "1,234", "1 234"),
        ('value="1.234"', "1,234", "1.234"),
        ('value="1234.567"', "1.234,567", "1 234.567"),
        ('value="1234.567"', "1\u202f234,567", "1 234.567"),
        ('value="12.5"', "12,50 €", "12,50 €"),
        ('value="9782070360024"', "9,78207E+12", "9782070360024"),
        ('value="9782070360024"', "###", "9782070360024"),
        ('date-value="1919-03-05"', "05/03/19", "05/03/1919"),
        ('date-value="2019-03-19"', "19/03/19 19:19", "19/03/2019 19:19"),
        ('date-value="2019-03-19"', "19/03", "19/03"),
        ('date-value="2019-03-05"', "2019", "2019"),
    ],
)
def test_a_value_is_read_as_shown_and_loses_no_digit(value, text, expected):
    assert read(row(f"<table:table-cell office:{value}><text:p>{text}</text:p></table:table-cell>")) == [
        Row(1, [expected])
    ]


def test_what_is_folded_or_squeezed_is_hidden():
    styles = (
        '<style:style style:name="thin"><style:table-column-properties style:column-width="0cm"/></style:style>'
        '<style:style style:name="flat"><style:table-row-properties style:row-height="0.01in"/></style:style>'
    )
    rows = read(
        '<table:table-column table:number-columns-repeated="2"/><table:table-column table:style-name="thin"/>',
        f'<table:table-row-group table:display="false">{row(cell("a"))}</table:table-row-group>',
        f'<table:table-row table:style-name="flat">{cell("b")}</table:table-row>',
        row(cell("c"), cell("under a merged cell", tag="covered-table-cell")),
        styles=styles,
    )
    assert [(row.cells, row.hidden, row.hidden_columns) for row in rows] == [
        (["a"], True, {2}),
        (["b"], True, {2}),
        (["c"], False, {2}),
    ]
