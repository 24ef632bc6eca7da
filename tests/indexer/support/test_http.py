import base64
import gzip
import itertools
import shutil
import socket
import socketserver
import ssl
import subprocess
import sys
import threading
import time
from contextlib import ExitStack, suppress
from dataclasses import replace

import pytest

from indexer.support import http

STRICT = http.Policy("Test", max_bytes=100)
LENIENT = replace(STRICT, max_redirects=2, use_proxies=True)
OK = b"HTTP/1.0 200 OK\r\n\r\nfine"


class Handler(socketserver.StreamRequestHandler):
    def handle(self):
        head = itertools.takewhile(bytes.strip, self.rfile)
        self.server.asked.append([line.decode().strip() for line in head])
        answer = self.server.answers.pop(0)
        with suppress(OSError):
            for piece in [answer] if isinstance(answer, bytes) else answer:
                self.wfile.write(piece)


@pytest.fixture
def serve(monkeypatch):
    """A function that starts a server on loopback, which sends these raw answers in turn."""
    for name in ("http_proxy", "https_proxy", "no_proxy"):
        monkeypatch.delenv(name, raising=False)
        monkeypatch.delenv(name.upper(), raising=False)

    def start(*answers, tls=None):
        server = stack.enter_context(socketserver.TCPServer(("127.0.0.1", 0), Handler))
        server.host = f"127.0.0.1:{server.server_address[1]}"
        server.url = f"{'https' if tls else 'http'}://{server.host}"
        server.answers, server.asked = list(answers), []
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        stack.callback(server.shutdown)
        return server

    with ExitStack() as stack:
        yield start


def get(url, policy=STRICT, seconds=30):
    return http.get(url, policy, time.monotonic() + seconds)


def redirect(location):
    return f"HTTP/1.0 302 Found\r\nLocation: {location}\r\n\r\n".encode()


def dripping(start, finished):
    yield start
    for _drop in range(500):
        time.sleep(0.01)
        yield b"0"
    finished.append(True)


@pytest.mark.parametrize(
    "start",
    [b"HTTP/1.0 200 OK\r\nX: ", b"HTTP/1.0 200 OK\r\n\r\n", b"HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n"],
    ids=["headers", "body", "chunk size"],
)
def test_a_server_that_drips_is_cut_at_the_deadline(serve, start):
    finished = []
    with pytest.raises(http.TooSlow):
        get(serve(dripping(start, finished)).url, replace(STRICT, max_bytes=1000), seconds=0.2)
    assert not finished


def test_a_silent_server_is_a_temporary_failure():
    with socket.create_server(("127.0.0.1", 0)) as silent, pytest.raises(http.ConnectionFailed) as failure:
        get(f"http://127.0.0.1:{silent.getsockname()[1]}", replace(STRICT, max_silence=0.05), seconds=2)
    assert (failure.value.cause_name, failure.value.is_permanent) == ("TimeoutError", False)


def test_size_is_bounded_and_nothing_is_inflated(serve):
    packed = gzip.compress(b"x" * 10_000)
    head = b"HTTP/1.0 200 OK\r\nContent-Encoding: gzip\r\n\r\n"
    server = serve(head + packed, OK + b"x" * 96, OK + b"x" * 97, b"HTTP/1.0 503 Busy\r\n\r\n" + b"x" * 70_000)
    assert get(server.url).body == packed
    assert len(get(server.url).body) == 100
    with pytest.raises(http.TooLarge):
        get(server.url)
    assert len(get(server.url).body) == 65_536


def test_redirects_are_followed_only_as_far_as_allowed(serve):
    server = serve(redirect("/a"), redirect("/é 1"), OK, *[redirect("/again")] * 3)
    assert get(server.url).status == 302
    assert get(server.url, LENIENT).body == b"fine"
    assert server.asked[2][0] == "GET /%C3%A9%201 HTTP/1.1"
    assert get(server.url, LENIENT).status == 302
    assert len(server.asked) == 6


@pytest.mark.parametrize("prefix", ["ftp://", "http://name:word@"])
def test_only_plain_web_addresses_are_asked(serve, prefix):
    other = serve(OK, OK)
    for url in (prefix + other.host, serve(redirect(prefix + other.host)).url):
        with pytest.raises(http.ConnectionFailed) as failure:
            get(url, LENIENT)
        assert failure.value.is_permanent
    assert not other.asked


def test_a_proxy_is_used_only_where_allowed(serve, monkeypatch):
    server, proxy = serve(OK, OK), serve(OK, b"HTTP/1.0 403 No\r\n\r\n")
    monkeypatch.setenv("http_proxy", f"name:cl%C3%A9@{proxy.host}")
    monkeypatch.setenv("https_proxy", proxy.url)
    get(server.url)
    get(f"{server.url}/a", LENIENT)
    with pytest.raises(http.ConnectionFailed, match="403"):
        get(f"https://{server.host}", LENIENT)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    get(server.url, LENIENT)
    assert [head[0].split()[:2] for head in proxy.asked] == [["GET", f"{server.url}/a"], ["CONNECT", server.host]]
    assert f"proxy-authorization: Basic {base64.b64encode('name:clé'.encode()).decode()}" in proxy.asked[0]
    assert len(server.asked) == 2


@pytest.mark.skipif(not shutil.which("openssl"), reason="openssl makes the certificate")
def test_certificates_are_verified_and_the_deadline_holds_under_tls(serve, tmp_path, monkeypatch):
    command = "openssl req -x509 -newkey rsa:2048 -nodes -keyout key -out cert -subj /CN=test"
    subprocess.run([*command.split(), "-addext", "subjectAltName=IP:127.0.0.1"], cwd=tmp_path, check=True)
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(tmp_path / "cert", tmp_path / "key")
    finished = []
    server = serve(OK, dripping(b"HTTP/1.0 200 OK\r\nX: ", finished), tls=tls)
    with pytest.raises(http.ConnectionFailed, match="certificate") as failure:
        get(server.url)
    assert failure.value.is_permanent
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "cert"))
    assert get(server.url).body == b"fine"
    with pytest.raises(http.TooSlow):
        get(server.url, seconds=0.3)
    assert not finished


def test_neither_the_address_nor_the_answer_is_logged(serve, caplog):
    caplog.set_level("DEBUG")
    get(serve(b"HTTP/1.0 200 OK\r\nDupont owes a book\r\n\r\n").url + "/?key=secret")
    assert "Dupont" not in caplog.text
    assert "secret" not in caplog.text


def test_urllib3_is_imported_only_for_a_request():
    script = "import sys, opac.cli.harvest, opac.availability.circulation; sys.exit('urllib3' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
