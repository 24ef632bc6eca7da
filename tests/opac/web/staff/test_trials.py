"""A reference made for a failed search."""

import pytest

from tests.opac.web.staff.desk import Desk, records


@pytest.fixture
def desk(build):
    return Desk(build(records(2), config="staff.count_failed_searches = true"))


def test_a_reference_says_that_it_will_not_fix_a_title_search(desk):
    desk.search("q=biclou&field=title")
    warning = "does not fix the search “biclou” in “Title”"
    assert warning in desk.get("/staff/searches").press("Add the reference", heading="Bicyclettes").text
    assert desk.total("biclou") == 0
    desk.press("Accept all the same")
    assert desk.total("biclou") == 2
    assert warning in desk.get("/staff/searches").text


def test_its_words_can_be_changed_before_and_after_it_is_accepted(desk):
    desk.search("q=biclou+jardin")
    desk.get("/staff/searches").press("Try it", source="bécane", heading="Bicyclettes")
    assert "which still finds nothing" in desk.text
    desk.press("Try it", source="biclou").press("Accept the reference")
    assert "the search “biclou jardin” finds 2 records" in desk.text
    desk.get(desk.get("/staff/references").link("Change its words")).press("Accept the reference", source="bécane")
    assert (desk.total("biclou"), desk.total("bécane")) == (0, 2)


def test_a_confirmation_is_for_the_words_that_were_tried(desk):
    desk.search("q=biclou&field=title")
    desk.get("/staff/searches").press("Try it", heading="Bicyclettes")
    assert "lone common word" in desk.press("Accept all the same", source="trois").text
    assert not (desk.folder / "accepted.json").exists()


def test_what_was_typed_survives_an_unknown_heading(desk):
    desk.search("q=biclou")
    desk.get("/staff/searches").press("Try it", source="bécane", heading="Bicyclete")
    assert desk.page.xpath("//input[@name='source' or @name='heading']/@value") == ["bécane", "Bicyclete"]
