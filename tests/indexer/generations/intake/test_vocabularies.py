import openpyxl
import pymarc
import pytest

from indexer.engine import open_store
from indexer.generations.changes.rebuild import reindex
from indexer.settings.model import load_settings
from indexer.support.errors import InputError

CATALOGUE = [["Titre", "Auteur", "Cote"], ["Germinal", "Zola", "R ZOL"], ["Nana", "", ""]]


def iso2709(path):
    record = pymarc.Record(leader="00000nam  2200000   450 ", force_utf8=True)
    record.add_field(pymarc.Field("200", ["1", " "], [pymarc.Subfield("a", "Germinal")]))
    path.write_bytes(record.as_marc())


def workbook(path):
    book = openpyxl.Workbook()
    for row in CATALOGUE:
        book.active.append(row)
    book.save(path)


def text(content):
    return lambda path: path.write_text(content, "utf-8")


RECORDS = {
    "iso2709": iso2709,
    "xlsx": workbook,
    "commas": text("\n".join(map(",".join, CATALOGUE))),
    "semicolons": text("\n".join(map(";".join, CATALOGUE))),
    "no leader": text("001 b\n200 1# $aZanzibar\n"),
    "no leader or indicator": text("001 b\n200 ## $aZanzibar\n210 ## $cSeuil\n"),
    "marc21": text("001 b\n100 1# $aZola, Émile\n245 10 $aGerminal\n"),
}


@pytest.fixture(scope="module")
def folder(build):
    return build("001 a\n200 1# $aUn\n606 ## $aBicyclettes", "Vélos voir Bicyclettes")


@pytest.mark.parametrize("kind", RECORDS)
def test_records_do_not_replace_a_vocabulary(folder, tmp_path, kind):
    settings = load_settings(folder.parent / "config.toml")
    before = open_store(folder, settings).current()
    RECORDS[kind](path := tmp_path / "vocabulary0.txt")
    with pytest.raises(InputError, match=r"vocabulary0\.txt: this file holds the records of a catalogue"):
        reindex(folder, settings, authorities=[path])
    assert open_store(folder, settings).current() == before


def test_authorities_among_records_are_taken(build, tmp_path):
    folder = build("001 a\n200 1# $aUn")
    text("001 b\n200 1# $aZanzibar\n\n001 c\n250 ## $aBicyclettes\n\n001 d\n200 ## $aHomère\n")(tmp_path / "mixed")
    report = reindex(folder, load_settings(folder.parent / "config.toml"), authorities=[tmp_path / "mixed"])
    assert (report.concepts, report.warning_count) == (2, 1)
