"""What is rendered once must not be shown where it no longer holds."""

from msgspec.structs import replace

from opac.library.shelves import Shelves
from tests.opac.web.site.rooms import CHILDREN, RECORDS, open_room


def test_each_language_has_its_own_parts(sample):
    for language, words in (("fr", "Recherche avancée"), ("en", "Advanced search"), ("fr", "Recherche avancée")):
        assert words in sample.get("/search?q=val", headers={"Accept-Language": language}).text


def test_a_room_has_its_own_links_until_it_closes(site, page):
    client = site(RECORDS)
    folder = client.application.extensions["sommaire"].index
    open_room(folder)
    actions = [page(client, url).forms[0].action for url in ("/search", "/c/enfants/search", "/search")]
    Shelves(folder).save("enfants", replace(CHILDREN, is_catalogue=False), "anne")
    actions.append(page(client, "/c/enfants/search", 404).forms[0].action)
    assert actions == ["/search", "/c/enfants/search", "/search", "/search"]


def test_a_filled_part_holds_this_search_and_no_other(sample, page):
    for words in ("val", "hugo"):
        document = page(sample, f"/search?q={words}&field=all&size=3")
        links = document.xpath("//*[@class='sort' or @class='take-away' or @class='languages']//a/@href")
        assert len(links) > 10
        assert all(f"?q={words}&" in link for link in links)
    assert "?q=hugo&amp;size=3&amp;sort=title" in sample.get("/search?q=hugo&size=3").text
