"""A manager says which private field holds the copies, and patrons see those subfields only."""

import threading

import pytest
from playwright.sync_api import expect
from werkzeug.serving import make_server

from indexer.generations.upkeep.backup import backup, restore
from indexer.settings.model import load_settings
from indexer.settings.stored import change, stored
from indexer.support.errors import ConfigError
from opac.web.app import create_app
from tests.opac.web.lab.conftest import PASSWORD
from tests.opac.web.staff.desk import Desk, records
from tests.opac.web.staff.test_journey import audit_on_a_phone

PAGE = "/staff/settings/copies"
CONFIRM = "Confirm and publish these copies"
WARNING = "Copies that are not shown"
SERIALS = "".join(
    f"001 s{n}\n200 1# $aRevue {n}\n991 ## $aSECRET$b2011{n}\n"
    f"947 ## $g(19{n}) -....$hValbonne$i{'Grenier' if n % 2 else 'Cave'}$jPER {n}$kEn rayon$mZ$xSECRET de Léa\n\n"
    for n in range(10, 22)
)
ROUTES = ("/record/s11", "/marc/s11", "/api/v1/records/s11", "/export/records?id=s11&format=marcxml")
CHOSEN = ("(1911) -", "Valbonne", "Grenier", "PER 11")


def published(client):
    """For each public route, the texts of the private fields that it gives."""
    return {tuple(text for text in (*CHOSEN, "SECRET") if text in client.get(route).text) for route in ROUTES}


def status(desk):
    return desk.client.get("/api/v1/records/s11").json["items"][0]["status"]


@pytest.fixture
def desk(build):
    return Desk(build(SERIALS))


@pytest.fixture
def server(build):
    desk = Desk(build(records(1)))
    running = make_server("127.0.0.1", 0, desk.client.application, threaded=True)
    threading.Thread(target=running.serve_forever, daemon=True).start()
    yield f"http://127.0.0.1:{running.port}"
    running.shutdown()
    running.server_close()


def test_from_an_import_to_the_holdings_in_a_browser(tab):
    page = tab(360)
    page.goto("/staff")
    page.fill("[name=name]", "alice")
    page.fill("[name=password]", PASSWORD)
    page.keyboard.press("Enter")
    export = {"name": "revues.txt", "mimeType": "text/plain", "buffer": SERIALS.encode()}
    page.get_by_label("Fichiers de notices").set_input_files(export)
    page.get_by_role("button", name="Importer les notices").click()
    page.get_by_role("link", name="Indiquer où sont les exemplaires").click(timeout=60_000)
    audit_on_a_phone(page)
    assert "PER 11" not in page.request.get("/record/s11").text()
    page.get_by_role("button", name="Confirmer et publier").click()
    expect(page.get_by_text("Le traitement est terminé.")).to_be_visible(timeout=60_000)
    page.goto("/record/s11")
    for text in CHOSEN:
        expect(page.locator("main")).to_contain_text(text)


def test_only_what_is_confirmed_is_public_until_it_is_undone(desk, tmp_path):
    assert "This is a guess" in desk.get(PAGE).text
    assert published(desk.client) == {()}
    desk.press(CONFIRM).outcome()
    assert published(desk.client) == {CHOSEN}
    assert status(desk) == "available"

    desk.upload(SERIALS, kind="index")
    assert WARNING not in desk.outcome()
    settings = load_settings(desk.folder.parent / "config.toml")
    backup(desk.folder, settings, tmp_path / "backup.zip")
    restore(tmp_path / "restored", settings, tmp_path / "backup.zip")
    assert stored(tmp_path / "restored") == stored(desk.folder)
    assert published(create_app(tmp_path / "restored", settings).test_client()) == {CHOSEN}

    desk.get(PAGE).press("Make the field private again").press("Make the field private again").outcome()
    assert published(desk.client) == {()}


def test_a_status_code_takes_a_meaning_while_its_subfield_is_chosen(desk):
    desk.get(PAGE).press(CONFIRM, **{"unimarc/947:k": "", "unimarc/947:m": "status"}).outcome()
    assert not status(desk)
    desk.get("/staff/settings/labels").press("Save the labels", **{"status:unimarc/field_947/m/Z": "reference"})
    desk.outcome()
    assert status(desk) == "reference"
    assert ">Z<" in desk.client.get(ROUTES[-1]).text
    desk.get(PAGE).press(CONFIRM, **{"unimarc/947:k": "status", "unimarc/947:m": ""}).outcome()
    assert ">Z<" not in desk.client.get(ROUTES[-1]).text


@pytest.mark.parametrize(
    ("sent", "said"),
    [
        ({"unimarc/947:x": "run"}, "one subfield only"),
        ({f"unimarc/947:{code}": "" for code in "ghijk"}, "at least one"),
        ({"field": "unimarc/200"}, "no longer be chosen"),
    ],
)
def test_a_wrong_choice_is_refused(desk, sent, said):
    assert said in desk.get(PAGE).press(CONFIRM, **sent).text
    assert stored(desk.folder) == {}


def test_a_choice_that_is_not_applied_yet_is_said_to_wait(desk):
    with pytest.raises(ConfigError):
        change(desk.folder, "profiles.copy_fields", {"unimarc/947": {"call_number": "jx"}})
    change(desk.folder, "profiles.copy_fields", {"unimarc/947": {"call_number": "j"}})
    assert "once the catalogue is indexed again" in desk.get(PAGE).text


def test_the_settings_file_wins(build):
    desk = Desk(build(SERIALS, config="profiles.unimarc.fields.947 = false"))
    change(desk.folder, "profiles.copy_fields", {"unimarc/947": {"call_number": "j"}})
    desk.get("/staff").press("Reindex now").outcome()
    assert published(desk.client) == {()}
