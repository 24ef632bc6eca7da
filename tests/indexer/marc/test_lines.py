"""What the rows of a sheet mean: borrowers stay private, and names, ISBNs and exports are understood."""

import pytest

from indexer.files.sheets import Row
from indexer.marc import table
from indexer.marc.files import read_records
from indexer.marc.reading import Reading
from tests.indexer.marc.test_table import csv, fields, ods, xlsx


@pytest.fixture
def read(tmp_path):
    def read(text, save=csv):
        (tmp_path / "sheet").write_bytes(save([line.split(";") for line in text.split("\n")]))
        return list(read_records(tmp_path / "sheet"))

    return read


def published(items):
    readings = [item for item in items if isinstance(item, Reading)]
    return " ".join(data for reading in readings for tag, data in reading.record.packed if tag != "990")


def said(items):
    notices = ((*item.remarks, *item.repairs) if isinstance(item, Reading) else [item.cause] for item in items)
    return [one.kind for some in notices for one in some]


BOOKS = "Titre;Auteur;Cote\nNana;Zola;R ZOL\n"
LENT = "Titre;Auteur;Emprunteur;Résumé\nNana;Zola;;Un destin\n"


@pytest.mark.parametrize("save", [csv, xlsx, ods])
@pytest.mark.parametrize(
    "text",
    [
        BOOKS + ";;\nTitre;Emprunteur;Téléphone\nNana;Léa;0600",
        BOOKS + "Livre;Prêté à\nNana;Léa",
        BOOKS + "\nPrêts en cours\nLéa;Nana",
        BOOKS + "\nNom;Prénom;Classe\nRoy;Léa;CM1",
        BOOKS + "\nCe qui est sorti\nEmprunteur;Titre;Cote\nLéa;Nana;R ZOL",
        LENT + "Astérix;Goscinny;Uderzo;Léa;Un Gaulois",
        LENT + "Astérix;Goscinny;Uderzo;Léa\nUbu;Jarry;Léa;",
        "Titre;Statut\nNana;Prêté à Léa",
        "Titre;Statut\nNana;emprunté (Léa)",
        "Titre;Emplacement\nNana;Salon, prêté à Léa",
    ],
)
def test_a_borrower_is_not_published_and_the_report_says_why(read, save, text):
    items = read(text, save)
    assert "Nana" in published(items)
    assert "Léa" not in published(items)
    assert "sorti" not in published(items)
    assert said(items)


@pytest.mark.parametrize(
    "text",
    [
        LENT + "Astérix;Goscinny; Uderzo;Léa;",
        "Titre;Résumé;Emprunteur;Prix\nNana;Un destin;;\nUbu;Léa;3",
        "Titre;Cote;;Titre;Description\nNana;R;;Ubu;Léa",
    ],
)
def test_nor_is_one_that_a_delimiter_moved_or_that_stands_beside_the_catalogue(read, text):
    assert "Nana" in published(read(text))
    assert "Léa" not in published(read(text))


@pytest.mark.parametrize(
    "text",
    [
        "Titre;Auteur;Prix;Cote\nNana;Zola;3;R;\nUbu;Jarry;3;T;\nOui;Roy;4;A;",
        "Titre;Auteur;Cote\nNana;Zola;R\n\nTitre;Cote;Illustrateur\nUbu;T;Roy\nOui;A",
        "Titre;Auteur;Emprunteur\nMartine;Marlier;\nNom;Debré;Martine\nTotal;Roy;",
        "Titre;Sujet;Support\nNana;Classe;Revue\nUbu;Téléphone;DVD\nPrêts;Banque;Livre",
    ],
)
def test_a_sound_sheet_loses_nothing_and_gives_no_warning(read, text):
    items = read(text)
    assert (len(items), said(items)) == (3, [])


def test_hidden_columns_are_private_and_hidden_rows_are_kept(read, monkeypatch):
    cells = [["Titre", "Auteur", "Description"], ["Nana", "Zola", "Léa"], ["Ubu", "Jarry"]]
    rows = [Row(line, row, "", line == 3, frozenset({2})) for line, row in enumerate(cells, 1)]
    monkeypatch.setattr(table, "workbook_rows", lambda *_: rows)
    items = read(BOOKS, xlsx)
    assert "Ubu" in published(items)
    assert "Léa" not in published(items)
    assert said(items) == ["hidden_columns_private", "hidden_rows_kept"]


