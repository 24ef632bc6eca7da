import shutil
import time

import lxml.html
import pytest
from flask import Blueprint
from werkzeug.datastructures import MultiDict

from indexer.settings.model import load_settings
from opac.library.accounts import Accounts
from opac.web.app import create_app
from opac.web.site.login import guard, notice

PASSWORD = "un mot de passe"
RECORDS = """
001 r1
200 1# $aLe compost au jardin
606 ## $aCompost

001 r2
200 1# $aRecycler ses épluchures
606 ## $aDéchets organiques

001 r3
200 1# $aHistoire des chemins de fer
330 ## $aUn ballast de compost.

001 r4
200 1# $aJardiner sans effort
327 1# $aSemer$aLe compost
606 ## $aDéchets organiques
"""


desk = Blueprint("desk", __name__)
desk.add_url_rule("/staff/desk", "home", lambda: notice(200, "Desk", "A guarded page."), methods=["GET", "POST"])
guard(desk, "Desk", "desk.home")


class Librarian:
    """Uses the pages through their own links and forms, as a browser without JavaScript does."""

    def __init__(self, folder):
        self.folder, self.password = folder, PASSWORD
        app = create_app(folder, load_settings())
        app.register_blueprint(desk)
        self.client = app.test_client()
        self.client.environ_base["HTTP_ACCEPT_LANGUAGE"] = "en"

    patient = True
    """Waits on the progress page of a lab task, as the browser's refresh does."""

    def _land(self, response, status):
        for _attempt in range(3000 if self.patient else 0):
            if not response.request.path.startswith("/lab/") or 'http-equiv="refresh"' not in response.text:
                break
            time.sleep(0.03)
            response = self.client.get(response.request.full_path, follow_redirects=True)
        assert response.status_code == status, response.text
        self.response, self.url = response, response.request.full_path
        self.page = lxml.html.fromstring(response.text)
        self.text = " ".join(self.page.find(".//main").text_content().split())
        return self

    def get(self, url, status=200):
        return self._land(self.client.get(url, follow_redirects=True), status)

    def link(self, text):
        return self.page.xpath("//main//a[normalize-space() = $text]/@href", text=text)[0]

    def follow(self, text):
        return self.get(self.link(text))

    def press(self, text, /, status=200, **values):
        button = self.page.xpath("//button[normalize-space() = $text]", text=text)[0]
        form = next(button.iterancestors("form"))
        pressed = {button.get("name"): button.get("value")} if button.get("name") else {}
        data = {**MultiDict(form.form_values()).to_dict(flat=False), **pressed, **values}
        url = button.get("formaction") or form.action or self.url
        if form.method == "GET":
            return self._land(self.client.get(url.split("?")[0], query_string=data, follow_redirects=True), status)
        return self._land(self.client.post(url, data=data, follow_redirects=True), status)

    def log_in(self, name="alice", password=PASSWORD, status=200, url="/staff/login"):
        return self.get(url).press("Log in", status, name=name, password=password)

    def colleague(self):
        """Another browser, on another worker."""
        return Librarian(self.folder)


@pytest.fixture(scope="session")
def pristine(build):
    folder = build(RECORDS)
    Accounts(folder).add("alice", PASSWORD)
    return folder


@pytest.fixture
def visitor(pristine, tmp_path):
    return Librarian(shutil.copytree(pristine, tmp_path / "catalogue"))


@pytest.fixture
def librarian(visitor):
    return visitor.log_in()
