"""Shelves, from the manager's forms to the pages that patrons see."""

import shutil
from copy import copy

import lxml.etree
import lxml.html
import pytest

from indexer.engine.interface import TooManyTerms
from indexer.generations.changes.rebuild import rebuild
from indexer.settings.model import load_settings
from opac.library import shelf_reader
from opac.library.accounts import Accounts
from opac.library.shelves import MAX_RECORDS, Shelf, Shelves
from opac.search.results.listing import Listing, within_limits
from opac.web.public import shelves as public_shelves
from opac.web.staff import shelves as staff_shelves
from tests.opac.web.lab import conftest as lab

LISTED = "/staff/front/shelves"
MAKE = "Make a shelf of it"
SAVE = "Save the shelf"
MARKUP = '<i>"Tom" & Léa</i>'

pristine = lab.pristine


@pytest.fixture(scope="module")
def alice(pristine, tmp_path_factory):
    return lab.Librarian(shutil.copytree(pristine, tmp_path_factory.mktemp("shelves") / "catalogue")).log_in()


@pytest.fixture
def librarian(alice):
    (alice.folder / "shelves.json").unlink(missing_ok=True)
    return alice


@pytest.fixture
def patron(librarian):
    return another_browser(librarian)


def another_browser(librarian):
    other = copy(librarian)
    other.client = librarian.client.application.test_client()
    other.client.environ_base["HTTP_ACCEPT_LANGUAGE"] = "en"
    return other


def ids(reader, url, within="hit"):
    links = reader.get(url).page.xpath(f"//*[@class='{within}']//a[contains(@href, '/record/')]/@href")
    return list(dict.fromkeys(link.split("/record/")[1][:2] for link in links))


def home(reader, url="/"):
    return reader.get(url).page.xpath("//section[starts-with(@id, 'shelf-')]//h2/text()")


def feed(reader, slug):
    return lxml.etree.fromstring(reader.client.get(f"/shelf/{slug}/feed").data)


def make(librarian, url, name, status=200, **values):
    return librarian.get(url).follow(MAKE).press("Make the shelf", status, name=name, **values)


def test_a_shelf_keeps_a_search_as_the_page_ran_it(librarian, patron):
    make(librarian, "/search?q=compostt&sort=title&size=1&page=2", "Au jardin")
    assert Shelves(librarian.folder).current()["au-jardin"].search == (("q", "compost"), ("sort", "title"))
    assert ids(patron, "/shelf/au-jardin") == ids(patron, "/search?q=compost&sort=title") == ["r1", "r3", "r4"]
    assert "See all (3)" in patron.get("/").text
    assert feed(patron, "au-jardin").findtext("{*}totalResults") == "3"
    librarian.press(SAVE, name="Épluchures", q="épluchures")
    assert ids(patron, "/shelf/au-jardin") == ["r2"] and home(patron) == ["New arrivals", "Épluchures"]
    assert "/shelf/au-jardin<" in patron.client.get("/sitemap-shelves.xml").text


def test_going_back_to_make_the_same_shelf_again_leads_to_the_first(librarian, patron):
    make(librarian, "/search?q=compost", "Au jardin")
    assert "exists already" in make(librarian, "/search?q=compost", "Au jardin").text
    assert home(patron) == ["New arrivals", "Au jardin"]
    make(librarian, "/search?q=épluchures", "Au jardin")
    assert home(patron) == ["New arrivals", "Au jardin", "Au jardin"]


def test_only_a_managers_browser_is_offered_the_link(librarian, patron):
    assert MAKE not in patron.get("/search").text
    Accounts(librarian.folder).add("bob", lab.PASSWORD, "judge")
    assert MAKE not in patron.log_in("bob").get("/search").text
    patron.get(f"{LISTED}/new", 403)
    manager = another_browser(librarian).log_in()
    assert MAKE in manager.get("/search").text
    assert MAKE not in manager.get(LISTED).press("Log out (alice)").get("/search").text


