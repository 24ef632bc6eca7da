import dataclasses
import inspect
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import msgspec
import pytest

import opac
from indexer.settings.model import load_settings
from indexer.support.i18n import language
from opac.search.request.extras import Extras
from opac.search.request.state import SearchState
from opac.web.app import create_app


@pytest.fixture(scope="module")
def client(sample_index):
    return create_app(sample_index, load_settings()).test_client()


@pytest.mark.parametrize(
    ("arguments", "query"),
    [
        ({}, ""),
        ({"q": "camus", "field": "author", "sort": "date", "page": 2, "size": 2}, "q=camus&field=author&sort=date&page=2&size=2"),
        ({"filters": {"language": ["eng", "spa"]}, "year_from": 1950}, "filter=language:eng&filter=language:spa&year_from=1950"),
        ({"excludes": {"language": "fre"}, "year_to": 2000, "group": "work"}, "exclude=language:fre&year_to=2000&group=work"),
        ({"q": "vélos", "references": False}, "q=vélos&references=off"),
        ({"q": "sports", "narrower": True}, "q=sports&narrower=on"),
    ],
)  # fmt: skip
def test_a_search_is_that_of_the_route(sample_index, client, arguments, query):
    results = opac.open(sample_index, language="es").search(**arguments)
    assert msgspec.json.encode(results) == client.get(f"/api/v1/search?lang=es&{query}").data
    assert language.get() == "en"


def test_search_takes_every_parameter():
    taken = list(inspect.signature(opac.Catalogue.search).parameters)[1:]
    assert taken == [field.name for read in (SearchState, Extras) for field in dataclasses.fields(read)]


def test_a_record_is_that_of_the_route(sample_index, client):
    catalogue = opac.open(str(sample_index))
    assert msgspec.json.encode(catalogue.record("noces")) == client.get("/api/v1/records/noces").data
    assert catalogue.record("none") is None


def test_threads_share_a_catalogue_and_its_language(sample_index):
    catalogue = opac.open(sample_index, language="en")
    with ThreadPoolExecutor(4) as pool:
        answers = list(pool.map(catalogue.search, ["camus"] * 8))
    assert answers == [catalogue.search("camus")] * 8
    assert answers[0].facets["language"][0].label == "French"


def test_building_with_authorities_and_settings(tmp_path):
    index, records, terms, config = (tmp_path / name for name in ("index", "records.txt", "terms.txt", "site.toml"))
    records.write_text("001 ab\n200 1# $aRouler\n606 ## $aBicyclettes\n995 ## $bMED\n", "utf-8")
    terms.write_text("Vélos voir Bicyclettes\n", "utf-8")
    config.write_text('[codes]\nlibrary.MED = "Centrale"\n', "utf-8")
    assert opac.build(index, [records], authorities=terms, config=config).indexed == 1
    opac.build(index, records, keep_authorities=True)
    catalogue = opac.open(index, config=config)
    assert [value.label for value in catalogue.search("vélos").facets["library"]] == ["Centrale"]

    records.write_text("001 cd\n200 1# $aMarcher\n", "utf-8")
    assert opac.update(index, records).records == 2
    with pytest.raises(opac.SommaireError, match="would shrink"):
        opac.build(index, records, language="en")
    assert opac.update(index, delete="ab").deleted == 1
    assert [hit.id for hit in catalogue.search().hits] == ["cd"]


def test_mistakes_are_named(tmp_path, sample_index):
    for mistake, named in (
        (lambda: opac.open(tmp_path / "nowhere"), "nowhere"),
        (lambda: opac.open(sample_index, config=tmp_path / "absent.toml"), "absent.toml"),
        (lambda: opac.open(sample_index, language="de"), "language"),
        (lambda: opac.open(sample_index).search(filters={"colour": "red"}), "filter"),
        (lambda: opac.open(sample_index).search(page=0), "page"),
        (lambda: opac.build(tmp_path / "index", tmp_path / "absent.mrc"), "absent.mrc"),
    ):
        with pytest.raises(opac.SommaireError, match=named):
            mistake()


def test_importing_is_cheap_and_searching_needs_no_flask(sample_index):
    script = """
import sys, opac
print(*{"numpy", "pymarc", "babel", "lxml", "click"} & set(sys.modules), end="")
catalogue = opac.open(sys.argv[1])
assert catalogue.record(catalogue.search("camus").hits[0].id)
print(*{"flask", "werkzeug", "whoosh"} & set(sys.modules), end="")
"""
    assert subprocess.check_output([sys.executable, "-c", script, sample_index], text=True, timeout=60) == ""
