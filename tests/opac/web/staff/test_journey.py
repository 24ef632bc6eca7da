import threading
from functools import partial

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect
from werkzeug.serving import make_server

from tests.opac.web.lab.conftest import PASSWORD
from tests.opac.web.public.test_accessibility import VIOLATIONS
from tests.opac.web.staff.desk import Desk, records


@pytest.fixture
def server(build):
    desk = Desk(build(records(4), config="[staff]\ncount_failed_searches = true\nmax_upload_megabytes = 1"))
    desk.search("q=biclou")
    running = make_server("127.0.0.1", 0, desk.client.application, threaded=True)
    threading.Thread(target=running.serve_forever, daemon=True).start()
    yield f"http://127.0.0.1:{running.port}"
    running.shutdown()
    running.server_close()


def audit_on_a_phone(page):
    page.wait_for_load_state()
    page.evaluate(Axe().axe_script)
    assert page.evaluate(VIOLATIONS) == [], page.url
    assert page.evaluate("document.documentElement.scrollWidth") <= 360, page.url


def test_from_an_import_to_a_reference(tab):
    audit = partial(audit_on_a_phone, page := tab(360))

    def press(name):
        page.get_by_role("button", name=name).click()

    def choose(data):
        files = page.get_by_label("Fichiers de notices")
        files.set_input_files({"name": "export.txt", "mimeType": "text/plain", "buffer": data})
        return files.evaluate("input => input.validationMessage")

    page.goto("/staff")
    page.fill("[name=name]", "alice")
    page.fill("[name=password]", PASSWORD)
    page.keyboard.press("Enter")
    assert choose(bytes(2 << 20)) == "1 Mo au plus."
    assert choose(records(1).encode()) == ""
    audit()
    page.get_by_label("tout le catalogue").check()
    press("Importer les notices")
    expect(page.get_by_role("button", name="Publier quand même")).to_be_visible(timeout=60_000)
    audit()
    press("Publier quand même")
    expect(page.get_by_text("Le traitement est terminé.")).to_be_visible(timeout=60_000)
    for address in ("progress", "history", "references", "record?id=r0", "searches"):
        page.goto(f"/staff/{address}")
        audit()
    page.fill("[name=heading]", "bicy")
    page.get_by_role("option", name="Bicyclettes").click()
    expect(page.locator("[name=heading]")).to_have_value("Bicyclettes")
    press("Ajouter le renvoi")
    page.get_by_role("link", name="Renvois").click()
    press("Enregistrer et appliquer")
    expect(page.get_by_text("Le traitement est terminé.")).to_be_visible(timeout=60_000)
    page.goto("/search?q=biclou")
    expect(page.get_by_role("link", name="Jardin 0")).to_be_visible()
