from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect


def test_suggestions_are_chosen_or_dismissed_by_keyboard(tab):
    page = tab(360)
    page.goto("/")
    box, options = page.locator("input[role=combobox]"), page.locator("[role=option]")
    box.fill("rimb")
    expect(box).to_have_attribute("aria-expanded", "true")
    box.press("ArrowUp")
    expect(options.last).to_have_attribute("aria-selected", "true")
    report = Axe().run(page, ".search", options={"preload": False, "resultTypes": ["violations"]})
    assert report.violations_count == 0, report.generate_report()
    box.press("Escape")
    expect(options.first).to_be_hidden()
    expect(box).to_have_value("rimb")
    box.press("ArrowDown")
    expect(options.first).to_be_visible()
    box.press("ArrowDown")
    expect(box).to_have_attribute("aria-activedescendant", options.first.get_attribute("id"))
    expect(box).to_be_focused()
    box.press("Enter")
    expect(page.locator(".chip")).to_contain_text("Rimbaud")


def test_enter_searches_what_was_typed(tab):
    page = tab()
    page.goto("/")
    page.locator("input[role=combobox]").fill("rimbaud")
    expect(page.locator("[role=option]").first).to_be_visible()
    page.keyboard.press("Enter")
    expect(page.locator("h1")).to_contain_text("rimbaud")
