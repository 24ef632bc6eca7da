"""A shelf as a catalogue of its own, and as a kiosk, over HTTP."""

import json
from urllib.parse import urlsplit

import lxml.html
import pytest
from msgspec.structs import replace

from indexer.settings.model import load_settings
from opac.library.pages.store import LEGAL_PAGES, Page, Pages, draft
from opac.library.shelves import Shelf
from opac.web.app import create_app
from opac.web.site import kiosk
from tests.opac.availability import conftest
from tests.opac.web.site.rooms import CHILDREN, OUTSIDE_LINKS, RECORDS, REFERENCES, crawl, open_room

system = conftest.system
ROOM, KIOSK = "/c/enfants", "/kiosk/enfants"
OWN_PAGE = {"Sec-Fetch-Site": "same-origin"}


@pytest.fixture(scope="module")
def folder(build):
    built = build(RECORDS, REFERENCES, OUTSIDE_LINKS)
    text = "[La ville](https://example.org/), <a@example.org>, [les loups](/search?q=loup), [un flux](/feed)."
    for place in ("header", "announcement"):
        Pages(built).save(place, Page("Horaires", text, is_published=True, place=place), "anne")
    for slug in LEGAL_PAGES:
        Pages(built).save(slug, replace(draft(slug, "fr"), is_published=True), "anne")
    return built


def make_app(folder, config=""):
    path = folder.parent / "rooms.toml"
    path.write_text((folder.parent / "config.toml").read_text("utf-8").replace("\n", f"\n{config}\n", 1), "utf-8")
    return create_app(folder, load_settings(path))


@pytest.fixture(scope="module")
def app(folder):
    return make_app(folder)


@pytest.fixture
def client(app, folder):
    open_room(folder)
    return app.test_client()


def door(html):
    (link,) = html.xpath("//nav[contains(@class, 'door')]//a")
    return link


SEARCHES = ["/", "/search?q=loup", "/search?q=loup+sorcier&related=on", "/search?q=perrault&group=work"]
SEARCHES += ["/search?q=zzqroman", "/browse/authors", "/browse/titles?from=z", "/search/facet/subject"]
FOR_PROGRAMS = ["/api/v1/search?q=loup", "/api/v1/complete?q=le+lou", "/api/v1/complete?q=zq", "/api/v1/records/3"]
FOR_PROGRAMS += ["/feed", "/export/search?format=csv", "/suggestions?q=le+lou"]


def test_nothing_of_a_record_outside_the_room_appears_in_it(client):
    pages = list(crawl(client, [ROOM + path for path in SEARCHES + FOR_PROGRAMS], ROOM))
    seen = {urlsplit(address).path.removeprefix(ROOM) for address, _response, _links in pages}
    assert seen >= {"/record/1", "/record/3", "/subject", "/browse/series", "/advanced", "/export/records"}
    assert [address for address, response, _links in pages if response.status_code >= 400] == []
    # A page repeats what was typed, and a record's own fields may cite another's number.
    texts = {address: response.data.lower().replace(b"zzqroman", b"") for address, response, _links in pages}
    assert [a for a, text in texts.items() if b"zq" in text and "/marc/" not in a and "/export/rec" not in a] == []
    assert [path for path in SEARCHES + FOR_PROGRAMS[:3] if b"zq" not in client.get(path).data.lower()] == []


def test_only_the_door_leads_from_a_room_to_the_rest_of_the_site(client, page):
    for path in ("/", "/search?q=loup", "/record/1", "/browse/subjects", "/advanced"):
        html = page(client, ROOM + path)
        local = html.xpath("//a[starts-with(@href, '/')]/@href | //form/@action | //@data-complete")
        assert [url for url in local if not url.startswith(f"{ROOM}/")] == [door(html).get("href")]
        assert html.find_class("brand")[0].text_content().split()[:2] == ["Enfants", "<b>"]


def test_the_door_runs_the_words_as_typed_and_counts_their_results(client, page):
    link = door(page(client, f"{ROOM}/search?q=loup&size=1&page=2"))
    assert (link.get("href"), link.text) == ("/search?q=loup&size=1", "Search the whole library (4 results)")
    assert "button" not in link.classes
    link = door(page(client, f"{ROOM}/search?q=zqroman"))
    assert (link.text, "button" in link.classes) == ("Search the whole library (1 result)", True)
    corrected = page(client, f"{ROOM}/search?q=perraut")
    assert (len(corrected.find_class("hit")), door(corrected).get("href")) == (2, "/search?q=perraut")


def test_a_room_that_holds_everything_has_no_door(client, page, folder):
    open_room(folder, Shelf("Tout", search=(("sort", "added"),), is_catalogue=True))
    assert page(client, f"{KIOSK}/search?q=loup").find_class("door") == []


