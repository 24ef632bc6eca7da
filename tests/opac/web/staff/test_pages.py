import shutil
from datetime import date

import lxml.html
import pytest

from opac.library.pages import store
from opac.library.pages.store import BLANK, DRAFT_LANGUAGES, LEGAL_PAGES, Page, Pages, draft
from opac.library.shelves import Shelf, Shelves
from opac.web.staff import pages as staff
from tests.opac.web.staff.desk import Desk, records

LIST = "/staff/front/pages"
SAVE = "Save the page"
PREVIEW = "Preview the page"


@pytest.fixture(scope="module")
def logged_in(build):
    return Desk(build(records(2, "Horaires")))


@pytest.fixture
def desk(logged_in):
    (logged_in.folder / "pages.json").unlink(missing_ok=True)
    shutil.rmtree(logged_in.folder / "job" / "forms", ignore_errors=True)
    return logged_in


def write(desk, title, status=200, published=True, **fields):
    desk.get(f"{LIST}/new")
    return desk.press(SAVE, status, title=title, **fields, **({"visibility": "published"} if published else {}))


def seen(desk, url="/", path="//body"):
    """The texts that a patron finds at a path of a page."""
    page = lxml.html.fromstring(desk.client.get(url, headers={"Accept-Language": "fr"}).text)
    return [" ".join(element.text_content().split()) for element in page.xpath(path)]


def filled(slug):
    return BLANK.sub("Roubaix", draft(slug, "fr").text)


def test_a_draft_reaches_no_public_route(desk):
    for place in ("header", "footer"):
        write(desk, "Secret", published=False, place=place, other_names="horaires")
    write(desk, "Secret", published=False, place="announcement", first_day="2000-01-01", last_day="2100-01-01")
    assert len(Pages(desk.folder).current()) == 3
    for url in ("/", "/search?q=horaires", "/page/secret", "/page/secret-3", "/sitemap.xml"):
        assert "Secret" not in desk.client.get(url).text
    assert {desk.client.get(f"/page/{slug}").status_code for slug in ("secret", *LEGAL_PAGES)} == {404}


def test_pages_stand_in_order_keep_their_address_and_stay_text(desk):
    write(desk, "Accès", place="header", rank="2")
    write(desk, "Accessibilité")
    write(desk, "Tarifs", place="header")
    desk.press(SAVE, title="<b>Prix</b>")
    assert seen(desk, "/record/r0", "//header//a[starts-with(@href, '/page/')]") == ["<b>Prix</b>", "Accès"]
    assert seen(desk, "/page/tarifs", "//h1") == ["<b>Prix</b>"]
    assert seen(desk, "/", "//footer//a[@href = '/page/accessibilite-2']") == ["Accessibilité"]


def test_an_announcement_follows_the_day(desk, monkeypatch):
    write(desk, "Travaux", body="Fermé.\n\nSuite", place="announcement", first_day="2030-05-02", last_day="2030-05-03")
    for day, is_shown in ((1, False), (2, True), (3, True), (4, False)):
        monkeypatch.setattr(store, "local_day", lambda day=day: date(2030, 5, day))
        assert seen(desk, "/", "//*[@class = 'announcements']") == ["Travaux Fermé."] * is_shown
        assert desk.client.get("/page/travaux").status_code == (200 if is_shown else 404)
    assert not {"ETag", "Last-Modified", "Expires"} & set(desk.client.get("/").headers.keys())


def test_a_kiosk_shows_a_page_without_its_outside_links(desk):
    Shelves(desk.folder).add("Jeunesse", Shelf("Jeunesse", is_catalogue=True), "alice")
    write(desk, "Liens", body="[Ville](https://example.org) <a@example.org> [Jardin](/search?q=jardin)")
    assert seen(desk, "/page/liens", "//article//a") == ["Ville", "a@example.org", "Jardin"]
    assert seen(desk, "/kiosk/jeunesse/page/liens", "//article//a") == ["Jardin"]


def test_a_named_page_is_offered_and_not_counted(desk):
    before = seen(desk, "/search?q=horaires", "//h1")
    write(desk, "Horaires d’ouverture", other_names="dimanche")
    offer = "//*[contains(@class, 'page-offer')]/a"
    assert (
        seen(desk, "/search?q=horaires", offer) == seen(desk, "/search?q=dimanche", offer) == ["Horaires d’ouverture"]
    )
    assert seen(desk, "/search?q=horaires", "//h1") == before
    assert seen(desk, "/search?q=ouverture", offer) == seen(desk, "/search?q=horaires&field=title", offer) == []


