import pytest

from indexer.generations.changes.update import update
from indexer.settings.model import load_settings
from opac.search.browse.nearby import editions
from opac.search.browse.relatives import relatives
from tests.conftest import Shelf

ARTICLE = "LDR 00000naa0#2200000###450#"
MARC21 = "LDR 00000nam#a2200000#a#4500"
RECORDS = f"""
001 issue
200 1# $aLa Salamandre$hN° 12
995 ## $bCDI$kP SAL 12$o0$91

{ARTICLE}
001 owls
200 1# $aLes chouettes
463 #1 $0issue$tLa Salamandre$vN° 12, p. 4-9

{ARTICLE}
001 untitled
200 1# $aLes loutres
463 #1 $0issue$vp. 10

{ARTICLE}
001 foreign
200 1# $aLes castors
463 #1 $0issue$tCahiers du fleuve$vp. 3

{ARTICLE}
001 by_title
200 1# $aLes martres
463 #1 $tLa Salamandre$x1234-5679$vN° 12, p. 20-22

{ARTICLE}
001 other_issue
200 1# $aLes lynx
463 #1 $tLa Salamandre$vN° 13, p. 12

LDR 00000nas0#2200000###450#
001 journal
011 ## $a1234-5679
200 1# $aLa Salamandre

001 secret
200 1# $aBulletin retiré
955 ## $n1
995 ## $bCDI$kP RET$o0$92

{ARTICLE}
001 orphan
200 1# $aLes hérons
463 #1 $0secret$vp. 1

001 first
200 1# $aSermons
481 #1 $1001second$12001 $aOraisons
995 ## $bBM$kFA 7$o0$93

001 second
200 1# $aOraisons

{MARC21}
001 box
245 00 $aCoffret des saisons.
774 08 $tHiver$w(XX)41
852 ## $bMAIN$hBOX 1

{MARC21}
001 winter
035 ## $a(XX)41
245 00 $aHiver.

{MARC21}
001 tides
245 00 $aMarées.
501 ## $aRelié avec : Courants / Paul Rey. Brest, 1850.
852 ## $bMAIN$hRES 5

{MARC21}
001 currents
245 00 $aCourants.
501 ## $aWith: Roy, Anne. Marées. Brest, 1849.

{ARTICLE}
001 column1
200 1# $aBillet d'humeur
700 #1 $aRoy$bAnne
463 #1 $tGazette$vn° 1

{ARTICLE}
001 column2
200 1# $aBillet d'humeur
700 #1 $aRoy$bAnne
463 #1 $tGazette$vn° 2
"""


@pytest.fixture(scope="module")
def catalogue(shelf):
    return shelf(RECORDS)


def linked(catalogue, record_id):
    found = relatives(catalogue.searcher, catalogue.searcher.record(record_id))
    ids = [one.id for one in found.relations + found.parts if one.id] + list(found.part_targets.values())
    return ids, found.holder and found.holder.id


@pytest.mark.parametrize(
    ("record_id", "ids", "holder"),
    [
        ("owls", ["issue"], "issue"),
        ("untitled", ["issue"], "issue"),
        ("issue", ["owls", "by_title", "untitled"], None),
        ("by_title", ["issue"], "issue"),
        ("other_issue", ["journal"], None),
        ("foreign", [], None),
        ("orphan", [], None),
        ("first", ["second"], None),
        ("second", ["first"], "first"),
        ("box", ["winter"], None),
        ("winter", ["box"], "box"),
        ("currents", ["tides"], "tides"),
    ],
)
def test_links_go_both_ways(catalogue, record_id, ids, holder):
    assert linked(catalogue, record_id) == (ids, holder)


@pytest.mark.parametrize(("words", "call_number"), [("chouettes", "P SAL 12"), ("hiver", "BOX 1"), ("hérons", "")])
def test_a_hit_shows_its_hosts_copy(catalogue, words, call_number):
    assert catalogue.search(words).hits[0].call_number == call_number


def test_a_column_has_no_other_editions(catalogue):
    assert editions(catalogue.searcher, catalogue.searcher.record("column1"), 5) == []


@pytest.mark.parametrize(("field", "call_number"), [("", "MAG 12"), ("955 ## $n1\n", "")])
def test_an_update_of_the_host_alone_reaches_its_parts(build, tmp_path, field, call_number):
    folder = build(RECORDS)
    changed = tmp_path / "changed.txt"
    changed.write_text(f"001 issue\n200 1# $aLa Salamandre$hN° 12\n{field}995 ## $bCDI$kMAG 12$o0$91\n", "utf-8")
    update(folder, [changed], load_settings(folder.parent / "config.toml"))
    assert Shelf(folder).search("chouettes").hits[0].call_number == call_number


def test_a_hidden_copy_is_not_shown_through_a_part(shelf):
    records = RECORDS.replace("P SAL 12$o0$91", "P SAL 12$o0$91\n995 ## $bBM$kMAG 12$o1$94")
    catalogue = shelf(records, config='[profiles.unimarc.hide]\nlibrary = ["CDI"]\n')
    assert catalogue.search("chouettes").hits[0].call_number == "MAG 12"
    holder = relatives(catalogue.searcher, catalogue.searcher.record("owls")).holder
    assert [copy.call_number for copy in holder.items] == ["MAG 12"]
