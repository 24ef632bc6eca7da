from urllib.parse import unquote, urljoin, urlsplit

from indexer.support.resources import DOCS
from tests.opac.web.lab.conftest import librarian, pristine, visitor  # noqa: F401
from tests.opac.web.lab.test_journey import audit, go, lab  # noqa: F401


def test_every_link_and_picture_of_the_served_manual_leads_somewhere(librarian):  # noqa: F811
    pages = {f"/staff/manual/{path.relative_to(DOCS).as_posix()}" for path in DOCS.rglob("*.md")}
    ids, wanted = {}, set()
    for url in pages:
        ids[url] = {"", *librarian.get(url).page.xpath("//@id")}
        wanted |= {urlsplit(urljoin(url, to)) for to in librarian.page.xpath("//article//@href | //article//@src")}
    assert len(wanted) > len(pages)
    for url in wanted:
        if url.path.endswith(".png"):
            with librarian.client.get(url.path) as response:
                assert response.mimetype == "image/png"
        else:
            assert unquote(url.fragment) in ids[url.path], url
    for name in ("../README.md", "%2e%2e/README.md", "../templates/static/x.png", "none.md"):
        assert librarian.client.get(f"/staff/manual/{name}").status_code == 404


def test_help_opens_the_french_guides_on_accessible_pages(lab):  # noqa: F811
    go(lab, "Aide", "link")
    assert lab.locator("h1").inner_text() == "D’un export à un catalogue public"
    audit(lab)
    go(lab, "Exporter depuis Koha", "link")
    assert lab.locator("article").get_attribute("lang") == "fr"
    audit(lab)
