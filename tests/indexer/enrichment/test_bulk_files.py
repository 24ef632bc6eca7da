import json
import shutil

import pytest
from click.testing import CliRunner

from indexer.contents.additions import Addition
from indexer.contents.model import Table, TableEntry
from indexer.enrichment.run import Orders, import_tables
from indexer.generations.changes import contents
from indexer.support.errors import InputError
from opac.cli import main
from tests.indexer.enrichment.conftest import ABEILLES, BANQUE, VOLCANS, Library, outcomes

TABLE = "1. Le magma ..... 7\n2. Pompéi ..... 21\n"
OTHER_TABLE = "3. Le Stromboli ..... 30\n4. L’Etna ..... 41\n"
BINARY = "\0\1\2" * 9
CORRECTED = Addition([Table([TableEntry("Corrigé")])], by="alice")


@pytest.fixture
def folder(tmp_path):
    def write(files):
        for name, text in files.items():
            (tmp_path / "sent" / name).parent.mkdir(exist_ok=True, parents=True)
            (tmp_path / "sent" / name).write_text(text, "utf-8")
        return tmp_path / "sent"

    return write


@pytest.mark.parametrize("name", [VOLCANS, "2-07-036822-X", f"{VOLCANS}_sommaire", "volcans", f"{VOLCANS}/1"])
def test_a_file_is_named_after_its_book(library, folder, name):
    assert outcomes(library.take(folder({f"{name}.txt": TABLE}))) == {"added": ["volcans"]}
    assert library.found("magma") == ["volcans"]


def test_a_zip_is_reported_file_by_file_and_its_pages_are_in_order(library, folder, tmp_path):
    files = {"volcans-10.txt": OTHER_TABLE, "volcans-2.txt": TABLE, f"{ABEILLES}.txt": TABLE, "banque.txt": BINARY}
    files |= {"9780306406157.txt": TABLE, "notes.txt": TABLE}
    report = library.take(shutil.make_archive(tmp_path / "tables", "zip", folder(files)))
    assert outcomes(report) == {
        "added": ["volcans"],
        "kept_export": ["abeilles"],
        "unmatched": ["9780306406157.txt", "notes.txt"],
        "unreadable": ["banque.txt"],
    }
    assert [entry.page for entry in library.addition("volcans").tables[0].entries] == ["7", "21", "30", "41"]


def test_records_give_only_a_table_and_a_missing_summary(library, folder):
    donors = (
        f"001 a\n010 ## $a{VOLCANS}\n200 1# $aVolcans\n330 ## $aDu feu.\n359 1# $vTome 1$p5$bEtna$p6$cLave\n"
        "606 ## $aGéologie\n995 ## $bAILLEURS$kZ 9\n\n"
        "001 b\n020 ## $a0470020040\n245 10 $aBanking\n505 00 $tRisk /$rShelagh --$tLoans\n520 ## $aTheirs.\n\n"
        f"001 c\n010 ## $a{VOLCANS}\n200 1# $aVolcans\n359 1# $bVésuve\n\n"
        f"001 volcans\n010 ## $z{VOLCANS}\n200 1# $aInconnu\n359 1# $bRien\n"
    )
    report = library.take(folder({"1.txt": donors}), credit="BM de Lille")
    assert outcomes(report) == {
        "added": ["volcans", "banque"],
        "summary": ["volcans"],
        "repeated": ["volcans"],
        "unmatched": ["Inconnu"],
    }
    volcans, banque = library.addition("volcans"), library.addition("banque")
    assert volcans.tables == [Table([TableEntry("Etna", "5", children=[TableEntry("Lave", "6")])], "Tome 1")]
    assert (volcans.summary, banque.summary) == ("Du feu.", "")
    assert volcans.credit == "Source du sommaire\xa0: BM de Lille"
    assert banque.tables[0].entries[0] == TableEntry("Risk", info="Shelagh")
    assert library.found("géologie") == []


