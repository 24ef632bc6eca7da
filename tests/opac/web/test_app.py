import socket
import urllib.request

import pytest

from indexer.settings.model import load_settings
from indexer.support.errors import SommaireError
from opac.web.app import create_app
from opac.web.server import serve


@pytest.mark.parametrize("query", ["page=0", "size=101", "sort=x", "field=x", "filter=x", "year_from=hier"])
def test_a_bad_parameter_is_named_in_a_400(sample, page, query):
    name = query.split("=")[0]
    assert f"“{name}”" in page(sample, "/search?" + query, 400).text_content()
    response = sample.get("/api/v1/search?" + query)
    assert response.status_code == 400
    assert name in response.json["error"]


def test_unknown_addresses_answer_404(sample, page):
    for url in ("/nowhere", "/record/none", "/record/", "/search/facet/none", "/static/none.css"):
        assert page(sample, url, 404).findtext(".//h1") == "Page not found"
    assert sample.get("/api/v1/records/none").status_code == 404


def test_a_missing_catalogue_answers_503_without_naming_its_folder(tmp_path):
    client = create_app(tmp_path / "absent", load_settings(None)).test_client()
    for url in ("/", "/search", "/api/v1/search"):
        response = client.get(url)
        assert response.status_code == 503
        assert "absent" not in response.text


def test_language_is_the_switch_then_the_cookie_then_the_browser(sample):
    def spoken(url, accepted=""):
        return sample.get(url, headers={"Accept-Language": accepted}).headers["Content-Language"]

    assert spoken("/") == spoken("/?lang=xx", "de") == "fr"
    assert spoken("/", "de, en-GB;q=0.8, fr;q=0.5") == "en"
    assert spoken("/?lang=en", "fr") == "en"
    assert spoken("/", "fr") == "en"


def test_pages_work_under_a_path_prefix_with_nothing_inline(sample, page):
    record = page(sample, "/search").xpath("//h3/a/@href")[0]
    for url in ("/", "/search?q=le", "/search/facet/author", record):
        document = page(sample, url, base_url="http://localhost/opac")
        addresses = document.xpath("//@href | //@src | //@action")
        assert [a for a in addresses if not a.startswith(("/opac/", "#", "?", "http"))] == []
        assert not document.xpath("//style | //@style | //script[not(@src) and not(@type='application/ld+json')]")
        assert "default-src 'self'" in sample.get(url).headers["Content-Security-Policy"]


def test_static_files_are_cached_under_a_versioned_address(sample, page):
    url = page(sample, "/").xpath("//link[@rel='stylesheet']/@href")[0]
    assert "?v=" in url
    with sample.get(url) as response:
        assert response.cache_control.max_age == 365 * 24 * 3600
        assert "Cookie" not in response.vary


def test_the_server_does_not_log_searches(server, server_log):
    with urllib.request.urlopen(server + "/search?q=confidentiel") as response:
        assert b"confidentiel" in response.read()
    assert "confidentiel" not in server_log.read_text()


def test_a_port_in_use_is_a_clear_error(sample_index):
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(SommaireError, match="--port"):
        serve(sample_index, load_settings(None), "127.0.0.1", taken.getsockname()[1], 1)
