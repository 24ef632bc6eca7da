import json
from pathlib import Path

import openpyxl
import pytest


def titles(opac):
    return {hit["id"]: hit["title"] for hit in json.loads(opac("search", "", "--json").stdout)["hits"]}


def saved(text):
    Path("given.txt").write_text(text)
    return "given.txt"


@pytest.fixture
def before(opac):
    opac("index", saved("".join(f"001 {n}\n200 1# $aTome {n}\n\n" for n in (43, 44, 45))))
    return titles(opac)


@pytest.mark.parametrize("text", ["001 43\n001 44\n", "001 43", "id\n43\n44\n", "001 43\n005 2024\n200 1# $a\n"])
def test_a_list_of_ids_is_not_taken_for_records(opac, before, text):
    for command in ("update", "index"):
        done = opac(command, saved(text))
        assert done.exit_code == 1 and "--delete-from" in done.stderr
    assert titles(opac) == before


def test_a_bare_id_among_records_is_rejected_alone(opac, before):
    report = json.loads(opac("update", saved("001 43\n\n001 44\n200 1# $aNeuf\n"), "--json").stdout)
    assert (report["replaced"], report["rejected"]) == (1, 1)
    assert "[43]" in report["rejections"][0] and "--delete-from" in report["rejections"][0]
    assert titles(opac) == before | {"44": "Neuf"}


def test_delete_from(opac, before):
    report = json.loads(opac("update", "--delete-from", saved("001 43\n001 99\n"), "--delete", "45", "--json").stdout)
    assert report["deleted"] == 2
    assert report["warnings"] == ["99: there is no such record to delete"]
    assert list(titles(opac)) == ["44"]


def test_a_filtered_sheet_deletes_what_it_shows_and_says_so(opac, before):
    book = openpyxl.Workbook()
    for value in ("id", 43, 44, 45):
        book.active.append([value])
    book.active.row_dimensions[3].hidden = True
    book.save("weeded.xlsx")
    (warning,) = json.loads(opac("update", "--delete-from", "weeded.xlsx", "--json").stdout)["warnings"]
    assert warning.startswith("weeded.xlsx: only the ids that the sheet shows are deleted (2)")
    assert list(titles(opac)) == ["44"]
