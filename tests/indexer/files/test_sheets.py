"""Rows and cells, read as they are shown.

The files in `libreoffice/` are one invented workbook, saved in three formats by LibreOffice set to French.
"""

from datetime import date
from pathlib import Path

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from indexer.files import limits
from indexer.files.archives import Damage, Unpacker
from indexer.files.sheets import Row, lenient_rows, text_rows, workbook_rows
from indexer.support.errors import InputError
from indexer.support.notices import notice
from tests.indexer.files.workbooks import saved, xlsx, zipped

SAVED = Path(__file__).with_name("libreoffice")
SHOWN = [
    "Inventaire",
    "Titre|Auteur|Emprunteur|Cote|Inventaire|ISBN|Acquis le|Résumé",
    "Terremer|Le Guin, Ursula K.|Alice|843.90|000042|0306406152|05/03/2019",
    "Tehanu|Le Guin, Ursula K.||004.6|000043|9782070360024|30 novembre 2020|François & Tenar",
    "Nana|Zola||R ZOL|000044|||Un destin",
    "Candide|Voltaire||R VOL|000045",
    "Zadig|Voltaire||R VOL|000046",
]
NUMBER = "<c><v>1</v></c>"


def read(data, warn=None):
    return list(workbook_rows(data, "fonds.xlsx", warn))


def csv_readings(text):
    """The rows of CSV text by each of its two readers, not yet read."""
    return [lenient_rows(text, ";", "fonds.csv"), text_rows(text.split("\n"), "fonds.csv")]


@pytest.mark.parametrize("name", ["fonds.xlsx", "fonds.ods"])
def test_a_workbook_saved_by_libreoffice(name):
    warnings = []
    rows = read((SAVED / name).read_bytes(), warnings.append)
    assert ["|".join(row.cells) for row in rows] == SHOWN
    assert [row.cells[0] for row in rows if row.hidden] == ["Nana", "Candide"]
    assert {row.hidden_columns for row in rows} == {frozenset({2})}
    assert warnings == [notice("hidden_sheet", name="Prêts")]


def test_its_csv_differs_only_by_the_merged_cell_and_the_decimal_commas():
    tehanu = "Tehanu|||004,6|000043|9782070360024|30 novembre 2020|François & Tenar"
    expected = [*SHOWN[:2], SHOWN[2].replace("843.90", "843,90"), tehanu, *SHOWN[4:]]
    for rows in csv_readings((SAVED / "fonds.csv").read_text("utf-8")):
        assert ["|".join(row.cells).rstrip("|") for row in rows] == expected


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("Réseaux_x000D_ locaux", "Réseaux locaux"),
        ("un_x000D_deux", "un\ndeux"),
        ("C&#233;line &amp;amp; l&apos;&amp;eacute;t&#xE9;", "Céline & l'été"),
        ("R&D; AT&T, ?a=1&copy=2", "R&D; AT&T, ?a=1&copy=2"),
        ("#VALEUR !", ""),
        ("Err :502", ""),
        ("#####", ""),
        ("#METOO!", "#METOO!"),
    ],
)
def test_a_text_is_cleaned_alike_in_every_format(cell, expected):
    book = openpyxl.Workbook()
    book.active.append([cell, "x"])
    for rows in (read(saved(book)), *csv_readings(f'"{cell}";x')):
        assert list(rows) == [Row(1, [expected, "x"])]


def test_a_row_or_a_column_squeezed_to_nothing_is_hidden():
    columns = '<cols><col min="1" max="1" width="1"/><col min="2" max="3" width="0"/></cols>'
    rows = read(xlsx(f'<row ht="0">{NUMBER}</row><row ht="15" collapsed="1">{NUMBER}</row>', before=columns))
    assert [(row.hidden, row.hidden_columns) for row in rows] == [(True, {1, 2}), (False, {1, 2})]


def test_a_merged_cell_hides_what_it_covers_and_makes_no_row_of_its_own():
    rows = "<row><c><v>7</v></c><c><v>8</v></c></row>" + f"<row>{NUMBER * 2}</row><row>{NUMBER * 3}</row>"
    merged = xlsx(rows, after='<mergeCells><mergeCell ref="A1:B3"/></mergeCells>')
    assert read(merged) == [Row(1, ["7"]), Row(3, ["7", "", "1"])]


def test_dates_saved_on_an_old_mac():
    book = openpyxl.Workbook()
    book.epoch = CALENDAR_MAC_1904
    book.active.append([date(2019, 3, 5)])
    assert read(saved(book)) == [Row(1, ["2019-03-05"])]


def test_a_formula_without_its_result_is_reported():
    book = openpyxl.Workbook()
    book.active.append(["Nana", "=A1"])
    warnings = []
    assert read(saved(book), warnings.append) == [Row(1, ["Nana"])]
    assert warnings == [notice("uncomputed_formulas", name="Sheet", count=1)]


@pytest.mark.parametrize(
    ("piece", "times", "message"),
    [
        (" ", limits.WORKBOOK_GRACE_BYTES, "500 times its size"),
        ("<a/>", limits.WORKBOOK_GRACE_BYTES // 10, "500 times its size"),
        ('<row><c r="IV1"><v>1</v></c></row>', 40_000, "500 times its size"),
        (f"<row>{'<c/>' * 20_000}</row>", 1, "limit of 16384 cells"),
        ("x", 2_000_000, "limit of 1000000 characters"),
        ("<a>" * 200 + "</a>" * 200, 1, "nested more than 100 deep"),
    ],
    ids=["bytes", "elements", "empty cells", "wide row", "long text", "depth"],
)
def test_a_small_workbook_that_would_cost_much_is_refused(piece, times, message):
    with pytest.raises(InputError, match=rf"fonds\.xlsx.*{message}"):
        read(xlsx(piece * times))


def test_a_workbook_may_declare_no_entity():
    with pytest.raises(InputError, match="not plain XML"):
        read(xlsx("<row><c><v>&a;</v></c></row>", prolog='<!-- --><!DOCTYPE worksheet [<!ENTITY a "1">]>'))


@pytest.mark.parametrize("cell", ["", '""'])
def test_a_row_of_csv_that_is_too_wide_is_refused(cell):
    for rows in csv_readings("a;b\n" + f"{cell};" * limits.MAX_COLUMNS + "x"):
        with pytest.raises(InputError, match=r"fonds\.csv, line 2.*limit of 16384 cells"):
            list(rows)


def test_a_row_of_csv_that_is_too_long_is_refused():
    with pytest.raises(InputError, match=r"line 1.*limit of 1000000 characters"):
        list(lenient_rows("x" * limits.MAX_ROW_CHARACTERS + ";x", ";", "fonds.csv"))


def test_only_the_rows_that_have_a_value_count_against_the_limit_of_cells(monkeypatch):
    monkeypatch.setattr(limits, "MAX_CELLS", 10)
    for rows in csv_readings("a;b\n" + ";;;\n" * 50 + "c;d\n;"):
        assert list(rows) == [Row(1, ["a", "b"]), Row(52, ["c", "d"])]
    for rows in csv_readings("a;b\n" * 50):
        with pytest.raises(InputError, match="limit of 10 cells"):
            list(rows)


def test_a_zip_file_that_asks_for_an_unknown_version_is_damaged(tmp_path):
    data = bytearray(zipped({"a.txt": "001 1"}))
    data[data.index(b"PK\x01\x02") + 6] = 200
    (path := tmp_path / "a.zip").write_bytes(data)
    assert list(Unpacker().members(path)) == [Damage(str(path), notice("archive_damaged"))]
