"""The lab in Chromium."""

import threading

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect
from werkzeug.serving import make_server

from opac.evaluation.store import LabStore
from tests.opac.web.public.test_accessibility import VIOLATIONS


@pytest.fixture
def lab(browser, visitor):
    """A French tab, logged in."""
    server, errors = make_server("127.0.0.1", 0, visitor.client.application, threaded=True), []
    threading.Thread(target=server.serve_forever, daemon=True).start()
    with browser.new_context(base_url=f"http://127.0.0.1:{server.port}", locale="fr-FR") as context:
        context.add_init_script(Axe().axe_script)
        page = context.new_page()
        page.on("console", lambda message: message.type == "error" and errors.append(message.text))
        page.on("pageerror", lambda error: errors.append(str(error)))
        page.goto("/lab")
        page.fill("[name=name]", "alice")
        page.fill("[name=password]", visitor.password)
        go(page, "Se connecter")
        yield page
    server.shutdown()
    server.server_close()
    assert errors == []


def go(page, name, role="button"):
    with page.expect_navigation():
        page.get_by_role(role, name=name).first.click()
    page.wait_for_url(lambda url: "/tasks/" not in url)


def audit(page):
    for scheme, width in (("dark", 320), ("light", 1280)):
        page.emulate_media(color_scheme=scheme)
        page.set_viewport_size({"width": width, "height": 800})
        assert page.evaluate(VIOLATIONS) == []
        assert page.evaluate("document.documentElement.scrollWidth") <= width


def create_topic(page):
    page.get_by_label("Nom du jeu de test").fill("Jardin")
    go(page, "Créer le jeu de test")
    page.get_by_label("Le besoin du lecteur").fill("Faire son compost")
    page.get_by_label("Ce que tape le lecteur").fill("compost")
    go(page, "Ajouter et juger")
    expect(page.locator(".candidate").first).to_be_focused()


def test_from_a_new_topic_to_a_comparison_on_accessible_pages(lab, visitor):
    audit(lab)
    create_topic(lab)
    for key in ("0", "ArrowUp", "3", "0", "2"):
        lab.keyboard.press(key)
    expect(lab.locator("#unjudged")).to_have_text("0")
    audit(lab)
    lab.get_by_label("Titre, auteur, ISBN").fill("épluchures")
    go(lab, "Trouver la notice")
    lab.locator("button[value='2']").click()
    expect(lab.locator("button[value='2']")).to_have_attribute("aria-pressed", "true")
    grades = {one.record: one.grade for one in LabStore(visitor.folder).judgments(1)}
    assert grades == {"r1": 3, "r4": 2, "r3": 0, "r2": 2}

    go(lab, "Questions", "link")
    audit(lab)
    go(lab, "Lancer la mesure")
    expect(lab.locator(".figures > div").first).to_contain_text("Rappel67")
    audit(lab)
    go(lab, "compost", "link")
    expect(lab.locator("#silence li")).to_contain_text("Recycler ses épluchures")
    expect(lab.locator("#silence li")).to_contain_text("Déchets organiques")
    audit(lab)

    lab.locator(".tabs").get_by_text("Poids").click()
    lab.locator("#weight-toc").fill("0")
    audit(lab)
    go(lab, "Essayer et comparer")
    expect(lab.get_by_role("row", name="compost")).to_contain_text("−0,222")
    audit(lab)
    for tab in ("Mesures", "Points d’accès", "Import et export"):
        go(lab, tab, "link")
        audit(lab)


def test_a_judgment_that_was_not_saved_is_not_shown_as_saved(lab):
    create_topic(lab)
    lab.context.clear_cookies()
    lab.keyboard.press("2")
    expect(lab.get_by_role("alert")).to_be_visible()
    expect(lab.locator("[aria-pressed=true]")).to_have_count(0)
