import threading
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote

import pytest


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        system = self.server
        system.asked.append(unquote(self.path))
        system.reached.set()
        system.open.wait(30)
        answer = system.answer(unquote(self.path)) if callable(system.answer) else system.answer
        status, headers, body = answer if isinstance(answer, tuple) else (200, {}, answer)
        with suppress(OSError):
            self.send_response(status)
            for header in headers.items():
                self.send_header(*header)
            self.end_headers()
            for piece in [body] if isinstance(body, str) else body:
                self.wfile.write(piece.encode())

    def log_message(self, *_arguments):
        pass


@pytest.fixture
def system():
    """A library system on loopback. `answer` is a body, (status, headers, body), or a function of the path."""
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.url, server.asked = f"http://127.0.0.1:{server.server_port}", []
        server.open, server.reached = threading.Event(), threading.Event()
        server.open.set()
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.open.set()
        server.shutdown()
