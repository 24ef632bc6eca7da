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
