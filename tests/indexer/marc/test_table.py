"""Spreadsheets and Aleph sequential, and what damage does to them and to PMB's XML."""

import random
import zipfile
from io import BytesIO

import openpyxl
import pytest

from indexer.files.sheets import Row, workbook_rows
from indexer.marc.files import read_records
from indexer.marc.reading import Reading, ReadOptions
from indexer.support.errors import ConfigError, InputError
from tests.indexer.marc.test_pmb import NOTICE

HEADER = ["Titre", "Auteur(s)", "ISBN", "Cote", "Code-barres", "Emprunteur"]
ROWS = [
    ["Nana", "Zola (Émile)", "2-07-040922-8", "R ZOL", "1", "Léa"],
    ["Le loup", "Ana Roy, Luc Bel", "", "A ROY", "2", ""],
    ["NANA", "", "9782070409228", "R ZOL", "3", ""],
]
ALEPH = """000000001 LDR   L 00000nam^^22^^^^^^a^4500
000000001 DEL   L $$aY
000000002 LDR   L 00000nam^a2200301^i^4500
000000002 008   L 780804s1977^^^^enk
000000002 24510 L $$a<<The>> café$$bx^2
000000002 520   L $$aLong
000000002 520   L $$9^^$$astory
""".encode()


def csv(rows):
    return "".join(";".join(row) + "\r\n" for row in rows).encode()


def xlsx(rows):
    book, stream = openpyxl.Workbook(), BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(stream)
    return stream.getvalue()


def ods(rows):
    blank = '<table:table-cell table:number-columns-repeated="16000"/>'
    cells = ("".join(f"<table:table-cell><text:p>{c}</text:p></table:table-cell>" for c in row) for row in rows)
    body = "".join(f"<table:table-row>{row}{blank}</table:table-row>" for row in cells)
    body += f'<table:table-row table:number-rows-repeated="1048000">{blank}</table:table-row>'
    names = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("table", "text"))
    with zipfile.ZipFile(stream := BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("content.xml", f"<d {names}><table:table>{body}</table:table></d>")
    return stream.getvalue()


@pytest.fixture
def read(tmp_path):
    def read(data, **options):
        (tmp_path / "export").write_bytes(data)
        return list(read_records(tmp_path / "export", ReadOptions(**options)))

    return read


def fields(reading, *tags):
    return [data.replace("\x1f", "$") for tag, data in reading.record.packed if tag in tags]


@pytest.mark.parametrize("save", [csv, xlsx, ods])
def test_copies_are_gathered_and_columns_accounted_for(read, save):
    readings = read(save([["Inventaire de juin"], HEADER, *ROWS]))
    wolf, nana = sorted(readings, key=lambda reading: fields(reading, "200"))
    assert fields(nana, "700", "995") == [" 1$aZola$bÉmile$4070", "  $f1$kR ZOL", "  $f3$kR ZOL"]
    assert [tag for tag, data in nana.record.packed if "Léa" in data] == ["990"]
    assert fields(wolf, "701") == [" 1$aBel$bLuc$4070"]
    assert {("Cote", "call_number"), ("Emprunteur", "private")} < set(readings[0].columns)
    assert [reading.repairs for reading in readings] == [(), ()]


def test_ids_survive_sorting_and_new_copies(read):
    before = read(csv([HEADER, *ROWS]))
    assert [one.record.packed for one in read(csv([HEADER, *ROWS[::-1]]))] == [one.record.packed for one in before]
    after = read(csv([HEADER, ["Le Loup", "Ana Roy, Luc Bel", "", "B", "9"], *ROWS[1:]]))
    assert [fields(one, "001") for one in after] == [fields(one, "001") for one in before]


def test_the_setting_corrects_a_column(read):
    data = csv([["Quoi", "Où", "Description"], ["Nana", "Salle 2", "abîmé"]])
    (one,) = read(data, columns={"quoi": "title", "Où": "location", "Description": "private"})
    assert fields(one, "330", "990", "995") == ["  $aDescription$babîmé", "  $eSalle 2"]
    with pytest.raises(ConfigError, match=r"columns\.quoi"):
        read(data, columns={"quoi": "titel"})


def test_a_stray_quote_is_text_and_a_shifted_row_is_rejected(read):
    shifted, *others = read(b'Titre;Cote\n"Nana;A\nIl dit "non";B\nUn;deux;C\n="a;b";D\n')
    assert (shifted.place.line, "more cells" in str(shifted.cause)) == (4, True)
    assert sorted(fields(one, "200")[0][4:] for one in others) == ['"Nana', 'Il dit "non"', "a;b"]


@pytest.mark.parametrize("save", [csv, xlsx, ods])
@pytest.mark.parametrize("text", ["id/4/5", "id,titre/4,Nana", "terme,relation,cible/Chat,TG,Félin"])
def test_ids_and_vocabularies_are_not_catalogues(read, save, text):
    with pytest.raises(InputError, match=r"--delete-from|--authorities"):
        read(save([line.split(",") for line in text.split("/")]))


def test_ods_gives_rows_to_vocabularies_topics_and_lists():
    assert list(workbook_rows(ods([["a", "", "b"], [], ["7"]]), "x")) == [Row(1, ["a", "", "b"]), Row(3, ["7"])]


def test_aleph(read):
    deleted, kept = read(ALEPH)
    assert (deleted.record.label[5], deleted.record.first("001")) == ("d", "000000001")
    assert kept.record.label == "00000nam a2200301 i 4500"
    assert fields(kept, "008", "245", "520") == ["780804s1977    enk", "10$a\x98The\x9c café$bx^2", "  $aLong story"]


@pytest.mark.parametrize(
    "sample", [ALEPH, NOTICE.encode() * 2, *(save([HEADER, *ROWS]) for save in (csv, ods, xlsx))], ids=range(5)
)
def test_damage_gives_records_rejections_or_an_error_that_names_the_file(read, sample):
    chance = random.Random(16)
    for _ in range(120):
        data = bytearray(sample)
        for _ in range(chance.randint(1, 4)):
            at = chance.randrange(len(data))
            data[at : at + chance.randint(0, 6)] = chance.choices(b'";\n$^<>/&\0\x1f\xe9 0', k=chance.randint(0, 6))
        try:
            items = read(bytes(data))
        except InputError as error:
            items, message = [], str(error)
        assert items or "export" in message
        assert all(len(item.record.label) == 24 if isinstance(item, Reading) else item.cause for item in items)


def test_an_imprint_in_one_cell_is_taken_apart(read):
    (one,) = read(csv([["Titre", "Editions"], ["Revue", "Paris : Vrin, 1948-2004Lyon : Roy, 1958"]]))
    assert fields(one, "210") == ["  $aParis$cVrin$d1948-2004"]


def test_notes_are_for_staff_and_a_year_may_be_formatted(read):
    (one,) = read(csv([["Titre", "Année", "Note d'exemplaire"], ["Nana", "1 880", "à pilonner"]]))
    assert fields(one, "210", "990", "995") == ["  $d1880", "  $aNote d'exemplaire$bà pilonner"]
