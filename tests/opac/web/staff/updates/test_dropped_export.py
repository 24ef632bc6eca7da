"""A dropped export, in a browser."""

import threading

import pytest
from playwright.sync_api import expect
from werkzeug.serving import make_server

from tests.opac.web.lab.conftest import PASSWORD
from tests.opac.web.staff.desk import records
from tests.opac.web.staff.test_journey import audit_on_a_phone
from tests.opac.web.staff.updates.depot import Depot


@pytest.fixture
def depot(build, monkeypatch):
    return Depot(build(records(4)), monkeypatch)


@pytest.fixture
def server(depot):
    running = make_server("127.0.0.1", 0, depot.client.application, threaded=True)
    threading.Thread(target=running.serve_forever, daemon=True).start()
    yield f"http://127.0.0.1:{running.port}"
    running.shutdown()
    running.server_close()


def test_a_small_export_is_refused_then_confirmed(tab, depot):
    depot.drop("full/export.txt", records(1, "Verger"))
    depot.settle()
    page = tab(360)
    page.goto("/staff")
    page.fill("[name=name]", "alice")
    page.fill("[name=password]", PASSWORD)
    page.keyboard.press("Enter")
    expect(page.get_by_text("Cet export est-il complet")).to_contain_text("de 4 notices à 1")
    audit_on_a_phone(page)
    page.get_by_role("button", name="Publier quand même").click()
    expect(page.get_by_text("Le traitement est terminé.")).to_be_visible()
    page.goto("/staff/history")
    expect(page.get_by_text("Depuis le dossier de dépôt")).to_have_count(2)
    page.goto("/search?q=verger")
    expect(page.get_by_role("link", name="Verger 0")).to_be_visible()
