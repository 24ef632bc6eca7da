from click.testing import CliRunner

from indexer.settings.model import load_settings
from opac.cli import main
from opac.web.app import create_app

RECORD = """001 m1
040 ## $aItalie$cBologne$dFlandre$xArtois$pNéerlandais
041 ## $alat$zpicard
044 ## $l15$mdernier$nvers 1480
045 ## $agrisaille$nabondant
090 ## $cBN$dMSS$aLatin 9474$jmicrofilm
245 1# $aGrandes heures
308 ## $tlicorne$eBriquet
310 ## $aTours$cMs 12
319 ## $azqundefined
590 ## $azqlocal
860 ## $p12v$lfrontispice
860 ## $a48r$1600
"""
WORDS = """Italie Bologne Flandre Artois Néerlandais picard 15 dernier 1480 grisaille abondant 9474 microfilm licorne
Briquet 12v frontispice 48r"""


def test_a_manuscript_is_found_by_all_that_describes_it_and_shows_it(tmp_path):
    (tmp_path / "export.txt").write_text(RECORD, "utf-8")
    folder = tmp_path / "catalogue"
    arguments = ["index", str(tmp_path / "export.txt"), "--profile", "intermarc", "--index", str(folder)]
    assert CliRunner().invoke(main, arguments).exit_code == 0
    client = create_app(folder, load_settings()).test_client()
    page = client.get("/record/m1").text

    def total(**query):
        return client.get("/api/v1/search", query_string=query).json["total"]

    assert [word for word in [*WORDS.split(), "Latin 9474"] if word not in page or total(q=word) != 1] == []
    assert total(q="BN MSS Latin 9474") == total(filter="language:lat") == total(filter="library:BN") == 1
    assert "Tours" in (fields := client.get("/marc/m1").text) and "zq" not in fields
