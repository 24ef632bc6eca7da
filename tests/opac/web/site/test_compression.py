import gzip

import pytest

from opac.library.accounts import Accounts
from tests.opac.web.site.rooms import RECORDS, open_room

GZIP = {"Accept-Encoding": "br, gzip;q=0.5"}
SHEET = "/static/css/results.css"


@pytest.mark.parametrize(
    "url",
    [
        "/search?q=val",
        "/nowhere",
        "/api/v1/search?q=val",
        "/opensearch.xml",
        SHEET,
        "/static/js/filters.js",
        "/static/icons.svg",
    ],
)
def test_text_is_compressed_for_the_clients_that_accept_it(sample, url):
    plain, packed, head = sample.get(url), sample.get(url, headers=GZIP), sample.head(url, headers=GZIP)
    assert (plain.content_encoding, packed.content_encoding, head.content_encoding) == (None, "gzip", "gzip")
    assert gzip.decompress(packed.data) == plain.data
    assert head.content_length == packed.content_length == len(packed.data) < len(plain.data)
    assert "Accept-Encoding" in plain.vary
    assert "Accept-Encoding" in packed.vary


@pytest.mark.parametrize("accepted", ["gzip;q=0", "identity", "br", "*, gzip;q=0", ";;="])
def test_a_client_that_does_not_accept_gzip_gets_none(sample, accepted):
    assert sample.get("/", headers={"Accept-Encoding": accepted}).text.startswith("<!doctype html>")


@pytest.mark.parametrize("url", [SHEET, "/api/v1/search?q=val"])
def test_a_compressed_answer_has_a_weak_tag_that_revalidates(sample, url):
    tag = sample.get(url, headers=GZIP).headers["ETag"]
    again = sample.get(url, headers=GZIP | {"If-None-Match": tag})
    assert tag.startswith("W/")
    assert (again.status_code, again.headers["ETag"], again.data) == (304, tag, b"")
    assert "Accept-Encoding" in again.vary


def test_a_range_is_of_the_file_itself(sample):
    part = sample.get(SHEET, headers=GZIP | {"Range": "bytes=10-999"})
    assert (part.status_code, part.data) == (206, sample.get(SHEET).data[10:1000])


def test_a_download_is_still_streamed(sample):
    response = sample.get("/export/search?q=val&format=marcxml", headers=GZIP)
    assert (response.content_encoding, response.content_length) == (None, None)
    assert response.text.startswith("<?xml")


def test_what_is_private_is_not_compressed(site):
    client = site(RECORDS)
    folder = client.application.extensions["sommaire"].index
    Accounts(folder).add("anne", "a long password")
    open_room(folder)
    assert client.get("/c/enfants/", headers=GZIP).content_encoding == "gzip"
    for url in ("/staff/login?next=/staff", "/staff/nowhere", "/lab/nowhere", "/selection", "/kiosk/enfants/"):
        assert client.get(url, headers=GZIP).text.startswith("<!doctype html>"), url
