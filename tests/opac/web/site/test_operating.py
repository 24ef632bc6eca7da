"""The health route, the logs, and running behind a proxy."""

import re
import socket
from urllib.parse import urlsplit

import lxml.html
import pytest
from flask import request

from indexer.settings.model import load_settings
from indexer.support.errors import ConfigError
from opac.library.accounts import Accounts
from opac.web.app import create_app

RECORDS = "001 a/1\n200 1# $aLe secret\n606 ## $aBicyclettes"
FORWARDED = {"X-Forwarded-For": "192.0.2.1, 192.0.2.2", "X-Forwarded-Proto": "https", "X-Forwarded-Host": "other.test"}


def test_health_names_the_live_generation(site, tmp_path):
    response = site(RECORDS).get("/health")
    assert (response.json["status"], response.json["records"], response.json["generation"][:6]) == ("ok", 1, "000001")
    assert response.headers["Cache-Control"] == "no-store"
    absent = create_app(tmp_path / "absent", load_settings()).test_client().get("/health")
    assert (absent.status_code, absent.json) == (503, {"status": "unavailable"})


@pytest.mark.parametrize("queries", [False, True])
def test_logs_hold_queries_only_when_asked(site, tmp_path, caplog, queries):
    log = tmp_path / "access.log"
    client = site(RECORDS, config=f"[server]\naccess_log = '{log}'\nlog_queries = {str(queries).lower()}")
    client.application.add_url_rule("/faulty/<word>", view_func=lambda word: {}[word])
    for path in ("/search?q=divorce", "/record/divorce%0Aforged", "/divorce", "/faulty/divorce"):
        client.get(path)
    lines = log.read_text().splitlines()
    assert [line.split()[3] for line in lines] == ["200", "404", "404", "500"]
    assert ["divorce" in line for line in lines] == [queries] * 4
    assert "KeyError" in caplog.text and ("divorce" in caplog.text) == queries


def test_gunicorn_neither_quotes_a_bad_request_nor_trusts_loopback(server, server_log):
    def ask(head):
        with socket.create_connection(("127.0.0.1", urlsplit(server).port), 30) as connection:
            connection.sendall(f"{head}\r\nHost: localhost\r\nConnection: close\r\n\r\n".encode())
            return connection.makefile("rb").read().decode()

    assert ask("GET /search?q=mon divorce HTTP/1.1").startswith("HTTP/1.1 400")
    assert "Invalid request" in server_log.read_text() and "divorce" not in server_log.read_text()
    cookie = re.search("Set-Cookie: .*", ask("GET /?lang=en HTTP/1.1\r\nX-Forwarded-Proto: https"))[0]
    assert "Secure" not in cookie


@pytest.mark.parametrize(
    ("config", "seen"),
    [
        ("", "127.0.0.1 http://localhost/"),
        ("proxies = 1", "192.0.2.2 https://localhost/"),
        ("proxies = 2", "192.0.2.1 https://localhost/"),
        ("base_url = 'https://library.test:8443/opac/'", "127.0.0.1 https://library.test:8443/opac/"),
    ],
)
def test_forwarded_headers_count_only_as_far_as_proxies_are_declared(site, config, seen):
    client = site(RECORDS, config=f"[server]\n{config}")
    client.application.add_url_rule("/seen", view_func=lambda: f"{request.remote_addr} {request.url_root}")
    assert client.get("/seen", headers=FORWARDED).text == seen


def test_every_address_and_cookie_stays_under_the_prefix(site):
    client = site(RECORDS, config="server.base_url = 'https://library.test/opac'")
    assert client.get("/search?q=secret").text == client.get("/opac/search?q=secret").text
    pages = ("", "/search?q=secret", "/record/a%2F1", "/browse", "/advanced", "/selection?id=a%2F1", "/absent")
    for path in pages:
        response = client.get(f"/opac{path}", follow_redirects=True)
        assert response.status_code == (404 if path == "/absent" else 200)
        values = lxml.html.fromstring(response.text).xpath("//@*")
        assert [value for value in values if value.startswith("/") and not value.startswith("/opac/")] == []
    assert re.search("Secure;.*Path=/opac;", client.get("/opac/?lang=en").headers["Set-Cookie"])
    assert "https://library.test/opac/record/a%2F1" in client.get("/opac/export/records?format=csv&id=a%2F1").text


def test_login_under_the_prefix(site):
    client = site(RECORDS, config="server.prefix = '/opac'")
    Accounts(client.application.extensions["sommaire"].index).add("desk", "a long enough password")
    form = lxml.html.fromstring(client.get("/opac/staff/login").text)
    fields = {"name": "desk", "password": "a long enough password"}
    fields["csrf_token"] = form.xpath("//input[@name='csrf_token']/@value")[0]
    response = client.post("/opac/staff/login?next=/lab", data=fields)
    assert response.location == "/opac/lab" and "Path=/opac;" in response.headers["Set-Cookie"]


@pytest.mark.parametrize(
    "config", ["prefix = 'opac'", "prefix = '/..'", "prefix = '/a'\nbase_url = 'http://x/b'", "access_log = '/'"]
)
def test_wrong_server_settings_are_named(site, config):
    with pytest.raises(ConfigError, match="server"):
        site(RECORDS, config=f"[server]\n{config}")
