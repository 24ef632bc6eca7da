"""Takes the manual's pictures again, from the sample catalogue: `python -m tests.screenshots`."""

import base64
import io
import re
import shutil
import tempfile
from pathlib import Path
from urllib.parse import urljoin

from PIL import Image
from playwright.sync_api import sync_playwright

from indexer.support.resources import DOCS
from opac.demo import SAMPLE
from tests.opac.web.conftest import serving
from tests.pictures import photograph, printed_page

PASSWORD = "un mot de passe"
BOOK = "La vie secrète des arbres"
TABLE = [
    ("1. La forêt, une société", "7"),
    ("  1.1 Le langage des arbres", "9"),
    ("  1.2 Les champignons alliés", "14"),
    ("  1.3 Grandir à l’ombre", "21"),
    ("2. Au fil des saisons", "33"),
    ("  2.1 La montée de la sève", "35"),
    ("  2.2 Le sommeil de l’hiver", "42"),
    ("Glossaire", "57"),
]
"""Made up, like the sample's page numbers."""
CHAPTER = "champignons alliés"
SIDE_BY_SIDE = """<body style="margin: 0; width: 1280px; display: flex; gap: 20px; font: 600 22px sans-serif; color: #14333c">
<style>img { display: block; margin-top: 10px; outline: 1px solid #bbb; outline-offset: -1px }</style>
<div>1. Staff photograph a table of contents<img src="data:image/png;base64,%s"></div>
<div>2. Patrons find its chapters<img src="data:image/png;base64,%s"></div>"""


def save(picture, name):
    """Store a screenshot with a palette, which halves its size."""
    colours = Image.open(io.BytesIO(picture)).convert("RGB").quantize(dither=Image.Dither.NONE)
    colours.save(DOCS / "images" / f"{name}.png", optimize=True)


def side_by_side(browser, *pictures):
    page = browser.new_page(viewport={"width": 1280, "height": 400})
    page.set_content(SIDE_BY_SIDE % tuple(base64.b64encode(one).decode() for one in pictures))
    return page.screenshot(full_page=True)


def add_a_table(page):
    """Photograph and publish a table, then find one of its chapters as a patron."""
    page.goto(f"/staff/contents?q={BOOK}")
    page.locator(".books a").first.click()
    photo = io.BytesIO()
    photograph(printed_page(TABLE)).save(photo, "JPEG")
    camera = page.get_by_label("Photographier une page")
    camera.set_input_files({"name": "photo.jpg", "mimeType": "image/jpeg", "buffer": photo.getvalue()})
    page.get_by_role("button", name="Lire le sommaire").click()
    page.locator("#preview .tree").wait_for(timeout=120_000)
    save(page.screenshot(), "contents")
    page.set_viewport_size({"width": 900, "height": 2000})  # So tall that no toolbar sticks to its foot.
    page.evaluate("scrollTo(0, 0)")
    box = page.locator("#correcting").bounding_box()
    around = {"x": box["x"] - 16, "y": box["y"] - 16, "width": box["width"] + 32, "height": box["height"] + 44}
    editor = page.screenshot(clip=around)
    page.get_by_role("button", name="Publier le sommaire").click()
    page.get_by_text("Le sommaire est publié.").wait_for(timeout=60_000)
    browser = page.context.browser
    patron = browser.new_page(locale="fr-FR", viewport={"width": 400, "height": round(around["height"])})
    patron.goto(urljoin(page.url, f"/search?q={CHAPTER}"))
    save(side_by_side(browser, editor, patron.screenshot()), "chapter")


def visit(page, first_link):
    def shot(name, height=720):
        page.wait_for_load_state()
        page.set_viewport_size({"width": 1280, "height": height})
        save(page.screenshot(), name)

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
    patron = page.context.browser.new_page(locale="fr-FR", viewport={"width": 1280, "height": 660})
    patron.goto(urljoin(page.url, "/search?q=soir"))
    save(patron.screenshot(), "search")
    add_a_table(page)
    page.goto("/staff")
    follow("Renvois")
    lines = "Biclous voir Bicyclettes\nAutomobiles (employé pour autos, bagnoles)\nBicyclettes voir aussi Cyclisme"
    page.get_by_label("Une entrée par ligne").fill(lines)
    shot("references", 780)
    press("Enregistrer et appliquer")
    page.get_by_text("Le traitement est terminé.").wait_for()
    page.goto("/staff")
    shot("status", 1120)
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
