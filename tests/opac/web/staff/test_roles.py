import re
import sqlite3
from contextlib import closing

import pytest
from click.testing import CliRunner

from opac.cli import main
from opac.library.accounts import Accounts
from opac.web.site.first_account import invite
from tests.opac.web.lab.conftest import PASSWORD, Librarian
from tests.opac.web.staff.desk import Desk, records

ACCOUNTS = "/staff/settings/accounts"


@pytest.fixture
def desk(build):
    return Desk(build(records(2)))


def test_accounts_of_the_first_format_keep_every_right(desk):
    with closing(sqlite3.connect(desk.folder / "accounts.sqlite")) as db:
        db.executescript("ALTER TABLE accounts DROP COLUMN role; DROP TABLE spent_invitations; PRAGMA user_version = 1")
    assert "alice Manager" in desk.get(ACCOUNTS).text
    assert "alice Manager" in desk.colleague().log_in().get(ACCOUNTS).text


def test_the_command_sets_a_role_and_a_new_password_keeps_it(tmp_path):
    for options, role in (([], "manager"), (["--role", "judge"], "judge"), ([], "judge")):
        CliRunner().invoke(main, ["staff", "add", "bob", "--index", str(tmp_path), *options], input=PASSWORD)
        assert Accounts(tmp_path).roles() == {"bob": role}


def test_a_judge_changes_nothing_that_patrons_see(desk):
    desk.get(ACCOUNTS).press("Create the account", name="bob", password=PASSWORD, again=PASSWORD)
    judge = desk.colleague().log_in("bob")
    assert judge.page.xpath("//main//form") == [] and judge.page.xpath("//a[contains(@href, '/settings')]") == []
    token, refused = judge.page.xpath("//input[@name='csrf_token']/@value")[0], []
    for rule in judge.client.application.url_map.iter_rules():
        url = re.sub(r"<[^>]+>", "1", rule.rule)
        if "POST" in rule.methods and re.match(r"(staff|setup)\.|lab\..*publish", rule.endpoint):
            assert "for a manager" in judge.client.post(url, data={"csrf_token": token}).text, url
            refused.append(rule.endpoint)
    assert {"staff.runs.records", "staff.runs.rollback", "setup.people.role", "lab.weights.publish"} <= set(refused)
    judge.get("/lab").get(ACCOUNTS, 403)
    desk.get(ACCOUNTS).press("Make a manager")
    assert "bob Manager" in judge.get(ACCOUNTS).text


def test_a_manager_manages_colleagues_and_cannot_leave_the_library_without_one(desk):
    desk.get(ACCOUNTS).press("Create the account", name="bob", password=PASSWORD, again=PASSWORD)
    assert "already an account" in desk.press("Create the account", name="Alice", password=PASSWORD).text
    assert "colleague’s account" in desk.press("Remove the account", name="alice").text
    assert "colleague’s account" in desk.press("Make a manager", name="alice", role="judge").text
    desk.press("Change the password", name="bob", password="another password", again="another password")
    assert Accounts(desk.folder).roles() == {"alice": "manager", "bob": "judge"}
    judge = desk.colleague().log_in("bob", "another password")
    assert "“bob”?" in desk.press("Remove the account").text and judge.get("/staff").url == "/staff?"
    desk.press("Remove the account")
    assert judge.get("/staff").url.startswith("/staff/login")


def test_the_first_account_needs_the_link_which_works_once(tmp_path):
    visitor = Librarian(folder := tmp_path / "new")
    form = {"name": "zoé", "password": PASSWORD, "again": PASSWORD}
    assert visitor.client.post("/staff/welcome?key=", data=form).status_code == 403
    link = "/" + invite(visitor.client.application)
    for url in ("/staff/welcome", "/staff/welcome?key=é", link[:-1]):
        assert visitor.client.post(url, data=form).status_code == 403
    assert "differ" in visitor.get(link).press("Create the account", 400, **form | {"again": "other"}).text
    assert not folder.exists()
    assert "no catalogue yet" in visitor.press("Create the account", **form).text
    for url in ("", "labels", "vocabularies", "accounts"):
        visitor.get(f"/staff/settings/{url}")
    visitor.client.post(link, data=form | {"name": "eve"})
    assert Accounts(folder).roles() == {"zoé": "manager"}
    Accounts(folder).remove("zoé")
    assert visitor.client.post(link, data=form).status_code == 403
