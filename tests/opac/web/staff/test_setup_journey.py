"""In a browser: from an empty folder and `opac serve` alone, to a labelled catalogue and a recall figure."""

import io
import re

import pytest
from msgspec.structs import replace
from playwright.sync_api import expect
from werkzeug import Request, Response

from opac.web.site.covers import sources
from tests.opac.web.conftest import serving
from tests.opac.web.lab.conftest import PASSWORD
from tests.opac.web.staff.desk import Desk
from tests.opac.web.staff.test_journey import audit_on_a_phone
from tests.opac.web.staff.test_setup import LOGO, RECORDS, on_loopback, save

TITLES = ("Le compost facile", "Réussir son compost", "Compost et paillage", "Recycler ses épluchures")
EXPORT = "".join(
    f"001 r{n}\n200 1# $a{title}\n606 ## $aCompost\n995 ## $bMED$eMED3I$kA {n}$o0\n\n" for n, title in enumerate(TITLES)
)


@pytest.fixture
def server(tmp_path):
    with serving(tmp_path / "catalogue", tmp_path / "log") as url:
        yield url


def test_from_an_empty_folder_to_a_recall_figure(tab, tmp_path):
    page = tab(360)

    def audit():
        audit_on_a_phone(page)
        assert not re.search(r"\bopac [a-z]", page.inner_text("main")), page.url

    def press(name):
        page.get_by_role("button", name=name).first.click()

    def follow(name):
        page.get_by_role("link", name=name).first.click()
        audit()

    page.goto(re.search(r"http\S+key=\S+", (tmp_path / "log").read_text("utf-8"))[0])
    audit()
    for name, value in (("name", "zoé"), ("password", PASSWORD), ("again", PASSWORD)):
        page.fill(f"[name={name}]", value)
    press("Créer le compte")
    audit()
    export = {"name": "export.txt", "mimeType": "text/plain", "buffer": EXPORT.encode()}
    page.get_by_label("Fichiers de notices").set_input_files(export)
    press("Importer les notices")
    expect(page.get_by_role("heading", name="reconnu")).to_be_visible(timeout=60_000)
    audit()
    follow("Libellés des codes")
    page.get_by_label("Libellé de MED", exact=True).fill("Centre-ville")
    page.get_by_label("Libellé de MED3I").fill("Troisième étage")
    press("Enregistrer les libellés")
    for name in ("Vocabulaires", "Comptes", "Nom et apparence"):
        follow(name)
    page.get_by_label("Nom de la bibliothèque").fill("Médiathèque du Port")
    page.set_input_files("[name=logo]", {"name": "logo.svg", "mimeType": "image/svg+xml", "buffer": LOGO})
    press("Enregistrer les réglages")
    follow("Ouvrir le catalogue")

    patron = tab(360)
    patron.goto("/record/r0")
    expect(patron).to_have_title(re.compile("Médiathèque du Port"))
    expect(patron.locator(".place")).to_have_text("Centre-ville Troisième étage")

    page.goto("/staff")
    expect(page.get_by_role("link", name="Laboratoire de pertinence")).to_be_hidden()
    press("Menu")
    audit()
    follow("Laboratoire de pertinence")
    press("Mesurer d’après les vedettes")
    # Three of the heading's four records have its word in their title.
    expect(page.get_by_role("row", name="titres seuls")).to_contain_text(re.compile(r"75(,0)?\s%"), timeout=60_000)
    audit()


def test_a_logo_runs_no_script_and_a_missing_cover_leaves_no_hole(browser, build, monkeypatch):
    desk, page, asked = Desk(build(RECORDS)), browser.new_page(), []
    answers = [
        Response(status=500),
        Response(
            '<svg xmlns="http://www.w3.org/2000/svg"><rect width="99" height="99"/></svg>', mimetype="image/svg+xml"
        ),
    ]

    @Request.application
    def covers(request):
        asked.append((request.path, request.referrer))
        return answers.pop(0)

    def jacket():
        page.goto(f"{url}/record/a")
        page.wait_for_function("() => [...document.images].every(image => image.complete)")
        return page.locator(".jacket").bounding_box(), page.locator(".jacket .icon").screenshot()

    with on_loopback(desk.client.application) as url, on_loopback(covers) as source:
        monkeypatch.setitem(sources(), "bnf", replace(sources()["bnf"], url=source + "/{ean}"))
        save(desk, {"logo": (io.BytesIO(LOGO), "logo.svg")})
        plain = jacket()
        save(desk, {"covers.source": "bnf"})
        missing, found = jacket(), jacket()
        assert missing == plain != found
        assert asked == [("/9782070368228", None)] * 2
        page.goto(f"{url}/theme/logo")
        assert page.evaluate("[document.documentElement.tagName, document.documentElement.id]") == ["svg", ""]
    page.close()
