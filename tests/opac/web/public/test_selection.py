import pytest
from playwright.sync_api import expect

from indexer.settings.model import load_settings
from opac.web.app import create_app
from opac.web.public.selection import MAX_RECORDS

ODD = 'a|b; "é"/%41'
IDS = [ODD, *(f"r{n}" for n in range(MAX_RECORDS))]
HERE = {"Origin": "http://localhost"}


@pytest.fixture(scope="module")
def app(build):
    return create_app(build("\n\n".join(f"001 {one}\n200 1# $aTitre {one}" for one in IDS)), load_settings(None))


def change(client, headers=HERE, **form):
    return client.post("/selection", data=form, headers=headers)


def listed(document):
    return [title.text.removeprefix("Titre ") for title in document.xpath("//ol[@class='chosen']//h2/a")]


def test_a_selection_is_kept_shared_exported_and_emptied(client, page):
    assert change(client, add=[ODD, "r1", "r2", "gone"], back="/search?q=a").location.startswith("/search?q=a#select-")
    change(client, remove="r1")
    document = page(client, "/selection")
    assert listed(document) == [ODD, "r2"]
    assert "Titre r2" in client.get(document.xpath("//a[contains(@href, 'format=csv')]/@href")[0]).text
    change(client, clear="all")
    assert listed(page(client, "/selection")) == []
    assert listed(page(client, document.xpath("//input[@data-link]/@value")[0])) == [ODD, "r2"]
    assert client.get_cookie("selection") is None


@pytest.fixture
def client(app):
    return app.test_client()


@pytest.mark.parametrize(
    "headers", [{}, {"Origin": "null"}, {"Origin": "https://other.example"}, {**HERE, "Sec-Fetch-Site": "same-site"}]
)
def test_another_site_cannot_change_it(client, headers):
    assert change(client, headers, add="r1").status_code == 403
    assert client.get_cookie("selection") is None


@pytest.mark.parametrize("back", ["https://other.example", "//other.example", "/\\other.example", "/\t/other.example"])
def test_the_way_back_stays_on_the_site(client, back):
    assert change(client, add="r1", back=back).location == "/selection"


def test_a_full_selection_refuses_more_and_loses_nothing(client, page):
    change(client, add=IDS[1:])
    assert change(client, add=ODD).status_code == 400
    assert listed(page(client, "/selection")) == IDS[1:]
    assert client.get("/selection", query_string={"id": IDS}).status_code == 400


@pytest.mark.parametrize("javascript", [True, False])
def test_selecting_by_keyboard(tab, javascript):
    page = tab(360, java_script_enabled=javascript)
    page.goto("/search")
    title = page.locator(".hit h3").nth(5).inner_text()
    button = page.locator(".select").nth(5)
    button.press("Enter")
    expect(button).to_contain_text("Retirer")
    expect(button).to_be_focused()
    page.get_by_role("link", name="Ma sélection (1)").last.press("Enter")
    expect(page.locator(".chosen h2")).to_have_text([title])
    page.locator(".select").press("Space")
    expect(page.locator("main")).to_contain_text("Votre sélection est vide")


def test_a_double_click_on_a_subject_page_selects_once(tab, sample, page):
    counted = "//main//a[starts-with(@href, '/subject')]/@href"
    subject = next(
        url for url in page(sample, "/browse/subjects").xpath(counted) if page(sample, url).find_class("hit")
    )
    shown = tab()
    shown.goto(subject)
    shown.evaluate("() => { window.sent = 0; addEventListener('submit', () => window.sent++); }")
    shown.locator(".select").first.dblclick()
    expect(shown.locator(".select").first).to_contain_text("Retirer")
    assert shown.evaluate("window.sent") == 1
