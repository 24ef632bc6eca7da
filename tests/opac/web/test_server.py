"""The production server, on real sockets, with clients that do not do their part. Waits only bound a failure."""

import http.client
import re
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import ExitStack, contextmanager

import pytest

from opac.search.request.state import MAX_QUERY_LENGTH
from opac.web.server import MAX_REQUEST_LINE
from opac.web.worker import MAX_IN_A_ROW

FORM = "POST /sru HTTP/1.1\r\nHost: a\r\nContent-Type: application/x-www-form-urlencoded\r\n"
STALLED = {
    "nothing": "",
    "headers": "GET / HTTP/1.1\r\nHost: a\r\n",
    "body": f"{FORM}Content-Length: 99\r\n\r\nquery=",
    "chunks": f"{FORM}Transfer-Encoding: chunked\r\n\r\n9\r\nq",
    "unread body": "GET /health HTTP/1.1\r\nHost: a\r\nContent-Length: 99\r\n\r\n",
    "never closes": "GET /health HTTP/1.0\r\n\r\n",
}


@contextmanager
def serving(folder, change, log=""):
    script = f"from opac.web import server, worker; {change}; from opac.cli import main; main()"
    command = [sys.executable, "-c", script, "serve", "--workers", "1", "--port", "0", "--index", folder]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            yield int(process.stderr.readline().split("127.0.0.1:")[1].split("/")[0])
        finally:
            process.terminate()
        assert re.fullmatch(r".+\nhttp\S+/staff/welcome\S+\n" + log, process.stderr.read())  # The first link.


@pytest.fixture(scope="module")
def folder(build):
    return build("001 a\n200 1# $aZanzibar")


@pytest.fixture(scope="module")
def port(folder):
    with serving(folder, "server.THREADS = 30") as port:
        yield port


def send(port, text):
    client = socket.socket()
    client.settimeout(20)
    client.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
    client.connect(("127.0.0.1", port))
    client.sendall(text.encode())
    return client


@pytest.mark.parametrize("kind", STALLED)
def test_more_stalled_clients_than_threads_keep_nobody_out(port, kind):
    with ExitStack() as held:
        for _client in range(50):
            held.enter_context(send(port, STALLED[kind]))
        for path in ("/api/v1/search?q=zanzibar", "/sru?query=zanzibar"):
            with urllib.request.urlopen(f"http://127.0.0.1:{port}{path}", timeout=20) as answer:
                assert b"Zanzibar" in answer.read()


def test_a_silent_client_is_dropped(folder):
    with serving(folder, "worker.SILENCE_SECONDS = 1") as port, send(port, STALLED["headers"]) as client:
        assert client.recv(1) == b""


def test_one_connection_gets_an_answer_to_each_request_however_they_are_spaced(port):
    asking = "GET /api/v1/search?q=zanzibar HTTP/1.1\r\nHost: a\r\n\r\n"
    with send(port, asking * 2) as client, client.makefile("rb") as stream:
        for number in range(2 * MAX_IN_A_ROW):
            assert stream.readline() == b"HTTP/1.1 200 OK\r\n"
            assert b"Zanzibar" in stream.read(int(http.client.parse_headers(stream)["Content-Length"]))
            time.sleep(0.05 if number == 5 else 0)
            if number:
                client.sendall(asking.encode())


def test_the_longest_query_is_read_and_an_endless_address_is_refused(folder):
    longest = f"GET /api/v1/search?q={'%F0%9F%93%9A' * MAX_QUERY_LENGTH} HTTP/1.1\r\nHost: a\r\n\r\n"
    endless = "GET /" + "a" * (MAX_REQUEST_LINE + 10_000)
    with serving(folder, "pass", log=r".+Invalid request\n") as port:
        for text, status in ((longest, b"200"), (endless, b"4")):
            with send(port, text) as client:
                assert client.recv(12).startswith(b"HTTP/1.1 " + status)


def test_a_stalled_client_does_not_keep_a_worker_from_ending_by_itself(folder):
    """The line is printed only if the worker's threads end before its parent kills it."""
    change = "import atexit, sys; atexit.register(print, 'ended', file=sys.stderr)"
    with ExitStack() as held, serving(folder, change, log="ended\nended\n") as port:
        held.enter_context(send(port, STALLED["headers"]))
        urllib.request.urlopen(f"http://127.0.0.1:{port}/health", timeout=20).close()
