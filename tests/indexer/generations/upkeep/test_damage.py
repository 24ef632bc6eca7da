"""A damaged file gives right answers or a clear error, and is never passed on."""

import os
import random
import shutil
import sqlite3
from contextlib import closing

import pytest

from indexer.engine.arrays import checked
from indexer.engine.arrays.draft import FolderDraft
from indexer.generations.changes.rebuild import rebuild, reindex
from indexer.generations.changes.update import update
from indexer.generations.state import revisions
from indexer.generations.upkeep import care
from indexer.generations.upkeep.backup import backup, restore
from indexer.settings.model import load_settings
from indexer.support.errors import CatalogueError, Damaged, WouldShrink
from opac.library.accounts import Accounts
from opac.search.catalogue import LiveCatalogue
from opac.search.request.state import SearchState
from opac.web.app import create_app

SETTINGS = load_settings()
WORDS = ["loup", "forêt", "mer", "été", "nuit", "rouge", "cheval"]
INDEX, SOURCES = ["arrays", "*.pst", "*.cards", "vocabulary.table"], ["*.sources", "statements.table"]


def export(path, numbers, note=""):
    records = (
        f"001 r{n}\n200 1# $a{' '.join(random.Random(n).sample(WORDS, 3))} {note}\n606 ## $aBicyclettes"
        for n in numbers
    )
    path.write_text("\n\n".join(records), "utf-8")
    return [path]


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    """Three generations, the last with a replaced and a deleted record. Blocks are small, so that there are many."""
    root = tmp_path_factory.mktemp("sound")
    (root / "list.txt").write_text("Vélos voir Bicyclettes", "utf-8")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(checked, "BLOCK", 64)
        for _ in range(2):
            rebuild(root / "catalogue", export(root / "all.txt", range(40)), SETTINGS, authorities=[root / "list.txt"])
        update(root / "catalogue", export(root / "new.txt", [3, 40], "revu"), SETTINGS, delete=["r7"])
    return root / "catalogue"


@pytest.fixture
def folder(sound, tmp_path):
    return shutil.copytree(sound, tmp_path / "catalogue")


def live_file(folder, pattern):
    generation = folder / "generations" / (folder / "CURRENT").read_text().strip()
    return max(generation.glob(pattern), key=lambda path: path.stat().st_size)


