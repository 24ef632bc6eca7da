import threading
from concurrent.futures import ThreadPoolExecutor

import lxml.html
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect
from werkzeug.serving import make_server

from opac.availability import circulation
from opac.web.site import scheduling
from tests.opac.availability import conftest

system = conftest.system

RECORDS = """
001 1
245 10 $a Tides
952    $a MED $b MED $o R TID $7 0

001 other
245 10 $a Tides again
952    $a MED $b MED $o R AGA $7 0
999    $c 2

001 5
245 10 $a Dunes

001 3
245 10 $a Tides withheld
942    $n 1
952    $a MED $b MED $o R WIT $7 0
"""
ANSWER = """<GetRecords><record><biblionumber>1</biblionumber><items><item><onloan>2031-03-04</onloan>
<cardnumber>Dupont</cardnumber><itemcallnumber>&lt;b&gt;R</itemcallnumber></item></items></record></GetRecords>"""


@pytest.fixture
def client(site, system):
    system.answer = ANSWER
    return site(RECORDS, config=f'library.availability_url = "{system.url}/ilsdi.pl?service=GetRecords"')


def test_without_a_service_statuses_are_dated(site, page):
    client = site(RECORDS)
    for address in ("/search?q=tides", "/record/1"):
        (dated,) = page(client, address).find_class("as-of")
        assert "as of" in dated.text_content()
        assert "availability.js" not in client.get(address).text


def test_only_records_of_the_catalogue_are_asked_for(client, system):
    response = client.get("/availability?id=1&id=4&copies=on")
    assert system.asked == ["/ilsdi.pl?service=GetRecords&id=1"]
    assert list(response.json) == ["1"]
    assert "&lt;b&gt;R" in response.json["1"]["copies"]
    assert "Dupont" not in response.text
    assert client.get("/availability", query_string={"id": list(range(101))}).status_code == 400


def test_kohas_own_number_is_asked_for_and_never_a_suppressed_record(client, system):
    system.answer = ANSWER.replace("<biblionumber>1", "<biblionumber>2")
    assert list(client.get("/availability?id=other&id=3").json) == ["other"]
    assert system.asked == ["/ilsdi.pl?service=GetRecords&id=2"]


def test_waiting_holds_no_slot_and_is_bounded(client, system, monkeypatch):
    monkeypatch.setattr(scheduling, "PAGE_SLOTS", 1)
    monkeypatch.setattr(scheduling, "_waiting_limit", threading.Semaphore(1))
    monkeypatch.setattr(circulation, "TIMEOUT_SECONDS", 20)
    scheduling.install(client.application)
    system.open.clear()
    with ThreadPoolExecutor() as pool:
        first = pool.submit(client.application.test_client().get, "/availability?id=1")
        assert system.reached.wait(20)
        assert "Tides again" in client.get("/search?q=tides").text
        assert client.get("/availability?id=5").json == {}
        assert len(system.asked) == 1
        system.open.set()
        assert "on_loan" in first.result().json["1"]["summary"]


def test_the_page_comes_first_and_the_status_follows(client, system, browser, monkeypatch):
    monkeypatch.setattr(circulation, "TIMEOUT_SECONDS", 20)
    server = make_server("127.0.0.1", 0, client.application, threaded=True)
    threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
    with browser.new_context(base_url=f"http://127.0.0.1:{server.port}", locale="en") as context:
        tab = context.new_page()
        system.open.clear()
        tab.goto("/search?q=tides")
        expect(tab.locator("[data-availability='1']")).to_have_text("Available MED Call number R TID")
        system.open.set()
        expect(tab.locator("[data-availability='1']")).to_have_text("On loan Call number <b>R checked just now")
        expect(tab.locator("[data-availability='other']")).to_have_text("Available MED Call number R AGA")
        assert len(system.asked) == 1
        assert Axe().run(tab).violations_count == 0
        tab.goto("/record/1")
        expect(tab.locator(".items")).to_contain_text("March 4, 2031")
        expect(tab.locator(".record-actions .status")).to_have_text("On loan")
        expect(tab.locator(".as-of")).to_have_text("Availability checked just now.")
        assert Axe().run(tab).violations_count == 0
    server.shutdown()


def test_a_live_hit_is_one_copy_at_the_branch_asked_for(site, system):
    item = (
        "<item><holdingbranchname>{}</holdingbranchname><itemcallnumber>{}</itemcallnumber>"
        "<notforloan>0</notforloan><onloan>{}</onloan></item>"
    )
    items = item.format("Médiathèque Nord", "R TID", "2031-03-04") + item.format("Bus", "B TID", "")
    system.answer = f"<GetRecords><record><biblionumber>1</biblionumber><items>{items}</items></record></GetRecords>"
    config = (
        f'library.availability_url = "{system.url}/ilsdi.pl?service=GetRecords"\ncodes.library.MED = "Médiathèque Nord"'
    )
    client = site(RECORDS, config=config)

    def shown(search):
        summary = client.get(f"/availability?id=1&{search}", headers={"Accept-Language": "en"}).json["1"]["summary"]
        return " ".join(lxml.html.fromstring(summary).text_content().split())

    assert shown("") == "Available Bus Call number B TID checked just now"
    for search in ("filter=library:MED&filter=availability:available", "q=tides à la médiathèque Nord"):
        assert shown(search) == "On loan Médiathèque Nord Call number R TID checked just now"


def test_only_a_record_with_a_copy_can_be_reserved(site, page):
    client = site(RECORDS, config='library.reserve_url = "https://example.org/hold/{id}"')
    for address in ("/search?q=again", "/record/other"):
        assert page(client, address).xpath("//a[@data-reserve]/@href") == ["https://example.org/hold/2"]
    for address in ("/search?q=dunes", "/record/5"):
        document = page(client, address)
        assert [status.text for status in document.find_class("status")] == ["No copy"]
        assert not document.xpath("//a[@data-reserve]")


def test_names_have_no_dates_on_hits_and_jackets(site, page):
    client = site("001 a\n200 1# $aÇa\n700 #1 $aKing$bStephen$f1947-....")
    assert client.get("/api/v1/search").json["hits"][0]["authors"] == ["King, Stephen (1947-....)"]
    assert page(client, "/search?q=king").find_class("hit-authors")[0].text_content() == "King, Stephen"
    assert page(client, "/").find_class("shelf")[0].findtext(".//span") == "King, Stephen"
