"""A logged-in librarian on a catalogue of their own."""

import io
import time

from indexer.settings.model import load_settings
from opac.library.accounts import Accounts
from opac.web.app import create_app
from opac.web.staff.jobs import Jobs
from tests.opac.web.lab.conftest import PASSWORD, Librarian


def records(count, title="Jardin"):
    return "".join(f"001 r{n}\n200 1# $a{title} {n}\n606 ## $aBicyclettes\n\n" for n in range(count))


def wait_for(condition):
    for _attempt in range(3000):
        if found := condition():
            return found
        time.sleep(0.02)
    raise AssertionError("waited in vain")


class Desk(Librarian):
    def __init__(self, folder):
        self.folder, self.jobs = folder, Jobs(folder)
        self.client = create_app(folder, load_settings(folder.parent / "config.toml")).test_client()
        self.client.environ_base["HTTP_ACCEPT_LANGUAGE"] = "en"
        if not Accounts(folder).names():
            Accounts(folder).add("alice", PASSWORD)
        self.log_in()

    def upload(self, text, name="export.txt", button="Import the records", status=200, **values):
        data = text if isinstance(text, bytes) else text.encode()
        return self.get("/staff").press(button, status, files=(io.BytesIO(data), name), **values)

    def outcome(self):
        wait_for(lambda: not self.jobs.current().active)
        return self.get("/staff/progress").text

    def total(self, query=""):
        return self.client.get("/api/v1/search", query_string={"q": query}).json["total"]

    def search(self, query):
        with self.client.get(f"/search?{query}") as response:
            assert response.status_code == 200
