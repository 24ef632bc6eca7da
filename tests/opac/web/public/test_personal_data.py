import re
import shutil

import lxml.html
import pytest
from msgspec.structs import replace

from indexer.settings.model import load_settings
from indexer.support.resources import TEMPLATES
from opac.library.accounts import Accounts
from opac.library.pages.store import PERSONAL_DATA, Page, Pages
from opac.library.shelves import Shelf, Shelves
from opac.web.app import create_app
from opac.web.public import personal_data
from tests.messages import ROOT


@pytest.fixture(scope="module")
def folder(build):
    folder = build("001 a\n200 1# $aJardin")
    Pages(folder).save(PERSONAL_DATA, Page("Données", "No mark here.", is_published=True), "alice")
    return folder


def client_of(folder, config=""):
    path = folder.parent / "told.toml"
    path.write_text((folder.parent / "config.toml").read_text() + config)
    return create_app(folder, load_settings(path)).test_client()


def told(client):
    return lxml.html.fromstring(client.get(f"/page/{PERSONAL_DATA}?lang=en").text).find_class("generated")[0]


def facts(client):
    with client.application.app_context():
        return " ".join(sentence for sentences in personal_data.facts().values() for sentence in sentences)


@pytest.fixture(scope="module")
def by_default(folder):
    return told(client_of(folder)).text_content()


def test_the_page_gives_the_facts(folder, by_default):
    assert all(sentence in by_default for sentence in facts(client_of(folder)).split(". "))


@pytest.mark.parametrize(
    ("config", "said", "unsaid"),
    [
        ("staff.count_failed_searches = true", "that find nothing are counted", "are not counted"),
        ("staff.count_searches = true", "whatever they find", "are not counted"),
        ("staff.count_searches = true\nkeep_searches_days = 7", "kept for 7 days", "90"),
        ("server.access_log = '-'", "Each request is logged", "no log of visits"),
        ("server.log_queries = true", "includes the whole address", "neither the words"),
        ("covers.source = 'openlibrary'", "covers.openlibrary.org, archive.org", "load nothing"),
        ("covers.hosts = ['https://images.example.org']", "images.example.org", "load nothing"),
        ("covers.url = 'https://c.example.org/{isbn}?key=secret'", "c.example.org", "secret"),
        ("library.availability_url = 'http://127.0.0.1:9/daia'", "sends its number", "127.0.0.1"),
        ("library.reserve_url = 'https://sigb.example.org/{id}'", "leads to sigb.example.org,", "{id}"),
        ("library.ask_url = 'mailto:bib@example.org?subject={words}'", "leads to bib@example.org.", "{words}"),
    ],
)
def test_each_setting_changes_the_text(folder, by_default, config, said, unsaid):
    section, _dot, lines = config.partition(".")
    text = facts(client_of(folder, f"\n[{section}]\n{lines}"))
    assert said in text and said not in by_default and unsaid not in text


def test_a_cluster_is_not_called_the_same_server():
    assert "search engine" in personal_data._searches(replace(load_settings(), engine="opensearch"))[0]


@pytest.mark.parametrize("roots", [[""], ["", "/kiosk/jeunesse"]])
def test_the_cookies_named_are_those_set(folder, tmp_path, roots):
    shutil.copy(folder.parent / "config.toml", tmp_path)
    folder = shutil.copytree(folder, tmp_path / "catalogue")
    Accounts(folder).add("alice", "a long password")
    Shelves(folder).add("Jeunesse", Shelf("Jeunesse", is_catalogue=len(roots) > 1), "alice")
    client = client_of(folder)
    answers = [client.get("/staff/login")]
    login = dict(lxml.html.fromstring(answers[0].text).forms[0].form_values())
    answers.append(client.post("/staff/login", data=login | {"name": "alice", "password": "a long password"}))
    answers.append(client.get("/staff/password"))
    for root in roots:
        answers += [client.get(root + url) for url in ("/?lang=en", "/search?q=jardin", "/record/a")]
        answers.append(client.post(f"{root}/selection", data={"add": "a"}, headers={"Sec-Fetch-Site": "same-origin"}))
    assert ("sessionStorage" in told(client).text_content()) == (len(roots) > 1)
    really_set = {}
    for header in (header for answer in answers for header in answer.headers.getlist("Set-Cookie")):
        age = re.search(r"Max-Age=(\d+)", header)
        really_set[header.split("=")[0]] = f"{int(age[1]) // 86400} days" if age else "until the browser is closed"
    assert {name.text: re.search(r"\((.*?)\)", name.tail)[1] for name in told(client).iter("code")} == really_set


def test_nothing_else_stores_data_in_the_browser():
    """If this fails, tell patrons of the new cookie or storage in `personal_data.py`."""
    sets = re.compile(r"set_cookie\(|cookies\.write\(")
    setting = {path.name for path in (ROOT / "opac").rglob("*.py") if sets.search(path.read_text("utf-8"))}
    assert setting == {"cookies.py", "front.py", "kiosk.py", "languages.py", "selection.py"}
    storing = re.compile(r"localStorage|sessionStorage|indexedDB|document\.cookie|cookieStore|serviceWorker")
    assert [path.name for path in TEMPLATES.rglob("*.js") if storing.search(path.read_text("utf-8"))] == ["kiosk.js"]
