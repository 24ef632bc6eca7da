import openpyxl
import pytest

from indexer.generations.intake.id_lists import read_ids
from indexer.support.errors import InputError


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
