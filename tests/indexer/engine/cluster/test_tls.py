"""The test nodes have no security plugin, so TLS ends at a relay in front of one, as it might at a proxy."""

import select
import socket
import ssl
import subprocess
from base64 import b64encode
from contextlib import suppress
from socketserver import BaseRequestHandler, ThreadingTCPServer
from threading import Thread
from urllib.parse import urlsplit

import pytest
from msgspec import structs

from indexer.engine.cluster.client import Client
from indexer.settings.model import load_settings
from indexer.support.errors import CatalogueError


@pytest.fixture
def relay(cluster, tmp_path):
    """Its address, its certificate, and the bytes that clients have sent."""
    key, certificate, node, sent = tmp_path / "key.pem", tmp_path / "certificate.pem", urlsplit(cluster.urls[0]), []
    made = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=relay -addext subjectAltName=IP:127.0.0.1"
    subprocess.run([*made.split(), "-keyout", key, "-out", certificate], check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, key)

    class Relay(BaseRequestHandler):
        def handle(self):
            with (
                suppress(OSError),
                context.wrap_socket(self.request, server_side=True) as near,
                socket.create_connection((node.hostname, node.port)) as far,
            ):
                while (ready := select.select([near, far], [], [], 2)[0]) and (data := ready[0].recv(1 << 16)):
                    sent.append(data if ready[0] is near else b"")
                    (far if ready[0] is near else near).sendall(data)

    with ThreadingTCPServer(("127.0.0.1", 0), Relay) as server:
        Thread(target=server.serve_forever).start()
        yield f"https://127.0.0.1:{server.server_address[1]}", str(certificate), sent
        server.shutdown()


def test_certificates_are_verified_and_credentials_come_from_the_environment(relay, monkeypatch):
    host, certificate, sent = relay
    monkeypatch.setenv("SOMMAIRE_OPENSEARCH_PASSWORD", "sesame")
    settings = structs.replace(load_settings().opensearch, hosts=(host,), user="me", password="ignored")
    with pytest.raises(CatalogueError, match="certificate is not trusted"):
        Client(settings).call("GET", "/")
    assert sent == []
    assert (
        Client(structs.replace(settings, ca_file=certificate)).call("GET", "/")["version"]["distribution"]
        == "opensearch"
    )
    assert b64encode(b"me:sesame") in b"".join(sent)
