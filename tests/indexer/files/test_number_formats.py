"""Number formats. Where no comment says otherwise, the expected text is what LibreOffice shows."""

from datetime import datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from indexer.files.number_formats import shown_number, shown_text

EPOCH = datetime(1899, 12, 30)
MARCH_FIFTH = "43529.5882986111"
"""2019, at 14:07:09."""


@pytest.mark.parametrize(
    ("stored", "code", "expected"),
    [
        ("4.6", "000.0", "004.6"),
        ("843.9", "0.00", "843.90"),
        ("843.9", "000.0##", "843.9"),
        ("306406152", "0000000000", "0306406152"),
        ("9782070360024", "000-0-00-000000-0", "978-2-07-036002-4"),
        ("612345678", '0#" "##" "##" "##" "##', "06 12 34 56 78"),
        ("1234567.891", "#,##0.00", "1 234 567.89"),
        ("2.675", "0.00", "2.68"),
        ("2.5", "0", "3"),
        ("-3.5", "0.00", "-3.50"),
        ("-3.5", "0.00;(0.00)", "(3.50)"),
        ("0", '0;-0;"aucun"', "aucun"),
        ("12.5", r"0.00\ [$€-40C]", "12.50 €"),
        ("0.256", "0.0%", "25.6%"),
        ("42", '"INV-"0000', "INV-0042"),
        ("7", '[>=100]"R "0;[Red]"P "0', "P 7"),
        ("12000", '0," k"', "12 k"),
        ("42", "@", "42"),
        ("42", ";;;", ""),
        ("3", 'General" vol."', "3 vol."),
        ("0.30000000000000004", "General", "0.3"),
        ("9.782070360024E12", "General", "9782070360024"),
        (MARCH_FIFTH, "yyyy", "2019"),
        (MARCH_FIFTH, "dd/mm/yyyy hh:mm", "05/03/2019 14:07"),
        (MARCH_FIFTH, "h:mm:ss AM/PM", "2:07:09 PM"),
        (MARCH_FIFTH, "[$-40C]d mmmm yyyy", "5 mars 2019"),
        (MARCH_FIFTH, "[$-409]mmmm d, yyyy", "March 5, 2019"),
        ("1.0868055555", "[h]:mm", "26:05"),
        # These formats would hide digits.
        ("9782070360024", "0.00E+00", "9782070360024"),
        (MARCH_FIFTH, "d/m/yy", "5/3/2019"),
        ("9782070360024", "dd/mm/yyyy", "9782070360024"),
    ],
)
def test_a_number(stored, code, expected):
    assert shown_number(stored, code, EPOCH) == expected


@pytest.mark.parametrize(("code", "expected"), [("0.00", "ZOL"), ("@", "ZOL"), ('"R "@', "R ZOL"), (";;;", "")])
def test_a_text(code, expected):
    assert shown_text("ZOL", code) == expected


@settings(derandomize=True, max_examples=500, deadline=None)
@given(st.floats(allow_nan=False, allow_infinity=False), st.text('0#?.,;%"\\_*@[]$-<E+/ymdhs ', max_size=12))
def test_no_format_makes_a_workbook_unreadable(number, code):
    assert isinstance(shown_number(repr(number), code, EPOCH), str)
