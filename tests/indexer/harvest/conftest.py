import threading

import pytest
from werkzeug.serving import make_server

from indexer.harvest import transport


@pytest.fixture(autouse=True)
def waits(monkeypatch):
    """The seconds that the harvester would have slept."""
    waited = []
    monkeypatch.setattr(transport, "sleep", waited.append)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    return waited


@pytest.fixture
def serve():
    """A function that serves a WSGI application on loopback, and returns the address of its /oai."""
    servers = []

    def start(app):
        servers.append(server := make_server("127.0.0.1", 0, app))
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        return f"http://127.0.0.1:{server.port}/oai"

    yield start
    for server in servers:
        server.shutdown()
