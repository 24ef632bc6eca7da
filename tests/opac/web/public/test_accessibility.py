"""Every public page in Chromium. The `tab` fixture also fails on any request to another site."""

from urllib.parse import urlsplit

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.opac.web.conftest import serving

PAGES = [
    "/",
    "/search?q=dormeur+du+val&size=2&exclude=language:eng",
    "/search?q=zzzzqq",
    "/search?q=bug-jargal+victor+hugo",
    "/search?q=dormeurr+du+val&related=on&size=3",
    "/search/facet/type",
    "/record/{record}",
    "/marc/{record}",
    "/browse/series",
    "{subject}",
    "/advanced",
    "/shelf/nouveautes/embed",
    "/shelf/nouveautes",
    "/selection?id={record}",
]
NOT_PAGES = {"static", "browse.start", "health.health"}
NOT_PAGES |= {"exports.records", "exports.results", "citing.unapi", "crawlers.robots", "crawlers.sitemap"}
NOT_PAGES |= {"crawlers.sitemaps", "opensearch.description", "opensearch.suggestions", "opensearch.feed"}
NOT_PAGES |= {"pages.accessibility", "pages.show"}  # staff/test_pages_journey.py writes pages, and audits them.
NOT_PAGES |= {"kiosk.idle", "kiosk.finish"}  # They answer on a kiosk only, whose own test audits them.
NOT_PAGES |= {"opensearch.shelf_feed", "crawlers.shelves_sitemap"}
NOT_PUBLIC_HTML = ("/api/", "/staff", "/lab", "/sru", "/oai", "/theme/")

# Each pair of language, colour scheme and width occurs once.
VIEWS = [("fr", "light", 1280), ("fr", "dark", 320), ("ar", "light", 320), ("ar", "dark", 1280)]

VIOLATIONS = """async () => (await axe.run({preload: false, resultTypes: ["violations"]})).violations
    .flatMap(rule => rule.nodes.map(node => `${rule.id} ${node.target}: ${node.failureSummary}`))"""


@pytest.fixture
def addresses(sample, page):
    record = urlsplit(page(sample, "/search?q=dormeur+du+val").find_class("chapter")[0].get("href")).path
    subject = page(sample, "/browse/subjects").xpath("//main//a[starts-with(@href, '/subject')]/@href")[0]
    return [address.format(record=record.removeprefix("/record/"), subject=subject) for address in PAGES]


def test_every_public_page_is_audited(sample_app, sample, addresses):
    routes = sample_app.url_map.bind("localhost")
    audited = {routes.match(urlsplit(address).path)[0] for address in addresses}
    for rule in sample_app.url_map.iter_rules():
        if "GET" in rule.methods and rule.endpoint not in audited | NOT_PAGES:
            assert rule.rule.startswith(NOT_PUBLIC_HTML), f"add {rule.rule} to PAGES"


@pytest.mark.parametrize("language", ["fr", "ar"])
def test_pages_are_accessible_and_fit_the_screen(tab, addresses, language):
    page, script, faults = tab(), Axe().axe_script, {}
    for address in addresses:
        assert page.goto(f"{address}{'&' if '?' in address else '?'}lang={language}").ok
        assert page.evaluate("document.dir") == ("rtl" if language == "ar" else "ltr")
        page.evaluate(script)
        for scheme, width in (view[1:] for view in VIEWS if view[0] == language):
            page.emulate_media(color_scheme=scheme)
            page.set_viewport_size({"width": width, "height": 800})
            found = page.evaluate(VIOLATIONS)
            if page.evaluate("document.documentElement.scrollWidth") > width:
                found.append("wider than the screen")
            if found:
                faults[address, scheme, width] = found
    assert faults == {}


