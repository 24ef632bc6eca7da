"""A manager hides a location or a status, and no public route gives its copies."""

import pytest

from indexer.generations.changes.rebuild import rebuild, reindex
from indexer.generations.upkeep.backup import backup, restore
from indexer.settings.model import load_settings
from indexer.settings.stored import change, stored, with_stored
from indexer.support.errors import ConfigError
from opac.web.app import create_app
from tests.opac.availability import conftest
from tests.opac.web.staff.desk import Desk

system = conftest.system

LABELS = "/staff/settings/labels"
RECORDS = """
001 1
200 1# $aChat perché
995 ## $91$bANNEX$eSTORE$kSECRET 1$o0
995 ## $92$bMED$eOPEN$kA 1$o0
995 ## $93$bMED$eOPEN$kSECRET 2$o0$21

001 2
200 1# $aChat secret
995 ## $96$bMED$eOPEN$kA 2$o0$21
995 ## $94$bANNEX$eSTORE$kSECRET 3$o0

001 3
200 1# $aChat sans exemplaire

001 5
200 1# $aDunes
995 ## $97$bMED$eOPEN$kA 3$o0
"""
ITEM = """<item><simpleavailability><availabilitystatus>available</availabilitystatus>
<itemcallnumber>{}</itemcallnumber></simpleavailability></item>"""
ITEMS = "".join(map(ITEM.format, ("SECRET 1", "A 1", "SECRET 2")))
ANSWER = f'<collection><record><bibliographic id="1"/><items>{ITEMS}</items></record></collection>'
ROUTES = (
    "/search?q=chat",
    "/search/facet/library?q=chat",
    "/record/1",
    "/marc/1",
    "/api/v1/search?q=chat",
    "/api/v1/records/1",
    "/export/search?q=chat&format=csv",
    "/export/records?id=1&id=2&format=marcxml",
    "/feed?q=chat",
    "/browse/titles",
    "/record/5",  # Its neighbours on the shelf.
    "/sru?operation=searchRetrieve&version=1.2&query=chat&recordSchema=marcxml",
    "/oai?verb=ListRecords&metadataPrefix=marcxchange",
    "/availability?id=1&id=2&copies=on",
)
HIDE = {"hide:location:STORE": "on", "hide:status:unimarc/koha/2/1": "on"}


def leaking(client):
    """The routes that name a hidden copy, its branch, or the record that has no other."""
    answers = {route: client.get(route) for route in ROUTES}
    assert {route for route, answer in answers.items() if answer.status_code != 200} == set()
    marks = ("SECRET", "ANNEX", "STORE", "Chat secret")
    return [route for route, answer in answers.items() if any(mark in answer.text for mark in marks)]


def ticked(desk):
    return desk.get(LABELS).page.xpath("//input[@checked]/@name")


@pytest.fixture
def desk(build, system):
    system.answer = ANSWER
    config = f'library.availability_url = "{system.url}/ilsdi.pl"'
    return Desk(build(RECORDS, config=config))


def test_hidden_copies_leave_every_route_and_come_back(desk):
    assert leaking(desk.client) == list(ROUTES)
    desk.get(LABELS).press("Save the labels", **HIDE)
    assert "finished" in desk.outcome()
    assert leaking(desk.client) == []
    assert "A 1" in desk.client.get(ROUTES[-1]).json["1"]["copies"]
    assert (desk.total("chat"), desk.client.get("/record/2").status_code) == (2, 404)
    assert ticked(desk) == list(HIDE) and "still public" not in desk.text
    assert "STORE 2 copies" in " ".join(desk.page.text_content().split())

    desk.press("Save the labels", **{"hide:location:STORE": ""})
    assert "finished" in desk.outcome()
    assert desk.total("chat") == 3 and "SECRET 2" not in desk.client.get("/record/1").text
    assert ticked(desk) == ["hide:status:unimarc/koha/2/1"]


def test_the_page_says_when_a_choice_is_not_in_force(desk):
    change(desk.folder, "profiles.hide", {"location:STORE": "hidden", "status:unimarc/koha/o/GONE": "hidden"})
    assert ticked(desk) == ["hide:location:STORE", "hide:status:unimarc/koha/o/GONE"]
    assert "still public" in desk.text
    desk.press("Reindex now").outcome()
    assert "still public" not in desk.get(LABELS).text
    change(desk.folder, "profiles.hide", None)
    assert "still hidden" in desk.get(LABELS).text


def test_the_choice_outlives_an_import_and_a_backup(desk, tmp_path):
    desk.get(LABELS).press("Save the labels", **HIDE).outcome()
    desk.upload("001 4\n200 1# $aChat neuf\n995 ## $95$eSTORE$kSECRET 4\n", kind="update")
    assert "finished" in desk.outcome() and desk.total("chat") == 2
    settings = load_settings(desk.folder.parent / "config.toml")
    backup(desk.folder, settings, tmp_path / "backup.zip")
    restore(tmp_path / "restored", settings, tmp_path / "backup.zip")
    assert stored(tmp_path / "restored") == stored(desk.folder) != {}
    assert leaking(create_app(tmp_path / "restored", settings).test_client()) == []


@pytest.mark.parametrize("text", ["{", '{"format": 1, "values": {"profiles.hide": 3}}'])
def test_damaged_settings_never_publish_what_they_hid(build, text):
    folder = build(RECORDS)

    def settings():
        return with_stored(load_settings(folder.parent / "config.toml"), folder)

    change(folder, "profiles.hide", {"location:STORE": "hidden"})
    reindex(folder, settings())
    (folder / "site.json").write_text(text)
    with pytest.raises(ConfigError, match=r"site\.json"):
        reindex(folder, settings())
    with pytest.raises(ConfigError, match=r"site\.json"):
        rebuild(folder, [folder.parent / "records.txt"], settings(), force=True)
    (folder / "site.json").unlink()
    assert reindex(folder, settings()).suppressed == 0
