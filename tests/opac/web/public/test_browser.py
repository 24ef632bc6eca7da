import pytest
from playwright.sync_api import expect


@pytest.mark.parametrize("javascript", [True, False])
def test_from_the_home_page_to_a_chapter_and_back(tab, javascript):
    page = tab(java_script_enabled=javascript)
    page.goto("/")
    page.locator("[name=q]").first.fill("dormeur du val")
    page.keyboard.press("Enter")
    page.locator("#facet-type .option").first.click()
    expect(page.locator(".chip")).to_have_count(1)
    page.locator(".chapter").first.click()
    expect(page.locator(":target")).to_contain_text("dormeur du val", ignore_case=True)
    expect(page.locator(":target")).to_be_in_viewport()
    page.get_by_role("link", name="Retour aux résultats").click()
    page.get_by_role("link", name="English").click()
    expect(page.locator("h1")).to_contain_text("for “dormeur du val”")
    expect(page.locator(".chip")).to_have_count(1)


def test_on_a_phone_results_come_first_and_filters_unfold(tab):
    page = tab(360, java_script_enabled=False)
    page.goto("/search")
    expect(page.locator(".hit h3").first).to_be_in_viewport()
    expect(page.locator("#facet-type")).to_be_hidden()
    page.locator(".filters > summary").click()
    page.locator("#facet-type .exclude").first.click()
    expect(page.locator(".chip")).to_contain_text("sauf")
    page.locator(".sort summary").click()
    page.get_by_role("link", name="Plus anciens").click()
    expect(page.locator(".sort summary")).to_contain_text("Plus anciens")


@pytest.mark.parametrize(
    "search",
    [
        "q=je cherche des romans de victor hugo en français depuis 1800, s’il vous plaît",
        "q=le dormeurr du val&filter=language:fre&filter=type:book",
        "q=poésie&related=on",
        "q=bug-jargal victor hugo",
        "q=poésie&lang=ar",
    ],
)
def test_on_a_small_phone_the_first_hit_is_on_the_first_screen(tab, search):
    page = tab()
    page.set_viewport_size({"width": 360, "height": 640})
    page.goto(f"/search?{search}")
    expect(page.locator(".hit h3").first).to_be_in_viewport(ratio=1)
    assert page.locator(".masthead").bounding_box()["height"] < 640 / 5


def test_marc_downloads_are_behind_other_formats(tab):
    page = tab()
    page.goto("/search?size=1")
    page.locator(".export > summary").click()
    expect(page.get_by_role("link", name="RIS", exact=True)).to_be_visible()
    expect(page.locator("[href*='format=marcxml']:visible")).to_have_count(0)
    page.get_by_text("Autres formats").click()
    expect(page.locator("[href*='format=marcxml']:visible")).to_have_count(2)


def test_in_arabic_a_reason_reads_from_the_right(browser, site):
    client = site("001 a\n200 1# $aEn selle\n606 ## $aBicyclettes", "001 v\n250 ## $aBicyclettes\n450 ## $aVélos")
    with browser.new_page() as page:
        page.route("**/*", lambda route: route.abort())
        page.set_content(client.get("/search?q=vélos&lang=ar").text)
        heading, route = (page.locator(f".reasons dd > {part}").bounding_box() for part in ("bdi", ".muted"))
    assert route["x"] < heading["x"]


@pytest.mark.parametrize("javascript", [True, False])
def test_a_folded_facet_is_opened_and_used_by_keyboard(tab, javascript):
    page = tab(java_script_enabled=javascript)
    page.goto("/search?q=hugo")
    page.locator("#facet-language > summary").press("Enter")
    if javascript:
        expect(page.locator("#facet-language .option").first).to_be_visible()
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    if not javascript:
        page.locator(".all-values .option").first.press("Enter")
    expect(page.locator(".chip")).to_contain_text("Langue")
    expect(page.locator("#facet-language .selected")).to_be_visible()