@pytest.mark.parametrize(("root", "whole"), [(ROOM, ""), (KIOSK, f"{KIOSK}/all")])
def test_a_record_outside_the_room_is_one_click_away(client, page, root, whole):
    html = page(client, f"{root}/record/zq4", 404)
    assert "it is not part of “Enfants <b>”" in html.text_content()
    assert html.xpath("//*[@class='message']//a[@class='button']/@href") == [f"{whole}/record/zq4"]
    assert page(client, f"{whole}/record/zq4").findtext(".//h1") == "Zqroman du loup"
    assert "may have been withdrawn" in page(client, f"{root}/record/none", 404).text_content()


@pytest.mark.parametrize("root", [ROOM, KIOSK, f"{KIOSK}/all"])
def test_only_public_pages_answer(client, root):
    closed = ["/staff", "/staff/login", "/lab", "/oai?verb=Identify", "/sru", "/health", "/sitemap.xml", "/robots.txt"]
    closed += ["/static/favicon.svg", "/shelf/enfants/embed"]
    closed += ["/finish"] if root == ROOM else ["/feed", "/export/search?format=csv", "/api/v1/search"]
    assert [path for path in closed if client.get(root + path).status_code != 404] == []
    assert client.post(f"{root}/staff/login").status_code == 404
    assert client.get("/finish").status_code == client.get("/idle").status_code == 404


@pytest.mark.parametrize("shelf", [None, replace(CHILDREN, is_catalogue=False)])
def test_a_closed_room_says_so_and_its_kiosk_still_leads_nowhere(client, page, folder, shelf):
    open_room(folder, shelf)
    html = page(client, f"{ROOM}/search?q=loup", 404)
    assert "offers no catalogue at this address" in html.text_content()
    assert html.xpath("//*[@class='message']//a/@href | //form/@action") == ["/search", "/"]
    html = page(client, f"{KIOSK}/", 404)
    assert {url for url in html.xpath("//a/@href | //form/@action") if url[0] not in "#?"} == {f"{KIOSK}/"}
    assert client.get(f"{KIOSK}/").headers["Refresh"] == f"60; url={KIOSK}/"


def test_a_changed_shelf_changes_the_answers_and_their_tags(client, folder):
    before = client.get(f"{ROOM}/api/v1/search")
    open_room(folder, replace(CHILDREN, records=("zq4",)))
    after = client.get(f"{ROOM}/api/v1/search", headers={"If-None-Match": before.headers["ETag"]})
    assert (before.json["total"], after.status_code, after.json["total"]) == (2, 200, 1)
    assert client.get("/api/v1/search").json["total"] == 4


def test_files_and_lasting_links_have_the_librarys_address(client, page):
    html = page(client, f"{ROOM}/record/1")
    files = html.xpath("//script/@src | //link[@rel='stylesheet']/@href | //use/@href")
    assert {url.split("/")[1] for url in files} == {"static"}
    assert html.xpath("//link[@rel='canonical']/@href") == ["/record/1"]
    assert "http://localhost/record/1" in client.get(f"{ROOM}/export/records?id=1&format=ris").text
    told = [client.get(url).headers.get("X-Robots-Tag") for url in (f"{ROOM}/", f"{ROOM}/record/1", f"{KIOSK}/")]
    assert told == [None, "noindex, nofollow", "noindex, nofollow"]


@pytest.mark.parametrize("passed_on", ["", "/opac"])
def test_a_room_works_under_the_sites_prefix(client, folder, page, passed_on):
    proxied = make_app(folder, 'server.base_url = "https://ville.example/opac"').test_client()
    html = page(proxied, f"{passed_on}{KIOSK}/search?q=loup")
    assert door(html).get("href") == f"/opac{KIOSK}/all/search?q=loup"
    assert [url.split("?")[0].rpartition("/")[0] for url in html.xpath("//h3/a/@href")] == [f"/opac{KIOSK}/record"] * 2
    assert html.xpath("//script/@src")[0].startswith("/opac/static/")
    assert f"Path=/opac{KIOSK}/;" in proxied.get(f"{passed_on}{KIOSK}/?lang=es").headers["Set-Cookie"]
    assert proxied.get(f"{passed_on}{ROOM}").location == f"https://ville.example/opac{ROOM}/"


