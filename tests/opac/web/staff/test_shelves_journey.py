"""A manager makes shelves on a phone, and patrons meet them on the home page, on their own page and on a town's site."""

import shutil
import threading
from contextlib import contextmanager

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect
from werkzeug import Response
from werkzeug.serving import make_server

from indexer.settings.model import load_settings
from opac.web.app import create_app
from tests.opac.web.lab import conftest as lab
from tests.opac.web.public.test_accessibility import VIOLATIONS

pristine = lab.pristine
WIDTH = 360


@contextmanager
def served(application):
    """Yields the address of a WSGI application, on a port of its own."""
    server = make_server("127.0.0.1", 0, application, threaded=True)
    threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
    try:
        yield f"http://127.0.0.1:{server.port}"
    finally:
        server.shutdown()


def audit(page):
    page.wait_for_load_state()
    page.evaluate(Axe().axe_script)
    assert page.evaluate(VIOLATIONS) == [], page.url
    assert page.evaluate("document.documentElement.scrollWidth") <= WIDTH, page.url


def press(page, name, role="button"):
    page.get_by_role(role, name=name).first.click()


def make_two_shelves(page):
    page.goto("/staff/login")
    page.fill("[name=name]", "alice")
    page.fill("[name=password]", lab.PASSWORD)
    page.press("[name=password]", "Enter")
    page.get_by_role("heading", name="État et imports").wait_for()
    page.goto("/search?q=compost")
    press(page, "En faire une étagère", "link")
    audit(page)
    press(page, "Créer l’étagère")
    page.wait_for_url("**/edit/compost")
    audit(page)
    page.goto("/selection?id=r3&id=r2")
    press(page, "En faire une étagère", "link")
    page.get_by_label("Nom de l’étagère").fill("Nos choix")
    press(page, "Créer l’étagère")
    page.get_by_label("Place dans la liste").last.fill("1")
    press(page, "Enregistrer l’étagère")
    expect(page.locator(".arranged a").first).to_have_text("Recycler ses épluchures")
    audit(page)


def test_each_use_of_a_shelf(browser, pristine, tmp_path):
    app = create_app(shutil.copytree(pristine, tmp_path / "catalogue"), load_settings())
    towns_page = Response(mimetype="text/html")
    phone = {"locale": "fr-FR", "viewport": {"width": WIDTH, "height": 740}}
    with served(app) as url, served(towns_page) as town, served(towns_page) as stranger:
        with browser.new_page(base_url=url, **phone) as page:
            make_two_shelves(page)
            towns_page.set_data(page.input_value("#snippet").replace("/embed", "/embed?lang=fr"))
            press(page, "Sites autorisés", "link")
            page.get_by_label("Une adresse par ligne").fill(f"{town}/culture/mediatheque")
            press(page, "Enregistrer les sites")
            page.locator("#shelf-nos-choix").get_by_role("button", name="Monter").click()
            expect(page.locator(".entries b")).to_have_text(["Nouveautés", "Nos choix", "Compost"])
            audit(page)
        with browser.new_page(base_url=url, **phone) as page:
            page.goto("/")
            expect(page.locator("[id^=shelf-] h2")).to_have_text(["Nouveautés", "Nos choix", "Compost"])
            audit(page)
            page.locator("#shelf-nos-choix .ruled a").click()
            expect(page.locator(".hit h3")).to_have_text(["Recycler ses épluchures", "Histoire des chemins de fer"])
            audit(page)
            page.goto("/shelf/nos-choix/embed")
            audit(page)
            with page.expect_console_message(lambda message: "frame-ancestors" in message.text):
                page.goto(stranger)
            expect(page.frame_locator("iframe").locator(".shelf")).to_have_count(0)
            page.goto(town)
            page.frame_locator("iframe").get_by_role("link", name="Recycler").click()
            page.wait_for_url(f"{url}/record/r2")
            assert page.context.cookies() == []
