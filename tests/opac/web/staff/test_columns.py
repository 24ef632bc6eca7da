"""A librarian says what a column means on the page of a report."""

import io

import pytest

from indexer.settings.stored import stored
from tests.opac.web.staff.desk import Desk, records

SHEET = "Titre;Écrit par;Description;Cote;Emprunteur\nNana;Zola;abîmé;R ZOL;Léa\n"
SAVE = "Save the meanings"


@pytest.fixture
def desk(build):
    desk = Desk(build(records(1)))
    desk.upload(SHEET, "fonds.csv")
    assert "Warnings" not in desk.outcome()
    return desk


def test_the_meanings_apply_to_the_file_that_comes_with_them_and_to_later_ones(desk):
    assert (desk.total("Zola"), desk.total("abîmé")) == (0, 1)
    chosen = {"column:ecritpar": "author", "column:description": "private"}
    desk.get("/staff/progress").press(SAVE, files=(io.BytesIO(SHEET.encode()), "fonds.csv"), **chosen)
    assert "Écrit par → Author" in desk.outcome()
    assert (desk.total("Zola"), desk.total("abîmé"), desk.total()) == (1, 0, 2)
    desk.upload(SHEET.replace("Nana", "Germinal"), "suite.csv")
    desk.outcome()
    assert desk.total("Zola") == 2


@pytest.mark.parametrize(
    ("chosen", "said"), [({"column:emprunteur": "note"}, "names borrowers"), ({"column:cote": "x"}, "must be one of")]
)
def test_borrowers_and_unknown_meanings_are_refused(desk, chosen, said):
    assert said in desk.get("/staff/progress").press(SAVE, **chosen).text
    assert stored(desk.folder) == {}
