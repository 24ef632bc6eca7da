"""In a browser, on a phone: writing a page, an announcement and a legal page, and meeting them as a patron."""

from datetime import date, timedelta

import pytest
from msgspec.structs import replace
from playwright.sync_api import expect

from opac.library.accounts import Accounts
from opac.library.pages.store import BLANK, PERSONAL_DATA, Page, Pages
from tests.opac.web.conftest import serving
from tests.opac.web.lab.conftest import PASSWORD
from tests.opac.web.staff.desk import records
from tests.opac.web.staff.test_journey import audit_on_a_phone

HOURS = (
    "# Semaine\n\n| Jour | Heures |\n|---|--:|\n| Mardi | 9 h |\n\n#### Été\n\n![Plan](https://example.org/plan.png)"
)


@pytest.fixture
def server(build, tmp_path):
    folder = build(records(2))
    Accounts(folder).add("alice", PASSWORD)
    Pages(folder).save(PERSONAL_DATA, Page("Données personnelles", is_published=True), "alice")
    closure = Page("Travaux", "Fermé le [lundi](/).", is_published=True, place="announcement")
    days = {"first_day": date.today(), "last_day": date.today() + timedelta(1)}
    Pages(folder).add("Travaux", replace(closure, **days), "alice")
    with serving(folder, tmp_path / "log") as url:
        yield url


def test_from_a_preview_to_a_patrons_search(tab):
    page = tab(360)

    def press(name):
        page.get_by_role("button", name=name).click()

    def follow(name):
        page.get_by_role("link", name=name).first.click()

    page.goto("/staff/front/pages")
    page.fill("[name=name]", "alice")
    page.fill("[name=password]", PASSWORD)
    page.keyboard.press("Enter")
    follow("Écrire une page")
    page.get_by_label("Titre de la page").fill("Horaires d’ouverture")
    page.get_by_label("Texte de la page").fill(HOURS)
    page.get_by_label("Dans l’en-tête").check()
    page.get_by_label("Page publiée").check()
    press("Voir l’aperçu")
    expect(page.get_by_role("cell", name="Mardi")).to_be_visible()
    audit_on_a_phone(page)
    press("Enregistrer la page")
    expect(page.get_by_role("status")).to_contain_text("publiée")
    page.goto("/staff/front/pages")
    audit_on_a_phone(page)
    follow("Déclaration d’accessibilité")
    text = page.get_by_label("Texte de la page")
    text.fill(BLANK.sub("Roubaix", text.input_value()))
    page.get_by_label("Page publiée").check()
    press("Enregistrer la page")
    expect(page.get_by_role("status")).to_contain_text("publiée")
    audit_on_a_phone(page)

    page.goto("/search?q=quels+sont+les+horaires+?")
    expect(page.get_by_role("region", name="Annonces")).to_contain_text("Fermé le lundi")
    audit_on_a_phone(page)
    page.locator(".page-offer a").click()
    expect(page.get_by_role("heading", name="Été", level=3)).to_be_visible()
    follow("Accessibilité : non conforme")
    audit_on_a_phone(page)
    page.emulate_media(color_scheme="dark")
    page.goto(f"/page/{PERSONAL_DATA}?lang=ar")
    audit_on_a_phone(page)