LONG_WORDS = """
    001 {id}
    010 ## $a{w}$b{w}
    200 1# $a{w}$e{w}$f{w}
    205 ## $a{w}
    210 ## $a{w}$c{w}$d1999
    225 2# $a{w}$v{w}
    300 ## $a{w}
    330 ## $a{w}
    333 ## $a{w}
    359 2# $v{w}$b{w}$p{w}$c{w}$p12
    454 #1 $t{w}
    464 #1 $t{w}$a{w}
    500 10 $a{w}{id}
    606 ## $a{w}$x{w}
    608 ## $a{w}
    700 #1 $a{w}$b{w}$4070
    856 4# $uhttps://example.org/{w}$z{w}
    995 ## $b{w}$c{w}$e{w}$k{w}{id}$n2027-01-06
"""


def test_long_words_in_records_never_widen_a_page(build, browser, tmp_path):
    word = "Donaudampfschifffahrtsgesellschaftskapitaenswitwe"
    folder = build("".join(LONG_WORDS.format(id=number, w=word) for number in "12"), f"{word}n voir {word}")
    addresses = ["/", f"/search?q={word}", f"/search?q={word}n&filter=author:{word}", f"/search?q={word}xy"]
    addresses += ["/search/facet/subject", f"/record/1?q={word}", "/marc/1", "/selection?id=1", f"/subject?name={word}"]
    addresses += [f"/browse/{name}" for name in ("subjects", "authors", "titles", "series", "words")]
    with serving(folder, tmp_path / "log") as url, browser.new_page(viewport={"width": 320, "height": 800}) as page:
        widths = {}
        for address in addresses:
            assert page.goto(url + address).ok, address
            page.evaluate("document.querySelectorAll('details').forEach(part => part.open = true)")
            widths[address] = page.evaluate("document.documentElement.scrollWidth")
    assert widths == dict.fromkeys(addresses, 320)


def test_the_open_suggestions_are_accessible(tab):
    page = tab(320, color_scheme="dark")
    page.goto("/search?q=zzzzqq&lang=ar")
    page.locator("[name=q]").first.fill("hugo")
    expect(page.get_by_role("listbox")).to_be_visible()
    page.keyboard.press("ArrowDown")
    page.evaluate(Axe().axe_script)
    assert page.evaluate(VIOLATIONS) == []


def test_the_error_page_is_accessible(browser, server):
    with browser.new_context(viewport={"width": 320, "height": 800}, locale="ar", color_scheme="dark") as context:
        page = context.new_page()
        assert page.goto(f"{server}/nowhere").status == 404
        page.evaluate(Axe().axe_script)
        assert page.evaluate(VIOLATIONS) == []


def tab_to(page, selector):
    for _press in range(80):
        page.keyboard.press("Tab")
        if page.evaluate("selector => document.activeElement.matches(selector)", selector):
            assert page.evaluate("getComputedStyle(document.activeElement).outlineStyle") != "none"
            return
    pytest.fail(f"the keyboard does not reach {selector}")


def follow(page, selector):
    tab_to(page, selector)
    with page.expect_navigation():
        page.keyboard.press("Enter")


def test_the_journey_by_keyboard_on_a_phone(tab):
    page = tab(320)
    page.goto("/")
    tab_to(page, "[name=q]")
    page.keyboard.type("dormeur du val")
    with page.expect_navigation():
        page.keyboard.press("Enter")
    tab_to(page, ".filters > summary")
    page.keyboard.press("Enter")
    follow(page, "#facet-type .option")
    follow(page, ".chapter")
    expect(page.locator(":target")).to_contain_text("dormeur du val", ignore_case=True)
    follow(page, ".back")
    tab_to(page, ".to-menu")
    page.keyboard.press("Enter")
    follow(page, "[hreflang=es]")
    expect(page.locator("h1")).to_contain_text("resultado")
    expect(page.locator(".chip")).to_have_count(1)


def test_print_is_black_on_white_without_controls(tab):
    page = tab(color_scheme="dark")
    page.goto("/search?size=2")
    expect(page.locator("body")).to_have_css("background-color", "rgb(20, 26, 28)")
    page.emulate_media(media="print")
    expect(page.locator("body")).to_have_css("color", "rgb(0, 0, 0)")
    expect(page.locator(".hit h3").first).to_be_visible()
    expect(page.locator(":is(form, nav, .filters):visible")).to_have_count(0)
