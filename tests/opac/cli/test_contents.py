import json
from pathlib import Path

import pytest
from lxml import etree

from indexer.settings.model import load_settings
from opac.web.app import create_app

BOOK = "001 a\n010 ## $a978-2-07-036822-8\n200 1# $aLes volcans\n830 ## $ainterne"


@pytest.fixture(autouse=True)
def _catalogue(opac):
    Path("export.txt").write_text(f"{BOOK}\n\n001 b\n200 1# $aLa cuisine", "utf-8")
    Path("one.txt").write_text("1. Le magma ..... 7\n2. Pompéi ..... 21\n3. Le Vésuve ..... 30\n", "utf-8")
    Path("two.txt").write_text("1. La lave ..... 5\n2. L’Etna ..... 12\n3. Le Stromboli ..... 30\n", "utf-8")
    opac("index", "export.txt")


def answer(opac, *arguments):
    return json.loads(opac(*arguments, "--json").stdout)


def test_volumes_are_added_one_by_one_and_taken_back_together(opac):
    for volume, file in (("1", "two.txt"), ("2", "two.txt"), ("1", "one.txt")):
        assert answer(opac, "contents", "add", "a", file, "--volume", volume)["published"]
    tables = answer(opac, "show", "a")["toc"]
    assert [(table["volume"], table["entries"][0]["page"]) for table in tables] == [("1", "7"), ("2", "5")]
    assert "a  Les volcans  [shown]" in opac("contents", "list").stdout
    assert "Stromboli" in opac("export", "--format", "marcxml").stdout
    assert "Stromboli" not in opac("export", "--format", "marcxml", "--without-additions").stdout
    opac("contents", "remove", "a")
    assert answer(opac, "show", "a")["toc"] == []
    assert "No table of contents was added to record a" in opac("contents", "remove", "a").stderr


def test_an_orphan_is_listed_and_attached(opac):
    opac("contents", "add", "a", "one.txt")
    opac("update", "--delete", "a")
    (orphan,) = answer(opac, "contents", "list", "--orphans")["additions"]
    assert (orphan["origin"], orphan["isbns"]) == ("one.txt", ["9782070368228"])
    opac("contents", "attach", orphan["key"], "b")
    assert [hit["id"] for hit in answer(opac, "search", "magma")["hits"]] == ["b"]


def test_the_export_says_where_a_long_record_went(opac):
    lines = (f"{number}. Une éruption du volcan, parmi tant d’autres ..... {number}" for number in range(1, 990))
    Path("long.txt").write_text("\n".join(lines), "utf-8")
    for volume in "12":
        opac("contents", "add", "a", "long.txt", "--volume", volume)
    assert "written to back.mrc.xml: a." in opac("contents", "export", "back.mrc").stderr
    assert etree.parse("back.mrc.xml").xpath("string(//*[@tag='830'])") == "interne"


@pytest.mark.parametrize(
    "address",
    [
        "/record/a",
        "/export/search?q=volcans&format=marcxml",
        "/sru?operation=searchRetrieve&version=1.2&query=volcans",
        "/oai?verb=ListRecords&metadataPrefix=marcxchange",
    ],
)
def test_public_routes_show_the_table_and_not_where_it_came_from(opac, address):
    opac("contents", "add", "a", "one.txt")
    text = create_app(Path("catalogue"), load_settings()).test_client().get(address).text
    assert "Le magma" in text
    assert "one.txt" not in text