def flip(path, at=None):
    data = bytearray(path.read_bytes())
    data[len(data) // 2 if at is None else at] ^= 1
    path.write_bytes(data)


def cut(path):
    os.truncate(path, path.stat().st_size // 2)


def answers(folder):
    searcher = LiveCatalogue(folder, SETTINGS).searcher()
    searches = [searcher.search(SearchState(q, size=50)) for q in ("", "loup revu", '"mer rouge"', "vélos", "nuyt")]
    return searches, [searcher.record(f"r{n}") for n in range(41)]


@pytest.mark.parametrize("pattern", [*INDEX, *SOURCES[:1], "generation.json"])
def test_no_flipped_bit_gives_a_wrong_answer(sound, folder, pattern):
    right, path, refused = answers(sound), live_file(folder, pattern), 0
    for at in random.Random(1).sample(range(path.stat().st_size), 25):
        flip(path, at)
        try:
            assert answers(folder) == right
        except CatalogueError as error:
            assert path.parent.name in str(error)
            refused += 1
        flip(path, at)
    assert refused


@pytest.mark.parametrize("harm", [flip, cut, os.unlink])
@pytest.mark.parametrize("pattern", INDEX)
def test_reindex_mends_an_index(sound, folder, pattern, harm):
    harm(live_file(folder, pattern))
    with pytest.raises(Damaged, match="“opac reindex” mends it"):
        update(folder, [], SETTINGS, delete=["r1"])
    assert "“opac reindex” mends it" in care.verify(folder, SETTINGS)[-1]
    assert backup(folder, SETTINGS, folder.parent / "saved.zip") == 40
    reindex(folder, SETTINGS)
    assert (answers(folder), care.verify(folder, SETTINGS)) == (answers(sound), [])
    generation = LiveCatalogue(folder, SETTINGS).searcher().generation
    assert [generation.source(key).epoch for key in ("r0", "r3")] == [0, 2]
    assert dict(revisions.deletions(generation.index)) == {"r7": 2}


@pytest.mark.parametrize("pattern", [*SOURCES, "generation.json"])
def test_damaged_sources_go_no_further_and_the_way_back_is_named(folder, pattern):
    flip(live_file(folder, pattern))
    for run in (
        lambda: reindex(folder, SETTINGS),
        lambda: update(folder, [], SETTINGS, delete=["r1"]),
        lambda: backup(folder, SETTINGS, folder.parent / "saved.zip"),
    ):
        with pytest.raises(Damaged, match="opac rollback --to 000002"):
            run()
    for earlier in folder.glob("generations/00000[12]*/arrays"):
        flip(earlier)
    assert "opac restore" in care.verify(folder, SETTINGS)[-1]
    with pytest.raises(Damaged):
        care.rollback(folder, SETTINGS)


@pytest.mark.parametrize("pattern", ["arrays", "*.sources", "../../CURRENT"])
def test_a_rebuild_over_damage_keeps_the_vocabulary_and_the_shrink_guard(folder, tmp_path, pattern):
    live_file(folder, pattern).unlink()
    with pytest.raises(WouldShrink):
        rebuild(folder, export(tmp_path / "few.txt", range(3)), SETTINGS)
    rebuild(folder, export(tmp_path / "all.txt", range(40)), SETTINGS, keep_authorities=True)
    assert LiveCatalogue(folder, SETTINGS).searcher().search(SearchState("vélos")).total == 40


@pytest.mark.parametrize("pattern", ["statements.table", "generation.json"])
def test_a_rebuild_that_cannot_keep_the_vocabulary_is_refused(folder, tmp_path, pattern):
    cut(live_file(folder, pattern))
    with pytest.raises(Damaged):
        rebuild(folder, export(tmp_path / "all.txt", range(40)), SETTINGS, keep_authorities=True)
    assert rebuild(folder, [tmp_path / "all.txt"], SETTINGS, force=True).records == 40


@pytest.mark.parametrize("harm", [flip, cut])
def test_a_running_server_notices(folder, harm):
    client = create_app(folder, SETTINGS).test_client()
    assert [client.get(url).status_code for url in ("/health", "/api/v1/search?size=50")] == [200, 200]
    harm(live_file(folder, "*.cards"))
    assert [client.get(url).status_code for url in ("/health", "/api/v1/search?size=50")] == [503, 503]
    reindex(folder, SETTINGS)
    assert client.get("/health").status_code == 200


def test_an_index_with_the_wrong_count_is_not_published(folder, monkeypatch):
    monkeypatch.setattr(FolderDraft, "delete", lambda _self, _ids: None)
    before = (folder / "CURRENT").read_text()
    with pytest.raises(CatalogueError, match="has 40 records instead of 39"):
        update(folder, [], SETTINGS, delete=["r1"])
    assert (folder / "CURRENT").read_text() == before


def test_a_backup_checks_the_librarys_own_files(folder, tmp_path):
    with closing(sqlite3.connect(folder / "lab.sqlite")) as db, db:
        db.execute("CREATE TABLE judged (record TEXT PRIMARY KEY)")
        db.execute("INSERT INTO judged VALUES ('zanzibar')")
    flip(folder / "lab.sqlite", (folder / "lab.sqlite").read_bytes().index(b"zanzibar"))
    with pytest.raises(Damaged, match=r"lab\.sqlite"):
        backup(folder, SETTINGS, tmp_path / "saved.zip")


def test_a_restore_keeps_secrets_from_others_and_not_from_the_servers_group(folder, tmp_path):
    Accounts(folder).add("alice", "un mot de passe")
    (tmp_path / "own.toml").write_text("opensearch.password = 'secret'")
    backup(folder, SETTINGS, tmp_path / "saved.zip", tmp_path / "own.toml")
    (shared := tmp_path / "shared").mkdir()
    shared.chmod(0o2775)
    for force in (False, True):
        restore(shared, SETTINGS, tmp_path / "saved.zip", force=force)
    secrets = [*shared.glob("settings.toml*"), *shared.glob("accounts.sqlite*")]
    assert [path.stat().st_mode & 0o777 for path in secrets] == [0o660] * 4
