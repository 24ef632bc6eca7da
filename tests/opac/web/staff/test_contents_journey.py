import io

import pytest
from playwright.sync_api import expect

from opac.library.accounts import Accounts
from opac.web.staff.contents.tasks import Draft, Task
from tests.opac.web.conftest import serving
from tests.opac.web.lab.conftest import PASSWORD
from tests.opac.web.staff.test_contents import GARDENS, PRINTED, VOLCANOES
from tests.opac.web.staff.test_journey import audit_on_a_phone
from tests.pictures import photograph, printed_page

PAGES = (
    [("1. La Terre en colère", "7"), ("  1.1 Le magma", "9"), ("  1.2 Les nuées ardentes", "14")],
    [("2. Vivre avec un volcan", "33"), ("  2.1 Des terres fertiles", "35"), ("  2.2 Les geysers", "42")],
)
PATIENCE = 60_000


@pytest.fixture
def folder(build):
    folder = build(VOLCANOES + GARDENS)
    Accounts(folder).add("bob", PASSWORD, "contributor")
    return folder


@pytest.fixture
def server(folder, tmp_path):
    with serving(folder, tmp_path / "log") as url:
        yield url


@pytest.fixture
def phone(tab):
    page = tab(360)
    page.goto("/staff")
    page.fill("[name=name]", "bob")
    page.fill("[name=password]", PASSWORD)
    page.keyboard.press("Enter")
    expect(page.get_by_label("ISBN, ou quelques mots")).to_be_focused()
    return page


def photo(rows):
    saved = io.BytesIO()
    photograph(printed_page(rows)).save(saved, "JPEG")
    return {"name": "image.jpg", "mimeType": "image/jpeg", "buffer": saved.getvalue()}


def test_from_a_photo_to_a_patron_finding_the_chapter(phone, tab, folder):
    audit_on_a_phone(phone)
    phone.keyboard.type("9782070368228\n")  # As a barcode reader does.
    expect(phone.locator("[data-indent='1']")).to_be_visible()
    for rows in PAGES:
        phone.get_by_label("Photographier une page").set_input_files(photo(rows))
    audit_on_a_phone(phone)
    phone.get_by_role("button", name="Lire le sommaire").click()
    expect(phone.locator("#preview li li", has_text="Les geysers")).to_contain_text("42", timeout=PATIENCE)
    assert phone.locator("#pictures img").evaluate_all("all => all.map(one => one.naturalWidth > 0)") == [True, True]
    assert list(folder.rglob("*.jpg")) == []
    editor = phone.get_by_label("Corriger le sommaire")
    editor.fill(editor.input_value().replace("geysers", "fumerolles"))
    expect(phone.locator("#preview")).to_contain_text("Les fumerolles")
    audit_on_a_phone(phone)
    phone.get_by_role("button", name="Publier le sommaire").click()
    expect(phone.get_by_text("Le sommaire est publié.")).to_be_visible(timeout=PATIENCE)

    patron = tab(360)
    patron.goto("/search?q=nuées+ardentes")
    expect(patron.locator(".hit")).to_contain_text(["Les volcans"])
    expect(patron.locator(".hit")).to_contain_text(["p. 14"])
    Accounts(folder).set_role("bob", "manager")  # Who is also shown the export.
    for address in ("?q=volcans", "/worklist", "/locations", "/added", "/orphans", "/book?id=j"):
        phone.goto(f"/staff/contents{address}")
        audit_on_a_phone(phone)


def test_the_editor_marks_doubts_indents_and_adds_volumes(phone, folder):
    task = Task(folder)
    task.keep(Draft("La lave ..... 3\nLe rnagma ..... 7\n", ["Le rnagma ..... 7"]))
    phone.goto(f"/staff/contents/book?id=v/1&task={task.name}")
    expect(phone.locator("#marks .doubtful")).to_have_text("Le rnagma ..... 7")
    phone.get_by_text("Lignes à vérifier").click()
    audit_on_a_phone(phone)
    phone.get_by_role("button", name="Le rnagma").click()
    phone.keyboard.type("Le magma")
    expect(phone.locator("#marks .doubtful")).to_have_count(0)
    phone.get_by_role("button", name="Augmenter le retrait").click()
    expect(phone.locator("#preview li li")).to_have_text("Le magma")

    phone.get_by_text("Coller un texte").click()
    phone.get_by_label("Volume, s’il y en a plusieurs").fill("Tome 2")
    phone.get_by_label("Sommaire collé").fill(PRINTED)
    phone.get_by_role("button", name="Lire le sommaire").click()
    expect(phone.locator("#preview h3")).to_have_text("Tome 2")
    assert (
        phone.get_by_label("Corriger le sommaire").input_value().startswith("La lave ..... 3\n  Le magma\n= Tome 2\n1")
    )
