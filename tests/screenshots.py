"""Takes the manual's pictures again, from the sample catalogue: `python -m tests.screenshots`."""

import io
import re
import shutil
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from indexer.support.resources import DOCS
from opac.demo import SAMPLE
from tests.opac.web.conftest import serving
from tests.pictures import photograph, printed_page

PASSWORD = "un mot de passe"
TABLE = [
    ("1. La Terre en colère", "7"),
    ("  1.1 D’où vient le magma", "9"),
    ("  1.2 Les nuées ardentes", "14"),
    ("  1.3 Laves, cendres et bombes", "21"),
    ("2. Vivre au pied d’un volcan", "33"),
    ("  2.1 Des terres fertiles", "35"),
    ("  2.2 Prévoir les éruptions", "42"),
    ("3. Les volcans de France", "57"),
    ("  3.1 La chaîne des Puys", "59"),
    ("  3.2 Le piton de la Fournaise", "68"),
    ("Glossaire", "81"),
]


def visit(page, first_link):
    def shot(name, height=720):
        page.wait_for_load_state()
        page.set_viewport_size({"width": 1280, "height": height})
        page.screenshot(path=DOCS / "images" / f"{name}.png")

    def press(name):
        page.get_by_role("button", name=name).first.click()

    def follow(name):
        page.get_by_role("link", name=name).first.click()

    page.goto(first_link)
    for name, value in (("name", "accueil"), ("password", PASSWORD), ("again", PASSWORD)):
        page.fill(f"[name={name}]", value)
    press("Créer le compte")
    page.get_by_label("Fichiers de notices").set_input_files(SAMPLE / "records.txt")
    press("Importer les notices")
    page.get_by_role("heading", name="reconnu").wait_for()
    shot("import", 660)
    follow("Nom et apparence")
    page.get_by_label("Nom de la bibliothèque").fill("Médiathèque du Port")
    shot("settings", 660)
    press("Enregistrer les réglages")
    page.goto("/search?q=soir")
    shot("search", 660)
    page.goto("/staff/contents/worklist")
    page.locator(".books a").first.click()
    photo = io.BytesIO()
    photograph(printed_page(TABLE)).save(photo, "JPEG")
    camera = page.get_by_label("Photographier une page")
    camera.set_input_files({"name": "photo.jpg", "mimeType": "image/jpeg", "buffer": photo.getvalue()})
    press("Lire le sommaire")
    page.locator("#preview .tree").wait_for(timeout=120_000)
    shot("contents", 660)
    page.goto("/staff")
    follow("Renvois")
    lines = "Biclous voir Bicyclettes\nAutomobiles (employé pour autos, bagnoles)\nBicyclettes voir aussi Cyclisme"
    page.get_by_label("Une entrée par ligne").fill(lines)
    shot("references", 780)
    press("Enregistrer et appliquer")
    page.get_by_text("Le traitement est terminé.").wait_for()
    page.goto("/staff")
    shot("status", 1000)
    page.goto("/lab")
    press("Mesurer d’après les vedettes")
    page.get_by_role("row", name="titres seuls").wait_for()
    shot("recall", 860)
    page.goto("/lab")
    page.get_by_label("Nom du jeu de test").fill("Contes et fables")
    press("Créer le jeu de test")
    page.get_by_label("Le besoin du lecteur").fill("Des histoires de loups")
    page.get_by_label("Ce que tape le lecteur").fill("loup")
    press("Ajouter et juger")
    page.locator(".candidate button[value='3']").first.click()
    page.locator("#so-far", has_text="1/1").wait_for()
    page.evaluate("scrollTo(0, 0)")
    shot("judging", 860)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        log = Path(scratch, "log")
        with serving(Path(scratch, "catalogue"), log) as url:
            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=["--lang=fr"])
            visit(browser.new_page(base_url=url, locale="fr-FR"), re.search(r"http\S+key=\S+", log.read_text())[0])