def test_a_total_is_no_title_and_a_dash_no_value(read):
    (one,) = read("Titre;Auteur;Cote;Prix\nNana;-;n/a;\nTOTAL :;;1 livre;4,50 €")
    assert (fields(one, "700", "995"), said([one])) == ([], ["total_left_out"])


@pytest.mark.parametrize(
    ("cell", "isbn"),
    [
        ("2.07.040922.8", "2-07-040922-8"),
        ("2.07.036002.0", "2-07-036002-0"),
        ("978\u20112\u201307\u2010040922\u22128", "978-2-07-040922-8"),
        ("978\xa02070409228", "978 2070409228"),
        ("9782070409228.0", "9782070409228"),
        ("441172717", "0441172717"),
        ("61120081", "0061120081"),
        ("[1598530127]", "1598530127"),
        ("9.78207040923E+12", None),
        ("20190315", None),
    ],
)
def test_isbns(read, cell, isbn):
    (one,) = read(f"Titre;ISBN\nNana;{cell}")
    assert fields(one, "010") == ([f"  $a{isbn}"] if isbn else [])


def names(reading):
    return [data[4:-5].replace("$b", "|") for data in fields(reading, "700", "701")]


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("Le Guin, Ursula K.", ["Le Guin|Ursula K."]),
        ("Ursula K. Le Guin", ["Le Guin|Ursula K."]),
        ("Maxence Van der Meersch", ["Van der Meersch|Maxence"]),
        ("AC/DC", ["AC/DC"]),
        ("Goscinny/Uderzo", ["Goscinny", "Uderzo"]),
        ("Victor Hugo et Jean de La Fontaine", ["Hugo|Victor", "La Fontaine|Jean de"]),
        ("HUGO Victor", ["HUGO|Victor"]),
        ("Tolkien J.R.R.", ["Tolkien|J.R.R."]),
        ("J. K. Rowling, Anatole France", ["Rowling|J. K.", "France|Anatole"]),
        ("La Fontaine", ["La Fontaine"]),
        ("Musée du Louvre", ["Musée du Louvre"]),
    ],
)
def test_names(read, cell, expected):
    (one,) = read(f"Titre;Auteur\nNana;{cell}")
    assert names(one) == expected


def test_call_numbers_tell_that_surnames_come_first(read):
    assert sorted(map(names, read("Titre;Auteur;Cote\nNana;Zola Émile;R ZOL\nUbu;Jarry Alfred;"))) == [
        ["Jarry|Alfred"],
        ["Zola|Émile"],
    ]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "Book Id;Title;Author;Author l-f;Binding;Year Published;Original Publication Year;My Review;Private Notes\n"
            "7;Dune;Frank Herbert;Herbert, Frank;Audio CD;;1965;secret;secret",
            ("im", ["7", "  $d1965"]),
        ),
        (
            "Book Id;Title;Primary Author;Publication;Date;Review;Comment;Private Comment;Lending Patron\n"
            "7;Dune;Herbert, Frank;Ace (1990), Paperback, 604 pages;1965;secret;secret;secret;secret",
            ("am", ["7", "  $cAce$d1965"]),
        ),
        (
            "Key;Item Type;Publication Year;Author;Title;Publication Title;Abstract Note;Notes;Extra\n"
            "7;journalArticle;1965;Herbert, Frank;Dune;Analog;Du sable;secret;secret",
            ("aa", ["7", "  $d1965", "  $aDu sable", "  $tAnalog"]),
        ),
        (
            "Id;Titre;Auteur;Editeur;Date de publication;Date d`entrée dans Babelio;Statut;Note\n"
            "7;Dune;Herbert Frank;Pocket;0000-00-00;2020-01-01;secret;secret",
            ("am", ["7", "  $cPocket"]),
        ),
    ],
    ids=["Goodreads", "LibraryThing", "Zotero", "Babelio"],
)
def test_exports(read, text, expected):
    (one,) = read(text)
    assert (one.record.label[6:8], fields(one, "001", "210", "330", "463")) == expected
    assert names(one) == ["Herbert|Frank"]
    assert "secret" not in published([one])


def test_a_dewey_number_has_a_point(read):
    (one,) = read("Titre;Cote\nNana;843,90")
    assert fields(one, "995") == ["  $k843.90"]
