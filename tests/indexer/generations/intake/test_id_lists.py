import openpyxl
import pytest

from indexer.generations.intake.id_lists import read_ids
from indexer.support.errors import InputError
from indexer.support.notices import notice


@pytest.mark.parametrize(
    "text",
    [
        "43\n44",
        "001 43\r\n\r\n001 44\r\n001 43\r\n",
        "=001  43\n=001  44\n",
        "001\t43\n001\t44\n",
        "001;43\n001;44\n",
        "# weeded in May\n43.0\n44.0\n",
        "Identifiant\n43,0\n44,0\n",
        "001\n43\n44\n",
        "43, 44",
        '"43";;\n"44";;\n',
        'id\n="43"\n\'44\n',
        "Désherbage 2024\n\nN°;Titre;N° de notice\n1;Un, deux;43\n2;Trois;44\n3;Sans numéro;\n",
        "sep=,\ntitle,biblionumber\nOne,43\nTwo,44\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_list_as_it_is_saved(tmp_path, text, encoding):
    (path := tmp_path / "ids").write_bytes(text.encode(encoding))
    assert read_ids(path) == ["43", "44"]


@pytest.mark.parametrize("ids", [["001", "002"], ["livre", "ocm 12", "0043", "1.25", "FRBNF3~a1"]])
def test_other_ids_are_left_as_they_are(tmp_path, ids):
    (path := tmp_path / "ids").write_text("\n".join(ids))
    assert read_ids(path) == ids


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Titre", "PPN"], ["Un", 43], ["Deux", 44.0], ["Trois", "05X"]):
        book.active.append(row)
    book.create_sheet("Notes").append([2024])
    book.save(path := tmp_path / "ids.xlsx")
    assert read_ids(path) == ["43", "44", "05X"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1;43\n2;44\n", "several columns"),
        ("id\n", "no record id"),
        ("001 43\n200 1# $aTitre\n", "not a list of ids"),
        ("43\n9,91234E+15\n", "line 2: a spreadsheet has rounded"),
    ],
)
def test_a_doubtful_list_is_refused(tmp_path, text, message):
    (path := tmp_path / "ids").write_text(text)
    with pytest.raises(InputError, match=message):
        read_ids(path)


def filtered_list(folder, hidden_rows=(), hidden_column=None):
    book = openpyxl.Workbook()
    for row in (["N° de notice", "Année"], [1, 1990], [2, 1991], [3, 1992]):
        book.active.append(row)
    for line in hidden_rows:
        book.active.row_dimensions[line].hidden = True
    if hidden_column:
        book.active.column_dimensions[hidden_column].hidden = True
    book.save(path := folder / "ids.xlsx")
    return path


def test_only_the_rows_that_are_shown_are_listed_and_a_warning_says_so(tmp_path):
    warnings = []
    assert read_ids(filtered_list(tmp_path, [2, 4], "B"), warnings.append) == ["2"]
    assert warnings == [notice("hidden_ids_kept", shown=1, hidden=2)]


@pytest.mark.parametrize(
    ("rows", "column", "message"), [([2, 3, 4], None, "all its rows are hidden"), ([], "A", "record ids is hidden")]
)
def test_a_list_that_shows_no_id_is_refused(tmp_path, rows, column, message):
    with pytest.raises(InputError, match=message):
        read_ids(filtered_list(tmp_path, rows, column))
