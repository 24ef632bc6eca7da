"""Catalogues made by the release of format 1 itself, taken from git, on the engine under test."""

import io
import os
import re
import shutil
import subprocess
import sys
import tarfile
import threading
from pathlib import Path

import pytest
from werkzeug.serving import make_server

from indexer.engine.manifest import FORMAT
from indexer.generations.changes.rebuild import rebuild, reindex
from indexer.generations.changes.update import update
from indexer.generations.upkeep import care
from indexer.generations.upkeep.backup import restore
from indexer.harvest.run import harvest
from indexer.settings.model import load_settings
from indexer.support.errors import Damaged
from opac.library.accounts import Accounts
from opac.web.app import create_app

RELEASE = "fafff56"
MAPPING = """
[profiles.unimarc]
staff = ["9..", "300$a"]
fields.971 = { as = "genre", take = "a" }
fields.972 = { as = "identifier", label = "ISBN", take = "a" }
fields.330 = false
marks.title.e = " — "
"""
FILES = {
    "export.txt": """001 herbier
200 1# $aL'herbier$edes marais
300 ## $aconfidentiel
330 ## $aRésumé écarté
606 ## $aBicyclettes
830 ## $ainterne
971 ## $aGuides
972 ## $a2-07-040850-7

001 retire
200 1# $aRetiré

001 tandem
245 10 $aRiding tandems.
490 1# $aBulletin,$x0083-0445
""",
    "added.txt": "001 ajout\n200 1# $aAjouté ensuite\n",
    "list.txt": "Vélos voir Bicyclettes\n",
    "remote.txt": "001 lointain\n200 1# $aMoissonné\n",
}


def checked_out(commit, tree):
    """The folder, once it holds the code of that commit."""
    archive = subprocess.run(["git", "archive", commit], cwd=Path(__file__).parents[2], capture_output=True)
    if archive.returncode:
        pytest.skip(f"this checkout lacks commit {commit}")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as members:
        members.extractall(tree, filter="data")
    return tree


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    return checked_out(RELEASE, tmp_path_factory.mktemp("released"))


@pytest.fixture(scope="module")
def feed(tmp_path_factory):
    root = tmp_path_factory.mktemp("remote")
    (root / "remote.txt").write_text(FILES["remote.txt"], "utf-8")
    rebuild(root / "catalogue", [root / "remote.txt"], load_settings())
    server = make_server("127.0.0.1", 0, create_app(root / "catalogue", load_settings()))
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    yield f"http://127.0.0.1:{server.port}/oai"
    server.shutdown()


class Library:
    def __init__(self, root, engine, released, feed):
        self.root, self.folder = root, root / "catalogue"
        for name, text in (FILES | {"plain.toml": engine, "own.toml": engine + MAPPING}).items():
            (root / name).write_text(text, "utf-8")
        self.plain, self.own = load_settings(root / "plain.toml"), load_settings(root / "own.toml")
        commands = [
            ["index", "export.txt", "--authorities", "list.txt"],
            ["update", "added.txt", "--delete", "retire"],
            ["harvest", feed],
            ["backup", "saved.zip"],
        ]
        script = (
            f"from opac.cli import main\nfor c in {commands}: main([*c, '--config', 'own.toml'], standalone_mode=False)"
        )
        environment = os.environ | {"PYTHONPATH": str(released), "no_proxy": "127.0.0.1"}
        subprocess.run([sys.executable, "-P", "-c", script], cwd=root, env=environment, check=True)

    def get(self, url):
        response = create_app(self.folder, self.plain).test_client().get(url)
        assert response.status_code == 200
        return response

    def ids(self, q):
        return [hit["id"] for hit in self.get(f"/api/v1/search?q={q}").json["hits"]]

    def headers(self):
        return re.findall("<header.*?</header>", self.get("/oai?verb=ListIdentifiers&metadataPrefix=oai_dc").text)

    def assert_whole(self):
        assert sorted(self.ids("")) == ["ajout", "herbier", "lointain", "tandem"]
        assert [self.ids(q) for q in ("vélos", "guides", "écarté")] == [["herbier"], ["herbier"], []]
        assert self.get("/api/v1/records/herbier").json["title"] == "L'herbier — des marais"
        assert "urn:isbn:" in self.get("/oai?verb=ListRecords&metadataPrefix=oai_dc").text
        exported = self.get("/export/search?format=marcxml").text + self.get("/record/herbier").text
        assert "0083-0445" in exported and "interne" not in exported and "confidentiel" not in exported


@pytest.fixture
def library(tmp_path, engine_config, released, feed, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    return Library(tmp_path, engine_config(), released, feed)


def test_format_1_is_served_as_it_is_with_todays_privacy(library):
    before = {path: path.stat().st_mtime_ns for path in library.folder.rglob("*")}
    library.assert_whole()
    library.get("/health")
    status = care.status(library.folder, library.own)
    assert (status.format, status.upgrade_waiting, care.verify(library.folder, library.own)) == (1, True, [])
    assert "An upgrade is waiting" in status.reindex[0] and "private again: 830, .9., 345" in status.reindex[1]
    assert len(status.reindex) == 2
    assert {path: path.stat().st_mtime_ns for path in library.folder.rglob("*")} == before
    Accounts(library.folder).add("alice", "un mot de passe")
    client = create_app(library.folder, library.own).test_client()
    token = re.search(r'name="csrf_token"[^>]*value="([^"]+)', client.get("/staff/login").text)[1]
    client.post("/staff/login", data={"name": "alice", "password": "un mot de passe", "csrf_token": token})
    assert "An earlier release indexed" in client.get("/staff/?lang=en", follow_redirects=True).text


@pytest.mark.parametrize("how", ["update", "harvest", "reindex", "index"])
def test_the_next_run_upgrades_and_loses_nothing(library, feed, how):
    headers, folder, root = library.headers(), library.folder, library.root
    if how == "update":
        report = update(folder, [root / "added.txt"], library.plain)
    elif how == "harvest":
        report = harvest(folder, feed, library.plain)
    elif how == "reindex":
        report = reindex(folder, library.own)
    else:
        (root / "all.txt").write_text(re.sub("001 retire\n.*\n", "", FILES["export.txt"]), "utf-8")
        report = rebuild(folder, [root / "all.txt", root / "added.txt"], library.own, keep_authorities=True)
        harvest(folder, feed, library.plain, full=True)
        headers = [header for header in headers if "lointain" not in header]
    library.assert_whole()
    assert [header for header in library.headers() if header in headers] == headers and len(headers) >= 4
    assert library.ids("confidentiel") == []
    assert any("private again" in warning for warning in report.warnings)
    status = care.status(folder, library.own)
    assert (status.format, status.upgrade_waiting, status.reindex) == (FORMAT, False, [])
    assert not any("harvested again" in warning for warning in harvest(folder, feed, library.plain).warnings)
    care.rollback(folder, library.plain, next(g.name for g in status.generations if g.name.startswith("000003")))
    library.assert_whole()


def test_a_backup_of_format_1_is_restored(library):
    restore(library.folder, library.plain, library.root / "saved.zip", force=True)
    library.assert_whole()
    assert care.status(library.folder, library.own).reindex == []


def test_damage_to_format_1_is_found_and_mended(tmp_path, released, feed):
    library = Library(tmp_path, "", released, feed)
    shutil.copyfile(__file__, next(library.folder.glob("generations/000003*/arrays")))
    with pytest.raises(Damaged, match="opac reindex"):
        update(library.folder, [tmp_path / "added.txt"], library.plain)
    reindex(library.folder, library.own)
    library.assert_whole()