def test_onix_gives_a_table_or_only_a_summary(library, folder):
    product = "<product><b005>{}</b005><othertext><d102>{}</d102><d104>{}</d104></othertext></product>"
    products = product.format(BANQUE, "04", "<p>1 Risks</p><p>1.1 Loans</p><p>2 Rules</p>")
    products += product.format(VOLCANS, "01", "Des cendres.")
    report = library.take(folder({"feed.xml": f"<ONIXmessage>{products}</ONIXmessage>"}))
    assert outcomes(report) == {"added": ["banque"], "no_table": ["volcans"], "summary": ["volcans"]}
    assert [entry.title for entry in library.addition("banque").tables[0].entries[0].children] == ["1.1 Loans"]
    assert library.found("cendres") == ["volcans"]


def test_a_librarians_table_is_replaced_only_on_request(library, folder):
    assert outcomes(library.take(folder({"volcans.txt": TABLE}))) == {"added": ["volcans"]}
    again = library.take(folder({}))
    assert (outcomes(again), again.generation) == ({"unchanged": ["volcans"]}, None)
    assert outcomes(library.take(folder({"volcans.txt": OTHER_TABLE}))) == {"replaced": ["volcans"]}
    contents.add(library.folder, library.settings, {"volcans": CORRECTED})
    donor = f"001 a\n010 ## $a{VOLCANS}\n200 1# $aVolcans\n330 ## $aDu feu.\n"
    library.take(folder({"donor.txt": donor}) / "donor.txt")
    sent = folder({}) / "volcans.txt"
    assert outcomes(library.take(sent)) == {"kept_librarian": ["volcans"]}
    assert library.found("corrigé feu") == ["volcans"]
    assert outcomes(library.take(sent, replace=True)) == {"replaced": ["volcans"]}
    assert library.found("stromboli feu") == ["volcans"]


def test_a_correction_made_during_the_import_is_kept(library, folder):
    def correct(stage, _done, _total):
        if stage == "reading":
            contents.add(library.folder, library.settings, {"volcans": CORRECTED})

    orders = Orders([str(folder({"volcans.txt": TABLE}))])
    report = import_tables(library.folder, library.settings, orders, correct)
    assert outcomes(report) == {"kept_librarian": ["volcans"]}


def test_the_isbn_of_a_set_gives_no_volume_anothers_table(build, folder):
    def volume(number, isbn, table=""):
        return f"001 t{number}\n010 ## $a{VOLCANS}\n010 ## $a{isbn}\n200 1# $aHistoire$hTome {number}\n{table}\n"

    library = Library(build(volume(1, BANQUE) + volume(2, ABEILLES)))
    donors = volume(3, "9780306406157", "359 1# $bRome\n") + volume(2, ABEILLES, "359 1# $bAthènes\n")
    report = library.take(folder({"donors.txt": donors, f"{VOLCANS}.txt": TABLE}))
    assert (outcomes(report)["added"], report.counts["ambiguous"]) == (["t2"], 2)
    first_volume_only = Library(build(volume(1, BANQUE)))
    assert outcomes(first_volume_only.take(folder({}) / "donors.txt")).keys() == {"ambiguous"}


def test_a_missing_path_changes_nothing(library, folder):
    with pytest.raises(InputError, match="absent"):
        library.take(folder({"volcans.txt": TABLE}), "absent")
    assert library.addition("volcans") is None


def test_the_command_reports_and_fails_if_nothing_is_readable(library, folder):
    def run(*arguments):
        where = ["--index", library.folder, "--config", library.folder.parent / "config.toml"]
        return CliRunner().invoke(main, ["contents", "import", *map(str, [*arguments, *where])])

    assert run(folder({"banque.txt": BINARY})).exit_code == 1
    result = run(folder({"volcans.txt": TABLE}))
    assert result.exit_code == 0
    assert "Tables added (1)" in result.stdout and "volcans Les volcans" in result.stdout
    assert json.loads(run(folder({}), "--json").stdout)["counts"]["unchanged"] == 1
    assert "lookup.url" in run().stderr
