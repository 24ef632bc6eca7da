"""However a reference was made, patrons meet it in the same places."""

import pytest

from opac.search.browse.lists import LISTINGS, browse, starting_key
from opac.search.browse.thesaurus import subject
from opac.search.help.completion import complete
from opac.search.local.accepted import AcceptedReferences
from opac.search.local.references import SeeReference
from tests.conftest import Shelf

RECORDS = """
001 1
200 1# $aÀ deux roues
606 ## $aBicyclettes

001 2
200 1# $aLes ruches
606 ## $aAbeilles
"""


@pytest.fixture(scope="module", params=["vocabulary", "everyday", "accepted"])
def library(request, build):
    if request.param == "vocabulary":
        return Shelf(build(RECORDS, "Biclounes voir Bicyclettes\nBicyclettes"))
    if request.param == "everyday":
        return Shelf(build(RECORDS, config='[wording]\neveryday."Bicyclettes" = ["Biclounes"]'))
    folder = build(RECORDS)
    AcceptedReferences(folder).add(SeeReference("Biclounes", "Bicyclettes"))
    return Shelf(folder)


def test_a_search_follows_it(library):
    assert library.ids("bicloune") == ["1"]


def test_it_completes(library):
    found = complete(library.searcher.lookups, "biclo")
    assert [(one.kind, one.text, one.target, one.count) for one in found] == [
        ("reference", "Biclounes", "Bicyclettes", 1)
    ]


def test_it_corrects_a_slip(library):
    assert [text.lower() for text in library.search("biclounnes").suggestions] == ["biclounes"]


@pytest.mark.parametrize("backwards", [False, True])
def test_it_is_filed_among_the_subjects(library, backwards):
    lookups, subjects = library.searcher.lookups, LISTINGS["subjects"]
    page = browse(lookups, subjects, starting_key(lookups, subjects, "z" if backwards else "a"), backwards)
    assert [(line.label, [target.label for target in line.see]) for line in page.entries] == [
        ("Abeilles", []),
        ("Biclounes", ["Bicyclettes"]),
        ("Bicyclettes", []),
    ]


def test_the_page_of_its_heading_lists_it(library):
    assert subject(library.searcher, "Bicyclettes").concept.variants == ["Biclounes"]
