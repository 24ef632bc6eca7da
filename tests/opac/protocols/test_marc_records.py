import re

from lxml import etree

from indexer.generations.changes.rebuild import rebuild
from indexer.marc.record import MarcRecord
from indexer.settings.model import load_settings
from opac.protocols.marc_records import MARCXCHANGE, marc_element
from opac.web.app import create_app


def test_an_untidy_record_takes_the_shape_of_the_schema():
    fields = [("200", "é\x1faTitre\x1f€x"), ("001", "1"), ("300", "  "), ("301", "Note"), ("2 0", "  \x1fax")]
    element = marc_element(MarcRecord("     nam0é".ljust(24), fields), "unimarc", MARCXCHANGE)
    assert element[0].text == "00000nam0 2200000   450 "
    assert [
        (etree.QName(one).localname, one.get("tag"), [part.get("code") for part in one]) for one in element[1:]
    ] == [
        ("controlfield", "001", []),
        ("datafield", "200", ["a", "?"]),
        ("datafield", "301", ["a"]),
    ]
    assert element[2].get("ind1") == " "


def test_each_oai_metadata_can_be_cut_out(tmp_path):
    (tmp_path / "export.txt").write_text("001 a\n200 1  $a <metadata/>\n\n001 b\n200 1  $a Deux\n")
    rebuild(tmp_path / "c", [tmp_path / "export.txt"], load_settings())
    client = create_app(tmp_path / "c", load_settings()).test_client()
    for prefix in ("oai_dc", "marcxml", "marcxchange"):
        page = client.get(f"/oai?verb=ListRecords&metadataPrefix={prefix}").text
        first, second = map(etree.fromstring, re.findall("<metadata>(.*?)</metadata>", page))
        assert "<metadata/>" in first.itertext()
        assert "Deux" in second.itertext()
