from urllib.parse import quote

import pytest
from axe_playwright_python.sync_playwright import Axe


def link(document, text):
    return next(a.get("href") for a in document.iter("a") if text in a.text_content())


def test_a_reference_is_explained_and_can_be_refused(sample, page):
    results = page(sample, "/search?q=voitures")
    notice = " ".join(results.find_class("reference")[0].text_content().split())
    assert notice.startswith("You searched for “voitures”; this catalogue uses Automobiles. Search only")
    alone = page(sample, link(results, "Search only for"))
    assert len(alone.find_class("hit")) < len(results.find_class("hit"))
    assert link(alone, "Also search") == "/search?q=voitures"


def test_one_click_includes_narrower_subjects(sample, page):
    results = page(sample, "/search?q=transports&field=subject")
    for url in results.xpath("//nav[@class='guidance']//a/@href"):
        assert page(sample, url).find_class("hit"), url
    wider = page(sample, link(results, "Include the more specific"))
    assert len(wider.find_class("hit")) > len(results.find_class("hit"))
    assert link(wider, "Leave them out") == "/search?q=transports&field=subject"


@pytest.mark.parametrize("name", ["subjects", "words", "authors", "titles"])
def test_next_then_previous_comes_back(sample, page, name):
    first = page(sample, f"/browse/{name}")
    assert not first.xpath("//a[@rel='prev']")
    second = page(sample, first.xpath("//a[@rel='next']/@href")[0])
    again = page(sample, second.xpath("//a[@rel='prev']/@href")[0])
    texts = [document.find_class("entries")[0].text_content() for document in (first, second, again)]
    assert texts[0] == texts[2] != texts[1]


@pytest.mark.parametrize("query", ["from=zzzz", "from=%00%ff", "at=%00", "before=%F4%8F%BF%BF", "from=--"])
def test_any_starting_point_shows_entries(sample, page, query):
    assert page(sample, f"/browse/subjects?{query}").find_class("entries")


def test_a_subject_page_has_its_note_variants_and_picture(sample, page):
    subject = page(sample, "/subject?name=Bicyclettes")
    assert "L'engin" in subject.find_class("scope")[0].text_content()
    assert "Vélos" in subject.xpath("string(//dl)")
    assert subject.xpath("//svg[@class='picture']/a/@href") == ["/subject?name=Transports", "/subject?name=Cyclisme"]


def test_a_heading_that_no_vocabulary_knows_has_a_page(site, page):
    label = "Recherche & <b>essais/y?"
    client = site(f"001 a\n200 1# $aUn\n606 ## $a{label}$xHistoire")
    subject = page(client, link(page(client, "/record/a"), "Explore"))
    assert subject.findtext(".//h1") == label
    assert len(subject.find_class("hit")) == len(subject.xpath("//ul[@class='aspects']/li")) == 1
    assert label in page(client, "/browse/words").find_class("entries")[0].text_content()
    assert "This list is empty." in page(client, "/browse/series").text_content()
    for url in ("/subject?name=Inconnu", "/subject?name=%00", "/browse/nothing"):
        page(client, url, 404)


def test_translations_are_named_by_language(site, page):
    thesaurus = """@prefix skos: <http://www.w3.org/2004/02/skos/core#> .
        <http://example.org/1> a skos:Concept ; skos:prefLabel "Eau"@fr, "Agua"@es ."""
    subject = page(site("001 a\n200 1# $aUn\n606 ## $aEau", thesaurus), "/subject?name=Eau")
    assert (subject.findtext(".//dt"), subject.xpath("string(//dd[@lang='es'])")) == ("Spanish", "Agua")


def test_pages_are_accessible_on_a_phone(tab):
    page = tab(320)
    for url in ("/browse/subjects?from=v", "/subject?name=" + quote("Bicyclettes"), "/search?q=voitures"):
        page.goto(url)
        assert page.evaluate("document.documentElement.scrollWidth") <= 320, url
        report = Axe().run(page, options={"preload": False, "resultTypes": ["violations"]})
        assert report.violations_count == 0, report.generate_report()