def test_no_link_leaves_a_kiosk(client):
    client.post(f"{KIOSK}/selection", data={"add": "1"}, headers=OWN_PAGE)
    starts = [*SEARCHES, "/selection", "/search?q=introuvable", "/shelf/enfants", "/idle"]
    pages = list(crawl(client, [KIOSK + path for path in starts], KIOSK))
    seen = {urlsplit(address).path.removeprefix(KIOSK) for address, _response, _links in pages}
    assert seen >= {"/record/1", "/all/record/zq4", "/page/header", "/page/donnees-personnelles"}
    for address, response, links in pages:
        assert (response.status_code < 400, response.mimetype) == (True, "text/html"), address
        assert response.headers["Cache-Control"] == "no-store", address
        assert [link for link in links if not link.startswith((f"{KIOSK}/", "/static/"))] == [], address
        assert not any(word in response.text for word in ("Reserve", "Cite or export", "data-print", "data-link"))
    ordinary = client.get(f"{ROOM}/record/1").text
    assert all(f'href="https://{site}' in ordinary for site in ("example.org/1", "example.org/res", "openlibrary"))
    assert "Lire en ligne" in client.get(f"{KIOSK}/record/1").text


LEAVING = ["https://example.org/", "//example.org/kiosk/enfants/", "mailto:a@example.org", "tel:0320", "/staff", "/"]
LEAVING += ["/kiosk/enfants-2/", "../../search", "/kiosk/enfants/%2E%2e/x", "/\\example.org", "http://[", " ftp://a"]
LEAVING += ["///kiosk/enfants/", "https://localhost/kiosk/enfants/", "http://localhost", "feed", "all/staff"]
STAYING = ["#hits", "?lang=en", "record/1", "/kiosk/enfants/all/search", "http://localhost/kiosk/enfants/record/a%2Fb"]


def test_every_spelling_of_a_way_out_becomes_text(app, client):
    with client:
        client.get(f"{KIOSK}/search")
        piece = kiosk.confined_piece("".join(f'<a href="{url}">&lt;é</a>' for url in LEAVING + STAYING))
    html = lxml.html.fromstring(piece)
    assert html.xpath("//@href") == STAYING
    assert html.text_content() == "<é" * len(LEAVING + STAYING)


def test_live_copies_bring_no_link_to_a_kiosk(client, folder, system):
    system.answer = (
        '<collection xmlns="http://diglib.org/ilsdi/1.1"><record><bibliographic id="1"/><items><item id="9">'
        "<simpleavailability><availabilitystatus>available</availabilitystatus></simpleavailability>"
        "</item></items></record></collection>"
    )
    live = make_app(folder, f'library.availability_url = "{system.url}/ilsdi.pl"').test_client()
    tables = [json.loads(live.get(f"{root}/availability?id=1&copies=on").text)["1"]["copies"] for root in (ROOM, KIOSK)]
    assert [("Lire en ligne" in table, "href" in table) for table in tables] == [(True, True), (True, False)]


def test_a_room_shares_the_patrons_selection_and_a_kiosk_has_its_own(client):
    def add(root, record):
        headers = OWN_PAGE | {"Accept": "application/json"}
        return client.post(f"{root}/selection", data={"add": record}, headers=headers).json["ids"]

    assert [add("", "zq2"), add(ROOM, "1")] == [["zq2"], ["zq2", "1"]]
    assert [add(f"{KIOSK}/all", "zq4"), add(KIOSK, "3")] == [["zq4"], ["zq4", "3"]]
    client.get("/?lang=en")
    client.get(f"{KIOSK}/all/search?lang=es")
    assert client.get(f"{KIOSK}/").headers["Content-Language"] == "es"
    assert client.get_cookie("kiosk_lang", path=f"{KIOSK}/").max_age is None
    assert client.get(f"{KIOSK}/finish").location == f"{KIOSK}/"
    assert [client.get(url).headers["Content-Language"] for url in (f"{KIOSK}/", "/")] == ["fr", "en"]
    assert [add(KIOSK, "1"), add("", "3")] == [["1"], ["zq2", "1", "3"]]


def test_without_scripts_a_kiosk_still_warns_and_then_finishes(client, page):
    def refresh(html):
        return html.xpath("//noscript/meta/@content")

    assert refresh(page(client, f"{KIOSK}/")) == []
    (order,) = refresh(page(client, f"{KIOSK}/all/search?q=loup+gris"))
    seconds, address = order.split("; url=")
    warning = page(client, address)
    assert (seconds, refresh(warning)) == ("60", [f"30; url={KIOSK}/finish"])
    assert warning.find_class("message")[0].xpath(".//a/@href") == [f"{KIOSK}/all/search?q=loup+gris"]
    misled = page(client, f"{KIOSK}/idle?back=//example.org")
    assert misled.find_class("message")[0].xpath(".//a/@href") == [f"{KIOSK}/"]
