"""Sending a sheet again, corrected or in part, doubles no title, keeps its id, and drops no copy."""

import pytest

from indexer.engine import open_store
from indexer.generations.changes.rebuild import rebuild
from indexer.generations.changes.update import update
from indexer.generations.state.unindexed import every_source
from indexer.settings.model import load_settings

HEADER = "Titre;Auteur;Année;Cote;Inventaire;Résumé;Statut\n"
SHEET = HEADER + (
    "Germinal;Zola, Émile;1885;R ZOL;1;La mine;prêté\nGerminal;Zola, Émile;1885;R ZOL;2;;\n"
    "Poésies;Rimbaud;1895;P RIM;3;;\nPoésies;Mallarmé;1899;P MAL;4;;\n"
)


@pytest.fixture
def send(tmp_path):
    """Imports a sheet, and returns each title's fields by id."""
    settings = load_settings()

    def send(text, change=update):
        (tmp_path / "sheet.csv").write_text(text)
        change(tmp_path / "catalogue", [tmp_path / "sheet.csv"], settings)
        sources = every_source(open_store(tmp_path / "catalogue", settings).open())
        return {one.id: [f"{tag}{data[2:]}".replace("\x1f", "$") for tag, data in one.fields[1:]] for one in sources}

    return send


def germinal(titles):
    (found,) = (fields for fields in titles.values() if "200$aGerminal" in fields)
    return found


def copies(fields):
    return [field for field in fields if field.startswith("995")]


@pytest.mark.parametrize("change", [update, rebuild])
@pytest.mark.parametrize("barcodes", ["Inventaire", "Prix"])
@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ("Auteur", "Écrit par"),
        ("Année", "Quand"),
        ("Cote", "Rangé"),
        ("Germinal", "Germinall"),
        ("1885", "1985"),
        ("Rimbaud", "Rimbaut"),
        ("P MAL", "P MLA"),
    ],
)
def test_a_corrected_sheet_gives_the_same_titles_under_the_first_ids(send, tmp_path, change, barcodes, right, wrong):
    sheet = SHEET.replace("Inventaire", barcodes)
    before = send(sheet.replace(right, wrong), rebuild)
    after = send(sheet, change)
    assert before.keys() <= after.keys()
    assert sorted(map(sorted, after.values())) == sorted(map(sorted, send(sheet, rebuild).values()))
    assert (len(after), sum(len(copies(fields)) for fields in after.values())) == (3, 4)


def test_one_more_copy_keeps_the_others_and_the_description(send):
    before = send(SHEET, rebuild)
    after = send("Titre;Auteur;Résumé;Inventaire\nGERMINAL;Zola;;9\n".replace("GERMINAL", "Germinal"))
    assert after.keys() == before.keys()
    assert germinal(after) == [*germinal(before), "995$f9"]


def test_only_a_whole_import_removes_a_copy(send):
    send(SHEET, rebuild)
    shorter = SHEET.replace("Germinal;Zola, Émile;1885;R ZOL;2;;\n", "").replace("prêté", "")
    assert copies(germinal(send(shorter))) == ["995$f1$kR ZOL", "995$f2$kR ZOL"]
    assert copies(germinal(send(shorter, rebuild))) == ["995$f1$kR ZOL"]


def test_a_column_that_is_no_longer_public_is_withdrawn(send):
    send(SHEET, rebuild)
    fields = germinal(send(SHEET.replace("Résumé", "Remarque")))
    assert [field[:3] for field in fields if "La mine" in field] == ["990"]


@pytest.mark.parametrize(
    "rows",
    [
        HEADER + "Poésies;Verlaine;;;;;",
        HEADER + "Germinal;Zola, Émile;2001;R ZOL;9;;",
        HEADER + "Ubu roi;Jarry;;;1;;",
        "Titre;Auteur;Tome\nGerminal;Zola, Émile;2",
    ],
)
def test_another_author_edition_or_volume_is_another_title(send, rows):
    before = send(SHEET, rebuild)
    after = send(rows)
    assert len(after) == 4
    assert before.items() <= after.items()


def test_an_isbn_finds_its_title_and_a_new_column_of_numbers_changes_no_id(send):
    before = send("Titre;ISBN;Inventaire\nGerminall;2070409228;1\n", rebuild)
    after = send("Id;Titre;ISBN;Inventaire\n77;Germinal;9782070409228;2\n")
    assert (after.keys(), len(copies(germinal(after)))) == (before.keys(), 2)
    assert send("Id;Titre;Cote\n77;Tout autre;A\n").keys() == before.keys()


def test_a_number_that_is_padded_or_shared_still_finds_its_title(send):
    before = send("Id;Titre;Inventaire\n42;Nana;1\n7;Candide;2\n7;Germinal;3\n", rebuild)
    after = send("Id;Titre;Inventaire\n000042;Nana;0001\n7;Germinal;4\n")
    assert after.keys() == before.keys()
    assert (copies(after["42"]), copies(germinal(after))) == (["995$f0001"], ["995$f3", "995$f4"])


def test_what_was_left_out_is_said_of_the_file(tmp_path):
    (tmp_path / "sheet.csv").write_text(SHEET + "Total;;;;4;;\n")
    report = rebuild(tmp_path / "catalogue", [tmp_path / "sheet.csv"], load_settings())
    assert report.warnings == [f"{tmp_path / 'sheet.csv'}: the total at line 6 is left out"]
