"""Two patrons, one after the other, at a kiosk in Chromium."""

import threading

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect
from werkzeug.serving import make_server

from indexer.settings.model import load_settings
from opac.web.app import create_app
from tests.opac.web.public.test_accessibility import VIOLATIONS
from tests.opac.web.site.rooms import RECORDS, open_room

HOME = "/kiosk/enfants/"


@pytest.fixture
def server(build):
    folder = build(RECORDS)
    open_room(folder)
    http = make_server("127.0.0.1", 0, create_app(folder, load_settings(folder.parent / "config.toml")), threaded=True)
    threading.Thread(target=http.serve_forever, args=[0.01]).start()
    yield f"http://127.0.0.1:{http.port}"
    http.shutdown()
    http.server_close()


def faults(page):
    page.evaluate(Axe().axe_script)
    return page.evaluate(VIOLATIONS) + ["too wide"] * (page.evaluate("document.documentElement.scrollWidth") > 320)


def search(page, words):
    page.locator("[name=q]").first.fill(words)
    with page.expect_navigation():
        page.keyboard.press("Enter")


def expect_a_fresh_start(page):
    expect(page).to_have_url(HOME)
    expect(page.get_by_role("button", name="J’ai terminé")).to_be_visible()
    expect(page.locator("[name=q]")).to_have_value("")
    expect(page.locator("[data-selected]")).to_have_text("")


def test_a_kiosk_forgets_each_patron(tab):
    page = tab(320)
    page.clock.install()
    warning = page.get_by_role("alertdialog")
    page.goto("/c/enfants/search?q=loup")
    expect(page.locator(".hit")).to_have_count(2)
    assert faults(page) == []

    page.goto(HOME)
    page.clock.fast_forward(61_000)
    expect(warning).to_be_hidden()  # Nobody has come yet.
    search(page, "zqroman")
    assert faults(page) == []
    page.get_by_role("link", name="Chercher dans toute la bibliothèque (1 résultat)").click()
    page.get_by_role("button", name="Ajouter à ma sélection").click()
    expect(page.locator("[data-selected]").first).to_have_text("(1)")

    page.clock.fast_forward(40_000)
    page.keyboard.press("Shift")
    page.clock.fast_forward(40_000)
    expect(warning).to_be_hidden()
    page.clock.fast_forward(21_000)
    expect(warning).to_be_visible()
    assert faults(page) == []
    page.keyboard.press("Enter")
    expect(warning).to_be_hidden()
    page.clock.fast_forward(40_000)
    expect(page.locator(".hit")).to_have_count(1)

    page.goto(f"{HOME}idle")  # What a browser without scripts is shown.
    assert faults(page) == []
    page.goto(f"{HOME}search?q=gris&lang=en#hits")
    page.clock.fast_forward(61_000)
    expect(warning).to_contain_text("Are you still there?")
    page.clock.fast_forward(31_000)
    expect_a_fresh_start(page)
    history = page.context.new_cdp_session(page).send("Page.getNavigationHistory")["entries"]
    assert [entry["url"] for entry in history if HOME in entry["url"] and not entry["url"].endswith(HOME)] == []

    # The next patron's browser does not tell its history, so that Back does reach the pages of the visit.
    page.add_init_script("Object.defineProperty(window, 'navigation', {value: undefined})")
    search(page, "blanc")
    search(page, "gris")
    page.get_by_role("button", name="J’ai terminé").click()
    expect_a_fresh_start(page)
    page.evaluate("window.isLeft = true; history.go(-2)")
    page.wait_for_function("!window.isLeft")
    expect_a_fresh_start(page)
