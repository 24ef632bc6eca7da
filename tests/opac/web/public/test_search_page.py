import pytest

from opac.search.searcher import Searcher
from opac.web.site.paging import Pager

SHELF = "\n\n".join(
    f"001 r{n}\n101 0# $a{('fre', 'eng', 'ger')[n % 3]}\n200 1# $aJardin {n}\n210 ## $d{1990 + n}\n606 ## $aThème {n:02}"
    for n in range(24)
)


def heading(document):
    return document.findtext(".//h1").strip()


def link(document, path):
    return document.xpath(path + "/@href")[0]


def test_every_hit_is_reached_by_following_next(site, page):
    client, url, titles = site(SHELF), ["/search?q=jardin&size=7"], []
    while url:
        document = page(client, url[0])
        titles += [title.text_content() for title in document.xpath("//h3")]
        url = document.xpath("//a[@rel='next']/@href")
    assert sorted(titles) == sorted(f"Jardin {n}" for n in range(24))
    assert len(page(client, "/search?page=99").xpath("//h3")) == 4


def test_values_of_a_facet_add_up_and_can_be_excluded_or_removed(site, page):
    client = site(SHELF)
    unchosen = "//*[@id='facet-language']//li[not(@class)]/a"
    everything = page(client, "/search?page=2")
    one = page(client, link(everything, unchosen))
    two = page(client, link(one, unchosen))
    excluded = page(client, link(everything, unchosen + "[@class='exclude']"))
    restored = page(client, link(excluded, "//a[@class='chip excluded']"))
    assert [heading(d) for d in (one, two, excluded, restored)] == [f"{n} results" for n in (8, 16, 16, 24)]


def test_the_year_form_keeps_the_rest_of_the_search(site, page):
    client = site(SHELF)
    form = page(client, "/search?q=jardin&filter=language:fre").find_class("years")[0]
    values = {**dict(form.form_values()), "year_from": "1990", "year_to": "1995"}
    assert heading(page(client, form.action, query_string=values)) == "2 results"


def test_see_all_lists_every_value_and_finds_one(site, page):
    client = site(SHELF)
    url = link(page(client, "/search?q=jardin"), "//*[@id='facet-subject']/a")
    assert len(page(client, url).find_class("option")) == 24
    (option,) = page(client, url + "&find=THEME+07").find_class("option")
    assert heading(page(client, option.get("href"))) == "1 result"


def test_a_chapter_is_shown_with_its_parents_and_page_and_leads_to_its_entry(site, page):
    client = site("001 a\n200 1# $aFlore\n359 2# $bLes arbres$p3$cLe chêne$p28")
    (chapter,) = page(client, "/search?q=chene").find_class("chapter")
    assert chapter.text_content().split()[:3] == ["Les", "arbres", "Le"]
    assert chapter.find_class("folio")[0].text == "p. 28"
    url, anchor = chapter.get("href").split("#")
    assert page(client, url).get_element_by_id(anchor).findtext(".//mark") == "chêne"


def test_a_followed_reference_is_explained(site, page):
    client = site("001 a\n200 1# $aEn selle\n606 ## $aBicyclettes", "001 v\n250 ## $aBicyclettes\n450 ## $aVélos")
    document = page(client, "/search?q=vélos")
    assert "Bicyclettes" in document.find_class("notice")[0].text_content()
    assert "used for “vélos”" in document.find_class("reasons")[0].text_content().lower()


def test_no_results_offers_a_wider_search(site, page):
    client = site(SHELF)
    document = page(client, "/search?q=jardin&field=author")
    assert heading(document) == "No results"
    assert heading(page(client, link(document, "//*[contains(@class, 'advice')]//a"))) == "24 results"


def test_each_suggested_search_of_the_sample_finds_something(sample, page):
    home = page(sample, "/")
    assert "sample catalogue" in home.text_content()
    urls = home.xpath("//*[@class='examples']//a/@href")
    assert urls
    for url in urls:
        assert page(sample, url).find_class("hit"), url


@pytest.mark.parametrize(
    ("current", "total", "numbers"),
    [(1, 0, [1]), (1, 21, [1, 2, 3]), (6, 200, [1, None, 4, 5, 6, 7, 8, None, 20])],
)
def test_page_numbers(current, total, numbers):
    assert Pager(current, 10, total, str).numbers == numbers


def test_a_page_plans_its_search_once(site, monkeypatch):
    client = site(SHELF)
    planned, plan = [], Searcher.plan
    monkeypatch.setattr(Searcher, "plan", lambda self, state: planned.append(state.q) or plan(self, state))
    assert "<mark>" in client.get("/search?q=jardin").text
    assert planned == ["jardin"]


RICH = """
    001 {id}
    101 0# $afre
    200 1# $a{title}
    225 2# $a{series}
    606 ## $aJardins
    608 ## $aAlbums
    700 #1 $aDupont
    995 ## $bMED$kA 1
"""
IN_A_SERIES = "".join(
    RICH.format(id=number, title=f"Rose {number}", series=f"Fleurs <b>{number % 7}") for number in range(8)
)
WITHOUT_SERIES = RICH.format(id="x", title="Tulipe", series="").replace("    225 2# $a\n", "")


def test_a_folded_facet_is_offered_only_if_it_has_values_and_is_counted_when_asked(site, page):
    client = site(IN_A_SERIES + WITHOUT_SERIES)
    assert not page(client, "/search?q=tulipe").xpath("//*[@id='facet-series']")
    folded = page(client, "/search?q=rose").get_element_by_id("facet-series")
    assert (folded.get("open"), folded.find_class("option")) == (None, [])
    assert len(page(client, link(folded, "a")).find_class("option")) == 7
    panel = page(client, link(folded, "a") + "&panel=on")
    options = panel.find_class("option")
    assert (len(options), options[0].text_content()) == (6, "Fleurs <b>0 2")
    assert link(panel, "//a[@class='more']") == link(folded, "a")
    chosen = page(client, options[0].get("href"))
    assert heading(chosen) == "2 results"
    assert chosen.xpath("//*[@id='facet-series'][@open]//li[@class='selected']")


def test_grouping_is_offered_only_if_two_results_are_of_one_work(site, page):
    client = site(IN_A_SERIES + RICH.format(id="again", title="Rose 3", series="Poche"))
    assert page(client, "/search?q=rose&size=1").find_class("grouping")
    assert not page(client, "/search?q=rose&exclude=series:Poche").find_class("grouping")