def test_a_list_is_paged_and_rearranged_in_the_librarians_order(librarian, patron, monkeypatch):
    make(librarian, "/selection?id=r3&id=r1&id=r4", "Choix")
    assert ids(patron, "/shelf/choix") == ["r3", "r1", "r4"]
    librarian.client.set_cookie("selection", "v1|r1|r2")
    colleague = another_browser(librarian).log_in().get(librarian.url)
    librarian.get(librarian.url).press("Add my selection (1)")
    colleague.press(SAVE, place=["1", "2", "1"], remove="r1")
    assert ids(patron, "/shelf/choix") == ["r4", "r3", "r2"]
    assert [one.text[-2:] for one in feed(patron, "choix").iterfind("{*}entry/{*}id")] == ["r4", "r3", "r2"]
    librarian.get("/selection?id=r1&id=r4").follow(MAKE).press("Add to this list", into="choix")
    monkeypatch.setattr(public_shelves, "DEFAULT_SIZE", 3)
    assert ids(patron, "/shelf/choix?page=9") == ["r1"]


def test_a_withdrawn_record_leaves_the_public_list_and_keeps_its_place(librarian, patron, tmp_path):
    make(librarian, "/selection?id=r3&id=r1", "Choix")
    export = tmp_path / "export.txt"
    for records, seen in ((lab.RECORDS.replace("001 r3", "001 r5"), ["r1"]), (lab.RECORDS, ["r3", "r1"])):
        export.write_text(records, "utf-8")
        rebuild(librarian.folder, [export], load_settings())
        assert ids(patron, "/shelf/choix") == ids(patron, "/shelf/choix/embed", "shelf") == seen
        assert len(feed(patron, "choix").findall("{*}entry")) == len(seen)
        assert ("withdrawn or hidden" in librarian.get(librarian.url).press(SAVE, text=seen[0]).text) == (
            seen == ["r1"]
        )


def test_the_new_arrivals_are_an_ordinary_shelf(librarian, patron):
    librarian.get(LISTED).follow("New arrivals").press(SAVE, text="Du neuf")
    assert home(another_browser(patron), "/?lang=fr") == ["Nouveautés"]
    make(librarian, "/search?q=fer", "Trains").get(LISTED).press("Move down")
    assert home(patron) == ["Trains", "New arrivals"]
    librarian.get("/search?exclude=subject:Compost&sort=added").follow(MAKE)
    librarian.press("Replace its search", into="nouveautes")
    assert sorted(ids(patron, "/shelf/nouveautes")) == ["r2", "r3", "r4"]
    librarian.press(SAVE, drop="exclude=subject:Compost", name="Du neuf")
    assert len(ids(patron, "/shelf/nouveautes")) == 4
    librarian.press("Restore")
    assert len(ids(patron, "/shelf/nouveautes")) == 3
    librarian.press("Delete the shelf").press("Delete the shelf")
    assert home(patron) == ["Trains"] and patron.get("/shelf/nouveautes", 404)
    assert "no longer offers" in patron.get("/shelf/nouveautes/embed", 404).text
    librarian.press("Restore")
    assert home(patron) == ["Trains", "New arrivals"]


def test_a_rooms_home_page_shows_the_shelves_within_it(librarian, patron):
    make(librarian, "/search?q=fer", "Trains")
    make(librarian, "/selection?id=r3&id=r1", "Choix")
    make(librarian, "/search?q=jardin", "Jardin", text="Bienvenue").press(SAVE, is_catalogue="on")
    assert "/c/jardin/" in librarian.text and "/kiosk/jardin/" in librarian.text
    assert home(patron, "/c/jardin/") == ["New arrivals", "Choix"] and "Jardin Bienvenue" in patron.text
    assert ids(patron, "/c/jardin/shelf/choix") == ["r1"]
    assert patron.client.get("/c/jardin/shelf/choix/embed").status_code == 404


