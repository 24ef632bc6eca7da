import csv
import json
import re

import pytest
from click.testing import CliRunner
from filelock import FileLock

from indexer.generations.changes.rebuild import rebuild
from indexer.settings.model import load_settings
from opac.cli import main
from opac.library.accounts import Accounts
from opac.web.app import create_app
from opac.web.staff import check
from opac.web.staff.audits import AuditSlot

PASSWORD = "a long enough passphrase"


@pytest.fixture
def folder(build, typed):
    return build(typed({f"r{number}": f"200 0# $a=1+{number} <b>" for number in range(51)}))


@pytest.fixture
def client(folder, monkeypatch):
    monkeypatch.setattr(check, "PATIENCE_SECONDS", 60)
    Accounts(folder).add("staff", PASSWORD)
    client = create_app(folder, load_settings()).test_client()
    client.environ_base["HTTP_ACCEPT_LANGUAGE"] = "en"
    assert client.get("/staff/check/export.csv").status_code == 303
    token = re.search(r'name="csrf_token" value="([^"]+)"', client.get("/staff/login").text)[1]
    client.post("/staff/login", data={"name": "staff", "password": PASSWORD, "csrf_token": token})
    return client


def run(*arguments):
    return CliRunner().invoke(main, ["check", *map(str, arguments)])


def test_json_and_csv(folder, tmp_path):
    report = json.loads(run("--index", folder, "--json", "--csv", tmp_path / "out.csv").stdout)
    assert {rule["name"]: rule["count"] for rule in report["rules"] if rule["count"]} == {"title_indicator": 51}
    rows = list(csv.DictReader((tmp_path / "out.csv").read_text("utf-8-sig").splitlines()))
    assert len(rows) == 51
    assert all(row["Title"].startswith("'=1+") for row in rows)


def test_an_exports_warnings_are_grouped_and_json_has_them_all(tmp_path):
    (export := tmp_path / "untitled.txt").write_text("".join(f"001 r{n}\n300 ## $aNote\n\n" for n in range(30)))
    result = run(export, "--json")
    assert result.stderr.count("[r") == 1 and "(30)" in result.stderr
    assert len(json.loads(result.stdout)["warnings"]) == 30


def test_an_export_is_checked_without_a_catalogue(folder, tmp_path):
    assert "Findings: 51." in run(folder.parent / "records.txt", "--index", tmp_path / "none").stdout
    assert not (tmp_path / "none").exists()


def test_rules_are_switched_off_by_their_exact_name(folder, tmp_path):
    config = tmp_path / "config.toml"
    config.write_text('check.off = ["title_indicator"]')
    assert "Findings: 0." in run("--index", folder, "--config", config).stdout
    config.write_text('check.off = ["title"]')
    refused = run("--index", folder, "--config", config)
    assert refused.exit_code == 1
    assert "check.off: title:" in refused.output


def test_pages_follow_the_live_generation(client, folder, typed, tmp_path):
    assert "Findings: 51." in client.get("/staff/check").text
    last = client.get("/staff/check/title_indicator?page=9").text
    assert last.count('href="/record/') == 1
    assert "<b>" not in last
    assert len(client.get("/staff/check/export.csv?rule=title_indicator").text.splitlines()) == 52
    assert client.get("/staff/check/nothing").status_code == 404
    (tmp_path / "new.txt").write_text(typed({"a": ""}))
    rebuild(folder, [tmp_path / "new.txt"], load_settings(), force=True)
    assert "Findings: 0." in client.get("/staff/check").text
    assert len(list(folder.glob("checks/*.msgpack"))) == 1


def test_a_request_does_not_wait_for_a_long_check(client, folder, monkeypatch):
    slot = AuditSlot(folder)
    slot.folder.mkdir(parents=True)
    with FileLock(slot.lock), monkeypatch.context() as patch:
        patch.setattr(check, "PATIENCE_SECONDS", 0)
        waiting = client.get("/staff/check")
        first = slot.current()
        assert client.get("/staff/check").status_code == 202
        assert slot.current().id == first.id
    assert (waiting.status_code, waiting.headers["Refresh"]) == (202, "3")
    assert client.get("/staff/check").status_code == 200


def test_a_failure_is_shown_and_tried_again(client, folder, caplog):
    (folder / "checks").touch()
    assert client.get("/staff/check").status_code == 503
    assert "File exists" in caplog.text
    (folder / "checks").unlink()
    assert client.get("/staff/check").status_code == 200


def test_headings_left_unjudged_are_mentioned(build, typed):
    said = run("--index", build(typed({"a": "606 ## $aTrottinettes"}), "Vélos voir Bicyclettes")).stdout
    assert "under half: subjects." in said
    assert "Findings: 0." in said


def test_what_hurts_patrons_comes_first_and_is_counted_apart(client, folder, typed, tmp_path):
    (export := tmp_path / "new.txt").write_text(typed({"a": "200 0# $aUn", "b": "200 0# $aDeux\n676 ## $a510"}))
    rebuild(folder, [export], load_settings(), force=True)
    order = r"(?s)What hurts patrons \(1\).*Non-fiction with no subject.*Housekeeping \(2\).*Title not marked"
    assert re.search(order, run("--index", folder).stdout)
    assert re.search(order, client.get("/staff/check").text)
    rules = json.loads(run("--index", folder, "--json").stdout)["rules"]
    found = [(rule["name"], rule["hurts_patrons"]) for rule in rules if rule["count"]]
    assert found == [("no_subject", True), ("title_indicator", False)]
