import json
import re
import shutil
import sqlite3
from contextlib import closing

import pytest
from click.testing import CliRunner

from opac.cli import main
from opac.library import accounts
from opac.library.accounts import Accounts


def staff(folder, *arguments, password=None):
    return CliRunner().invoke(main, ["staff", *arguments, "--index", str(folder)], input=password)


def test_the_command_adds_lists_and_removes(tmp_path):
    folder = tmp_path / "new"
    assert staff(folder, "list").output == "" and not folder.exists()
    assert "10 to" in staff(folder, "add", "zoé", password="short\n").output
    assert staff(folder, "add", "a b", password="long enough\n").exit_code == 1
    assert staff(folder, "add", "Zoé", password="long enough\n").exit_code == 0
    assert json.loads(staff(folder, "list", "--json").output) == {"accounts": ["zoé"]}
    path = folder / "accounts.sqlite"
    assert path.stat().st_mode & 0o007 == 0
    assert b"long enough" not in path.read_bytes() and b"scrypt:" in path.read_bytes()
    assert Accounts(folder).log_in("ZOÉ", "long enough", "")
    assert [staff(folder, "remove", "zoé").exit_code for _ in range(2)] == [0, 1]


@pytest.mark.parametrize(("folder_mode", "mode"), [(0o755, 0o600), (0o775, 0o660), (0o777, 0o600)])
def test_the_file_is_for_those_who_own_the_folder(tmp_path, folder_mode, mode):
    tmp_path.chmod(folder_mode)
    Accounts(tmp_path).add("alice", "long enough")
    assert Accounts(tmp_path).path.stat().st_mode & 0o777 == mode


def test_without_an_account_staff_pages_say_how_to_open_them(visitor):
    Accounts(visitor.folder).remove("alice")
    for url in ("/staff/desk", "/staff/login"):
        assert "open the link that the server printed" in visitor.get(url, 403).text


def test_every_staff_route_needs_a_login_and_every_post_a_token(librarian):
    stranger = librarian.colleague().client
    for rule in librarian.client.application.url_map.iter_rules():
        if rule.rule.startswith(("/staff/desk", "/staff")):
            url = re.sub(r"<[^>]+>", "1", rule.rule)
            if "POST" in rule.methods:
                assert librarian.client.post(url).status_code == 400, url
            for method in rule.methods & {"GET", "POST"} if not rule.endpoint.startswith("login.") else ():
                response = stranger.open(url, method=method)
                assert response.location.startswith("/staff/login"), url
                assert response.headers["Cache-Control"] == "no-store"


def test_the_cookie_is_safe_and_public_pages_set_none(visitor):
    cookie = visitor.client.get("/staff/login", base_url="https://localhost").headers["Set-Cookie"]
    assert all(flag in cookie for flag in ("HttpOnly", "Secure", "SameSite=Lax"))
    for client in (visitor.colleague().client, visitor.colleague().log_in().client):
        for url in ("/", "/search?q=compost", "/record/r1", "/label"):
            assert "Set-Cookie" not in client.get(url).headers


def test_login_leads_only_to_staff_pages(librarian):
    def destination(wanted):
        return librarian.client.get("/staff/login", query_string={"next": wanted}).location

    assert destination("/lab/weights?set=1") == "/lab/weights?set=1"
    for wanted in ("//other.example", "https://other.example/lab", "/lab/..//other.example", "/lab/\\x", "/lab\n"):
        assert destination(wanted) == destination("")


def test_throttling_is_shared_by_workers_and_wears_off(visitor, monkeypatch):
    for _attempt in range(5):
        assert "is wrong" in visitor.log_in(password="wrong", status=403).text
    assert "Too many" in visitor.colleague().log_in(status=429).text
    assert Accounts(visitor.folder).log_in("alice", visitor.password, "another machine")
    monkeypatch.setattr(accounts, "THROTTLE_SECONDS", -1)
    assert visitor.log_in(url="/staff/desk").url.startswith("/staff/desk")


@pytest.mark.parametrize("ending", ["logout", "reset", "removal"])
def test_an_ended_session_is_no_use_to_a_copy_of_its_cookie(librarian, ending):
    copy, store = librarian.colleague(), Accounts(librarian.folder)
    copy.client.set_cookie("staff", librarian.client.get_cookie("staff").value)
    assert copy.get("/staff/desk").url.startswith("/staff/desk")
    if ending == "logout":
        librarian.press("Log out (alice)")
    else:
        if ending == "removal":
            store.remove("alice")
        store.add("alice", librarian.password)
    assert copy.get("/staff/desk").url.startswith("/staff/login")


def test_login_needs_no_catalogue(visitor):
    shutil.rmtree(visitor.folder)
    Accounts(visitor.folder).add("alice", visitor.password)
    assert "A guarded page." in visitor.log_in(url="/staff/desk").text


@pytest.mark.parametrize("fault", ["damaged", "newer"])
def test_unusable_accounts_close_staff_pages_only(visitor, fault):
    path = Accounts(visitor.folder).path
    if fault == "damaged":
        path.write_text("not a database" * 20)
    else:
        with closing(sqlite3.connect(path)) as db:
            db.execute("PRAGMA user_version = 99")
    assert str(path) not in visitor.get("/staff/desk", 503).text
    assert "compost" in visitor.get("/search?q=compost").text
    assert "accounts.sqlite" in staff(visitor.folder, "list").output


@pytest.mark.parametrize(("wish", "spoken"), [("ar", "fr"), ("es, en;q=0.5", "en")])
def test_staff_pages_are_french_or_english(visitor, wish, spoken):
    response = visitor.client.get("/staff/login", headers={"Accept-Language": wish})
    assert f'<html lang="{spoken}" dir="ltr">' in response.text
    assert response.headers["Content-Language"] == spoken
