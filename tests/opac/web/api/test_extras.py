"""A program chooses its facets, and does without explanations."""

import pytest

import opac
from opac.search.request.state import BadRequest

SEARCH = "/api/v1/search?q=camus&filter=type:book"


@pytest.mark.parametrize(
    ("asked", "names"),
    [
        ("facets=year,author", ["author", "year"]),
        ("facets=year&facets=+author,,year", ["author", "year"]),
        ("facets=type", ["type"]),
        ("facets=none", []),
    ],
)
def test_only_the_named_facets_are_counted(sample, asked, names):
    whole = sample.get(SEARCH).json
    assert all(whole["facets"][name] for name in names)
    assert sample.get(f"{SEARCH}&{asked}").json == whole | {"facets": {name: whole["facets"][name] for name in names}}


@pytest.mark.parametrize("query", ["q=camus", "q=peste+zzzz", "q=comment+réparer+les+bicyclettes+?&related=on"])
def test_unexplained_hits_are_the_same_hits(sample, query):
    whole = sample.get(f"/api/v1/search?{query}&facets=&explain=").json
    assert whole["facets"]
    assert whole["hits"][0]["matches"]
    bare = sample.get(f"/api/v1/search?{query}&explain=off").json
    assert bare == whole | {"headings": [], "hits": [hit | {"matches": []} for hit in whole["hits"]]}


@pytest.mark.parametrize("names", ["colour", "none,author", "work"])
def test_a_wrong_facet_is_refused_with_the_right_ones(sample, names):
    refused = sample.get(f"{SEARCH}&facets={names}&lang=en")
    assert refused.status_code == 400
    assert "“none”, or some of these names with commas between them: type, carrier," in refused.json["error"]


def test_pages_ignore_them_like_any_unknown_parameter(sample):
    page = sample.get("/search?q=camus&facets=none&explain=off").text
    unknown = sample.get("/search?q=camus&colour=none&shape=off").text
    assert page == unknown.replace("colour=none", "facets=none").replace("shape=off", "explain=off")


def test_the_python_interface_takes_them(sample_index):
    catalogue = opac.open(sample_index)
    results = catalogue.search("camus", facets=["year", "author"], explain=False)
    assert (list(results.facets), results.hits[0].matches) == (["author", "year"], [])
    assert catalogue.search("camus", facets=[]).facets == {}
    with pytest.raises(BadRequest, match="facets"):
        catalogue.search(facets="colour")


def test_without_explanations_no_help_is_worked_out(sample):
    assert sample.get("/api/v1/search?q=camsu").json["suggestions"]
    assert sample.get("/api/v1/search?q=camsu&explain=off").json["suggestions"] == []