def test_a_search_that_cannot_be_run_spares_the_home_page(librarian, patron):
    Shelves(librarian.folder).add("Old", Shelf("Old", search=(("filter", "gone:x"),)), "alice")
    assert home(patron) == ["New arrivals"] and "empty for now" in patron.get("/shelf/old").text
    assert feed(patron, "old").findtext("{*}totalResults") == "0"
    assert "can no longer be run" in librarian.get(LISTED).text
    librarian.follow("Old").press(SAVE, drop="filter=gone:x")
    assert "Old" in home(patron)


def test_a_search_that_has_grown_too_costly_spares_the_home_page(librarian, patron, monkeypatch):
    make(librarian, "/search?q=com*", "Com")
    fetch = Listing.fetch

    def refusing(listing, *arguments, **options):
        with within_limits():
            if listing.state.q:
                raise TooManyTerms("com")
        return fetch(listing, *arguments, **options)

    monkeypatch.setattr(Listing, "fetch", refusing)
    assert home(patron) == ["New arrivals"]
    assert "“com*” stands for more than" in librarian.get(LISTED).text


def test_the_home_page_reads_a_shelf_once(librarian, monkeypatch):
    visitor = librarian.colleague().get("/")
    monkeypatch.setattr(shelf_reader.ShelfReader, "page", None)
    assert home(visitor) == ["New arrivals"]


def test_what_staff_type_stays_text(librarian, patron):
    make(librarian, "/search", MARKUP, text=f"{MARKUP}\x00")
    frame = lxml.html.fromstring(librarian.page.get_element_by_id("snippet").text)
    assert frame.get("title") == MARKUP
    for url in ("/", frame.get("src"), frame.get("src").removesuffix("/embed")):
        assert MARKUP in patron.get(url).text and "<i>" not in patron.response.text
    assert feed(patron, frame.get("src").split("/")[-2]).findtext("{*}subtitle") == MARKUP


def test_limits_are_told_and_nothing_typed_is_lost(librarian, monkeypatch):
    assert "80 characters" in make(librarian, "/search", "x" * 81, 400, text="Mon texte").text
    assert "Mon texte" in librarian.text
    assert "600 characters" in make(librarian, "/search", "x", 400, text="x" * 601).text
    too_many = "&".join(f"id={number}" for number in range(MAX_RECORDS + 1))
    assert "500 documents" in librarian.get(f"{LISTED}/new?{too_many}", 400).text
    assert "from 10 to 3600" in librarian.get(LISTED).follow("New arrivals").press(SAVE, 400, kiosk_seconds="0").text
    monkeypatch.setattr(staff_shelves, "MAX_SHELVES", 1)
    assert "Delete one first" in make(librarian, "/search", "x", 400).text
    assert list(Shelves(librarian.folder).current()) == ["nouveautes"]


def test_only_the_frame_is_open_to_the_named_sites_and_it_sets_no_cookie(librarian, patron):
    pasted = "https://WWW.Ville.example/culture?a=1#b\nmédiathèque.example, *.agglo.example http://localhost:81/"
    librarian.get(LISTED).press("Save the sites", sites=pasted)
    named = "https://www.ville.example https://xn--mdiathque-53af.example https://*.agglo.example http://localhost:81"
    for wrong in ("*", "*.fr", "a.example;script-src", "javascript:x", "ftp://a.example", "a.example:port", "mairie"):
        assert "not a site’s address" in librarian.press("Save the sites", 400, sites=wrong).text
    framed = patron.client.get("/shelf/nouveautes/embed?lang=es")
    assert framed.headers["Content-Security-Policy"].endswith(f"frame-ancestors 'self' {named}")
    assert "Set-Cookie" not in framed.headers and 'lang="es"' in framed.text
    for url in ("/", "/shelf/nouveautes", "/staff/login"):
        assert patron.client.get(url).headers["Content-Security-Policy"].endswith("frame-ancestors 'self'")
