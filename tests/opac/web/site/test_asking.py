import re
from urllib.parse import parse_qs, quote, unquote, urlsplit

import lxml.html
import pytest

from indexer.settings import stored
from opac.library.pages.store import Page, Pages
from opac.library.shelves import Shelf, Shelves
from opac.web.site.asking import shown_address, stored_address
from tests.opac.web.staff.desk import Desk, records
from tests.opac.web.staff.test_setup import save

ASK, BUY = "Ask a librarian", "Suggest that the library buy it"


@pytest.fixture(scope="module")
def desk(build):
    return Desk(build(records(2) + "001 m\n200 1# $aMontagnes\n"))


def advice(desk, address, query, room=""):
    """The advice's links that leave the catalogue, by their text."""
    stored.change(desk.folder, "library.ask_url", address)
    page = lxml.html.fromstring(desk.client.get(f"{room}/search?{query}").text)
    return {link.text: link.get("href") for link in page.xpath("//*[@class='advice']//a[@rel='noreferrer']")}


@pytest.mark.parametrize(
    ("typed", "kept"),
    [
        (" accueil@example.org ", "mailto:accueil@example.org"),
        ("Médiathèque <a.b@example.org>", "mailto:a.b@example.org"),
        ("MAILTO:a@example.org?subject=Un livre", "mailto:a@example.org?subject=Un%20livre"),
        ("a&b?c+d@café.example", "mailto:a%26b%3Fc%2Bd@xn--caf-dma.example"),
        ("HTTPS://example.org/f?t=%7Bwords%7D", "https://example.org/f?t={words}"),
        ("", ""),
    ],
)
def test_an_address_is_taken_as_people_type_it(typed, kept):
    assert stored_address(typed) == kept == stored_address(shown_address(kept))


def test_what_is_no_address_is_refused(desk):
    wrong = ("accueil", "a@b", "a@example.org b@example.org", "javascript:alert(1)", "https://", "mailto:", "a@b..org")
    for typed in (*wrong, "https://{words}.example.org", "mailto:a%0Abcc@example.org", "https://example.org/\x00"):
        assert stored_address(typed) is None, typed
    assert "one e-mail address" in save(desk, {"library.ask_url": "accueil"}, 400).text


def test_an_email_has_the_words_and_nothing_that_they_could_add(desk):
    words = "zzz & bcc=x #1 + été%0A"
    links = advice(desk, "mailto:a@example.org", f"q={quote(words)}")
    assert links[ASK] == "mailto:a@example.org"
    found = re.fullmatch(r"mailto:a@example\.org\?subject=([\w.~%-]+)&body=([\w.~%-]+)", links[BUY], re.ASCII)
    assert unquote(found[1]) == f"Purchase suggestion: {words}" and unquote(found[2]).endswith(f"\r\n{words}\r\n")
    own = advice(desk, "mailto:a@example.org?Subject=Achat%20{words}&cc=b@example.org", "q=zzz")[BUY]
    fields = parse_qs(urlsplit(own).query)
    assert list(fields) == ["Subject", "cc", "body"] and fields["Subject"] == ["Achat zzz"]


def test_a_long_search_makes_a_short_link(desk):
    links = advice(desk, "mailto:a@example.org", f"q=z{quote('كتاب' * 400)}&lang=ar")
    desk.client.delete_cookie("lang")
    longest = max(links.values(), key=len)
    assert 1000 < len(longest) < 2000 and "…" in unquote(longest, errors="strict")


def test_a_purchase_is_offered_only_for_what_the_library_lacks(desk):
    form = "https://example.org/f?t={words}"
    filled = "https://example.org/f?t=zzz%20%26%20yyy"
    assert advice(desk, form, "q=zzz+%26+yyy") == {ASK: filled, BUY: filled}
    assert BUY in advice(desk, form, "q=zzz&field=title&year_from=2999")
    for query in ("q=jardin&year_from=2999", "q=jardim&year_from=2999", "q=jardin&field=author", "year_from=2999"):
        assert list(advice(desk, form, query)) == [ASK], query
    assert advice(desk, "", "q=zzz") == {}
    assert BUY in advice(desk, form, "q=horaires")
    Pages(desk.folder).add("Horaires", Page("Horaires", is_published=True), "alice")
    assert list(advice(desk, form, "q=horaires")) == [ASK]


def test_a_room_offers_no_purchase_of_what_is_elsewhere_and_a_kiosk_no_link(desk):
    slug = Shelves(desk.folder).add("Enfants", Shelf("Enfants", records=("r1",), is_catalogue=True), "alice")
    address = "mailto:a@example.org"
    assert list(advice(desk, address, "q=montagnes", f"/c/{slug}")) == [ASK]
    assert list(advice(desk, address, "q=zzz", f"/c/{slug}")) == [ASK, BUY]
    kiosk = desk.client.get(f"/kiosk/{slug}/search?q=zzz").text
    assert "Ask a librarian at the desk" in kiosk and BUY not in kiosk and address not in kiosk


def test_the_footer_links_to_the_form_with_no_words(desk):
    for address, links in (("https://example.org/f?t={words}", ["https://example.org/f?t="]), ("", [])):
        stored.change(desk.folder, "library.ask_url", address)
        page = lxml.html.fromstring(desk.client.get("/search?q=jardin").text)
        assert page.xpath("//footer//a[. = $text]/@href", text=ASK) == links
