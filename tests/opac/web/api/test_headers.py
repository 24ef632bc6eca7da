"""ETags and CORS."""

import pytest

import opac
from indexer.settings.model import load_settings
from indexer.support.errors import ConfigError
from opac.search.local.weights import PublishedWeights
from opac.search.searcher import Searcher
from opac.web.api import etags
from opac.web.app import create_app

SEARCH = "/api/v1/search?q=peste"
PORTAL = {"Origin": "https://www.example.org"}


@pytest.fixture
def start(sample_index, tmp_path):
    def client(config="", index=sample_index):
        (tmp_path / "site.toml").write_text(config, "utf-8")
        return create_app(index, load_settings(tmp_path / "site.toml")).test_client()

    return client


def cors(response):
    return {name.removeprefix("Access-Control-"): value for name, value in response.headers if "Access-" in name}


def test_a_known_tag_is_answered_without_searching_by_any_worker(start, monkeypatch):
    first = start().get(SEARCH)
    tag, other = first.headers["ETag"], start()
    monkeypatch.delattr(Searcher, "search")
    for sent in (tag, tag.removeprefix("W/"), f'"other", {tag}'):
        again = other.get(SEARCH, headers={"If-None-Match": sent})
        assert (again.status_code, again.data) == (304, b"")
        assert (again.headers["ETag"], again.vary, again.headers["Cache-Control"]) == (tag, first.vary, "no-cache")
    assert other.head(SEARCH, headers={"If-None-Match": tag}).status_code == 304


def test_a_repeated_search_is_not_run_again_until_the_catalogue_changes(build, start, monkeypatch):
    index = build("001 a\n200 1# $aLa peste\n\n001 b\n200 1# $aPeste et choléra")
    client, uncached = start(index=index), start("search.cache_megabytes = 0", index)
    first = client.get(SEARCH)
    assert uncached.get(SEARCH).data == first.data
    with monkeypatch.context() as patch:
        patch.delattr(Searcher, "search")
        again = client.get(SEARCH)
        assert (again.data, again.headers) == (first.data, first.headers)
        assert uncached.get(SEARCH).status_code == 500
    opac.update(index, delete="b")
    assert (first.json["total"], client.get(SEARCH).json["total"]) == (2, 1)


def test_a_tag_never_hides_an_error(sample):
    assert sample.get(SEARCH, headers={"If-None-Match": "*"}).status_code == 304
    for sent in ("*", sample.get(SEARCH).headers["ETag"]):
        for url, status in ((f"{SEARCH}&size=0", 400), ("/api/v1/records/none", 404)):
            response = sample.get(url, headers={"If-None-Match": sent})
            assert (response.status_code, response.headers.get("ETag")) == (status, None)


def test_a_tag_changes_with_whatever_changes_the_answer(build, start, tmp_path, monkeypatch):
    index = build("001 a\n200 1# $aLa peste\n\n001 b\n200 1# $aPeste et choléra")
    client, seen = start(index=index), []

    def changed(client, **headers):
        response = client.get(SEARCH, headers={"If-None-Match": ", ".join(seen), **headers})
        seen.append(response.headers["ETag"])
        return response.status_code == 200

    assert changed(client)
    assert not changed(client)
    assert changed(client, **{"Accept-Language": "es"})
    opac.update(index, delete="b")
    assert changed(client)
    PublishedWeights(index).publish({"title": 9})
    assert changed(client)
    assert changed(start('[codes]\ntype.book = "Bouquin"', index))
    assert not changed(start(index=index))
    for release in ("one", "two"):
        (tmp_path / release).mkdir()
        (tmp_path / release / "module.py").write_text(release)
        monkeypatch.setattr(etags, "RELEASE", (tmp_path / release,))
        assert changed(start(index=index))


def test_cors_is_off_by_default(sample):
    for response in (sample.get(SEARCH, headers=PORTAL), sample.options(SEARCH, headers=PORTAL)):
        assert (cors(response), "Origin" in response.vary) == ({}, False)


def test_a_listed_site_reads_answers_and_errors(start):
    client = start('[api]\ncors_origins = ["https://WWW.example.org:443/"]')
    known = {"If-None-Match": client.get(SEARCH).headers["ETag"]}
    for url, headers, status in ((SEARCH, {}, 200), (SEARCH, known, 304), ("/api/v1/none", {}, 404)):
        response = client.get(url, headers=PORTAL | headers)
        assert response.status_code == status
        assert cors(response) == {"Allow-Origin": PORTAL["Origin"], "Expose-Headers": "ETag, Retry-After"}
        assert set(response.vary) - {"Accept-Encoding"} == {"Origin", "Accept-Language", "Cookie"}
    preflight = client.options(SEARCH, headers=PORTAL | {"Access-Control-Request-Method": "GET"})
    assert (preflight.status_code, cors(preflight)["Allow-Origin"]) == (200, PORTAL["Origin"])
    assert "If-None-Match" in cors(preflight)["Allow-Headers"]
    for origin in (None, "null", "*", "http://www.example.org", "https://www.example.org.example.com"):
        response = client.get(SEARCH, headers={"Origin": origin} if origin else {})
        assert (cors(response), "Origin" in response.vary) == ({}, True)


def test_a_star_opens_the_api_to_all_and_nothing_else(start):
    client = start('[api]\ncors_origins = ["*"]')
    for headers in ({}, PORTAL):
        response = client.get(SEARCH, headers=headers)
        assert (cors(response)["Allow-Origin"], "Origin" in response.vary) == ("*", False)
    others = [rule.rule for rule in client.application.url_map.iter_rules() if not rule.rule.startswith("/api/")]
    assert [url for url in others if cors(client.options(url, headers=PORTAL))] == []
    assert [url for url in ("/staff/", "/lab/", "/selection") if cors(client.get(url, headers=PORTAL))] == []


@pytest.mark.parametrize("origin", ["example.org", "null", "https://example.org/page", "https://*.example.org"])
def test_a_wrong_origin_is_refused_by_name(start, origin):
    with pytest.raises(ConfigError, match=r"api\.cors_origins"):
        start(f'[api]\ncors_origins = ["{origin}"]')
