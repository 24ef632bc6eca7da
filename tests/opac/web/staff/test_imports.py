"""What the staff pages say of an import is true, and a bad one can be undone."""

import pytest

from indexer.schema import FIELDS
from opac.web.staff.indexing import UNWEIGHTED_FIELDS
from tests.opac.web.staff.desk import Desk, records


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        ("", "update"),
        ("Titre;Auteur\n", "update"),
        ("Titre;Auteur\n;Zola\n", "update"),
        ("001 v\n250 ## $aBicyclettes\n", "update"),
        ("", "index"),
    ],
)
def test_a_file_with_nothing_to_import_is_no_success(build, content, kind):
    desk = Desk(build(records(2)))
    text = desk.upload(content, "rien.csv", kind=kind).outcome()
    assert desk.jobs.current().state == "failed" and desk.total() == 2
    assert "finished" not in text and "publish it all the same" not in text


def test_an_import_is_undone_from_the_history_after_reindexing(build):
    desk = Desk(build(records(2)))
    assert "No library system’s own layout" in desk.upload(records(5), "mauvais.txt").outcome()
    for _again in range(2):
        assert "layout of copies" not in desk.get("/staff").press("Reindex now").outcome()
    assert "The state before: Partial update (mauvais.txt)" in desk.get("/staff").text
    (row,) = desk.get("/staff/history").page.xpath("//tr[contains(., 'mauvais.txt')]")
    assert [cell.text_content().strip() for cell in row.xpath("td")[:2]] == ["Partial update mauvais.txt", "2"]
    assert "Generation 1 is now live" in desk.get(row.xpath(".//a/@href")[0]).press("Make live").text
    assert desk.total() == 2


def test_a_record_s_indexing_is_shown_in_plain_words(build):
    assert UNWEIGHTED_FIELDS.keys() == {name for name, field in FIELDS.items() if not field.label}
    desk = Desk(build("001 a\n200 1# $aÉté\n517 1# $aLa belle saison"))
    text = desk.get("/staff/record?id=a").text
    assert "Title that is not displayed" in text and "_title" not in text and "UNIMARC" in text
