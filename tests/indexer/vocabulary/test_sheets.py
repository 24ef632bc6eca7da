from functools import partial

import openpyxl
import pytest

from indexer.mapping.authorities import read_authorities
from indexer.support.errors import InputError
from indexer.support.notices import notice
from indexer.vocabulary.files import read_vocabulary
from indexer.vocabulary.model import Concept, Problem, StatedReference

ROWS = [["Bœufs", "TG", "Bétail"], ["", "Employé pour", "Bovins"], ["Bétail"], ["Veaux", "cousin", "Bœufs"]]


def check(path, first):
    cattle, livestock, redirect, problem = read_vocabulary(path, partial(read_authorities, profiles={}))
    assert cattle == Concept("Bœufs", broader=["Bétail"], where=cattle.where)
    assert livestock.label == "Bétail"
    assert redirect == StatedReference("Bovins", "Bœufs", "see", f"{path}, line {first + 1}")
    assert problem == Problem(f"{path}, line {first + 3}", notice("unknown_relation", name="cousin"))


@pytest.mark.parametrize("header", [[], [["Nos sujets"], ["Terme", "Relation", "Cible"]]])
@pytest.mark.parametrize(("mark", "encoding"), [(";", "cp1252"), (",", "utf-8-sig"), ("\t", "utf-16")])
def test_csv(tmp_path, header, mark, encoding):
    path = tmp_path / "terms"
    path.write_bytes("\r\n".join(mark.join(row) for row in header + ROWS).encode(encoding))
    check(path, len(header) + 1)


def test_workbook_and_damaged_workbook(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "terms"
    for row in ROWS:
        book.active.append(row)
    book.save(path)
    check(path, 1)
    path.write_bytes(path.read_bytes()[:-30])
    with pytest.raises(InputError, match="workbook cannot be read"):
        list(read_vocabulary(path, partial(read_authorities, profiles={})))


def test_a_header_orders_columns_and_lines_count_inside_cells(tmp_path):
    path = tmp_path / "terms"
    path.write_text('sep=;\ncible;terme;relation\n"Un;\ndeux";Mer;note\nCiel;Mer;TA\n')
    sea, problem = read_vocabulary(path, partial(read_authorities, profiles={}))
    assert (sea.notes, sea.related, problem.where) == (["Un; deux"], ["Ciel"], f"{path}, line 5")
