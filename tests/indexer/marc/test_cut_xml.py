from io import BytesIO

from indexer.marc import marcxml


def test_a_collection_cut_between_two_records_is_reported():
    data = b'<collection><record><controlfield tag="001">a</controlfield></record>\n'
    assert [type(item).__name__ for item in marcxml.read(BytesIO(data), "cut.xml")] == ["Reading", "Rejection"]
