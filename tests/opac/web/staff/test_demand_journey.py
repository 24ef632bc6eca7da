"""In a browser: a manager switches counting on and gives an address, a patron searches, and the manager reads."""

import re

import pytest
from playwright.sync_api import expect

from opac.library.searches import Searches
from tests.opac.web.lab.conftest import PASSWORD
from tests.opac.web.staff.desk import Desk, records, wait_for
from tests.opac.web.staff.test_journey import audit_on_a_phone
from tests.opac.web.staff.test_setup import SETTINGS, on_loopback


@pytest.fixture
def desk(build):
    return Desk(build(records(3)))


@pytest.fixture
def server(desk):
    with on_loopback(desk.client.application) as url:
        yield url


def test_from_a_patrons_search_to_a_purchase_to_consider(tab, desk):
    page, patron = tab(360), tab(360)
    page.goto("/staff")
    page.fill("[name=name]", "alice")
    page.fill("[name=password]", PASSWORD)
    page.keyboard.press("Enter")
    page.get_by_role("heading", name="Savoir ce que cherche le public").click()
    page.get_by_role("button", name="Compter toutes les recherches").click()
    page.wait_for_url("**/staff/searches")
    page.goto(SETTINGS)
    page.get_by_label("Adresse pour les questions").fill("accueil@example.org")
    page.get_by_role("button", name="Enregistrer les réglages").click()
    expect(page.get_by_role("status")).to_be_visible()

    def search(words):
        patron.fill("[name=q]", words)
        patron.press("[name=q]", "Enter")
        patron.wait_for_url(f"**/search?q={words}*")

    patron.goto("/")
    search("jardin")
    patron.reload()
    patron.get_by_role("link", name="Jardin 1").click()
    patron.get_by_role("link", name="Retour aux résultats").click()
    patron.wait_for_url("**/search?*")
    search("licorne")
    purchase = patron.get_by_role("link", name="Suggérer cet achat")
    expect(purchase).to_have_attribute("href", re.compile(r"^mailto:accueil@example\.org\?subject=.*licorne"))
    audit_on_a_phone(patron)

    wait_for(lambda: Searches(desk.folder, 90).failures(1))
    page.goto("/staff/searches")
    expect(page.locator(".tallies dd")).to_have_text(["2", re.compile(r"50\s%")])
    whole, failed = (bar.bounding_box()["height"] for bar in page.locator(".chart rect").all()[-2:])
    assert failed == pytest.approx(whole / 2, abs=2)
    audit_on_a_phone(page)
    page.get_by_role("button", name="Écarter").click()
    expect(page.locator("#purchases")).to_contain_text("Rien à envisager")