def test_a_preview_saves_nothing_loses_nothing_and_undoes_nothing(desk):
    write(desk, "Tarifs", body="old")
    Pages(desk.folder).save("tarifs", Page("Prix", "old", is_published=True), "bob")
    desk.press(PREVIEW, body="**new**", place="header").press(PREVIEW)
    assert desk.page.xpath("//*[@class = 'prose']//strong/text()") == ["new"]
    assert Pages(desk.folder).current()["tarifs"].text == "old"
    desk.press(SAVE)
    assert Pages(desk.folder).current()["tarifs"] == Page("Prix", "**new**", is_published=True, place="header")


def test_a_colleagues_text_is_not_overwritten_after_a_preview(desk):
    write(desk, "Tarifs", body="old")
    Pages(desk.folder).save("tarifs", Page("Tarifs", "theirs"), "bob")
    assert "theirs" in desk.press(PREVIEW, body="mine").press(SAVE, 409).text


@pytest.mark.parametrize(
    ("fields", "error"),
    [
        ({"title": " "}, "a title"),
        ({"title": "a" * 101}, "longer than 100"),
        ({"body": "a" * 30_001}, "longer than 30000"),
        ({"place": "roof"}, "not among"),
        ({"rank": "²"}, "whole number"),
        ({"first_day": "2030-01-01"}, "Only an announcement"),
        ({"place": "announcement", "first_day": "2030-01-02", "last_day": "2030-01-01"}, "not before it"),
        ({"place": "announcement", "first_day": "demain"}, "not a date"),
        ({"other_names": ",".join(map(str, range(31)))}, "at most 30"),
    ],
)
def test_a_wrong_field_is_refused_and_the_text_comes_back(desk, fields, error):
    fields = {"title": "Titre", "body": "typed"} | fields
    assert error in write(desk, status=400, **fields).text
    assert desk.page.xpath("//textarea[@name = 'body']")[0].value.strip() == fields["body"]
    assert Pages(desk.folder).current() == {}


def test_deleting_and_restoring_keep_to_the_limit(desk, monkeypatch):
    monkeypatch.setattr(staff, "MAX_PAGES", 1)
    write(desk, "Un", body="first")
    desk.press(SAVE, body="second").press("Restore")
    desk.press("Delete the page").press("Delete the page")
    assert desk.client.get("/page/un").status_code == 404
    write(desk, "Deux")
    assert "already 1 pages" in write(desk, "Trois", 400).text
    assert "already 1 pages" in desk.get(LIST).press("Restore", 400).text
    monkeypatch.undo()
    desk.press("Restore")
    assert seen(desk, "/page/un", "//*[@class = 'prose']") == ["first"]


@pytest.mark.parametrize("slug", LEGAL_PAGES)
def test_a_legal_page_is_published_only_without_blanks(desk, slug):
    for language in DRAFT_LANGUAGES:
        assert "no legal advice" in desk.get(f"{LIST}/edit/{slug}?draft={language}").text
        assert "has blanks" in desk.press(SAVE, 400, visibility="published").text
    assert "has blanks" in desk.press(SAVE, 400, body="Éditeur : nom]]").text
    desk.press(SAVE, body=filled(slug))
    assert len(seen(desk, "/nowhere", f"//footer//a[@href = '/page/{slug}']")) == 1
    assert "{{" not in seen(desk, f"/page/{slug}")[0]


def test_the_mention_follows_the_audit(desk, monkeypatch):
    def mention():
        return seen(desk, "/", "//footer//a[@href = '/page/accessibilite']")

    monkeypatch.setattr(store, "local_day", lambda: date(2030, 1, 1))
    desk.get(f"{LIST}/edit/accessibilite").press(SAVE, body=filled("accessibilite"), visibility="published")
    assert mention() == ["Accessibilité : non conforme"]
    assert desk.client.get("/accessibilite").location == "/page/accessibilite"
    assert "needs its author" in desk.press(SAVE, 400, audit_rate="100").text
    assert "in the future" in desk.press(SAVE, 400, auditor="Société <A>", audit_day="2030-01-02").text
    assert "from 0 to 100" in desk.press(SAVE, 400, audit_day="2029-06-01", audit_rate="nan").text
    desk.press(SAVE, audit_rate="99,99 %")
    assert mention() == ["Accessibilité : partiellement conforme"]
    assert "par Société <A> le 1 juin 2029 révèle que 99,99 %" in seen(desk, "/page/accessibilite")[0]
    monkeypatch.setattr(store, "local_day", lambda: date(2032, 6, 1))
    assert mention() == ["Accessibilité : non conforme"]
    assert "99,99" not in seen(desk, "/page/accessibilite")[0]


def test_a_damaged_file_is_told_to_staff_and_spares_patrons(desk):
    write(desk, "Tarifs")
    assert seen(desk, "/page/tarifs", "//h1") == ["Tarifs"]
    (desk.folder / "pages.json").write_text("{")
    assert seen(desk, "/page/tarifs", "//h1") == ["Tarifs"]
    assert "pages.json" in desk.get(LIST, 503).text
