import os
import shutil
import socket
import subprocess
import sys
import time
import urllib.error
import urllib.request
from contextlib import contextmanager

import lxml.html
import pytest

from indexer.settings.model import load_settings
from opac.web.app import create_app


@pytest.fixture
def site(build, tmp_path):
    """A function that indexes line-mode records and returns a client of their site."""

    def make(records, authorities="", config=""):
        path = tmp_path / "site.toml"
        path.write_text(config, encoding="utf-8")
        return create_app(build(records, authorities, config), load_settings(path)).test_client()

    return make


@pytest.fixture(scope="session")
def sample_app(sample_index):
    return create_app(sample_index, load_settings(None))


@pytest.fixture
def sample(sample_app):
    sample_app.extensions["sommaire"]._derived.clear()  # No answer is kept from an earlier test.
    return sample_app.test_client()


@pytest.fixture
def page():
    """A function that gets a page in English and parses it."""

    def get(client, url, status=200, **options):
        response = client.get(url, headers={"Accept-Language": "en"}, follow_redirects=True, **options)
        assert response.status_code == status
        return lxml.html.fromstring(response.text)

    return get


@pytest.fixture(scope="session")
def server_log(tmp_path_factory):
    return tmp_path_factory.mktemp("server") / "log"


@contextmanager
def serving(folder, server_log):
    """Yields the address of the production server."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [sys.executable, "-c", "from opac.cli import main; main()", "serve", "--workers", "1"]
    url = f"http://127.0.0.1:{port}"
    with server_log.open("w") as log:
        process = subprocess.Popen([*command, "--index", folder, "--port", str(port)], stdout=log, stderr=log)
    try:
        for _attempt in range(300):
            assert process.poll() is None, server_log.read_text()
            try:
                urllib.request.urlopen(url, timeout=30).close()
                break
            except urllib.error.HTTPError:  # It answers, but has no catalogue yet.
                break
            except OSError:
                time.sleep(0.1)
        yield url
    finally:
        process.terminate()
        process.wait(30)


@pytest.fixture(scope="session")
def server(sample_index, server_log):
    with serving(sample_index, server_log) as url:
        yield url


@pytest.fixture(scope="session")
def browser():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        candidates = ("chromium", "chromium-browser", "google-chrome", playwright.chromium.executable_path)
        path = next(filter(None, map(shutil.which, candidates)), None)
        if path is None:
            (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not installed")
        quiet = ["--disable-background-networking", "--disable-component-update"]
        chromium = playwright.chromium.launch(executable_path=path, args=quiet)
        yield chromium
        chromium.close()


@pytest.fixture
def tab(browser, server):
    """A function that opens a French tab. A console error or an outside request fails the test."""
    contexts, faults = [], []

    def open_tab(width=1280, **options):
        viewport = {"width": width, "height": 800}
        contexts.append(browser.new_context(base_url=server, locale="fr-FR", viewport=viewport, **options))
        tab = contexts[-1].new_page()
        tab.on("console", lambda message: message.type == "error" and faults.append(message.text))
        tab.on("pageerror", lambda error: faults.append(str(error)))
        own = (server, f"blob:{server}")  # A blob is in the page's own memory.
        tab.on("request", lambda request: request.url.startswith(own) or faults.append(request.url))
        return tab

    yield open_tab
    for context in contexts:
        context.close()
    assert faults == []
