"""No run removes or renames a file that it still has open, which Windows would refuse."""

import gc
import sqlite3

import pytest

from indexer.generations.changes.rebuild import rebuild, reindex
from indexer.generations.changes.update import update
from indexer.generations.upkeep.backup import backup, restore
from indexer.meaning.cache import Cache
from indexer.settings.model import load_settings
from indexer.support.errors import InputError
from tests.open_files import refusals


@pytest.fixture
def refused():
    gc.disable()  # As the commands do: a file must not wait for a collection to be closed.
    try:
        with refusals() as found:
            yield found
    finally:
        gc.enable()


def books(path, numbers):
    path.write_text("".join(f"001 r{n}\n200 1# $aJardin {n}\n606 ## $aBicyclettes\n\n" for n in numbers), "utf-8")
    return path


def test_the_watch_sees_an_open_file(tmp_path, refused):
    (tmp_path / "folder").mkdir()
    with (tmp_path / "folder" / "file").open("w"):
        (tmp_path / "folder").rename(tmp_path / "other")
        (tmp_path / "other" / "file").unlink()
    assert [line.split()[0] for line in refused] == ["rename", "unlink"]


def test_every_kind_of_run(tmp_path, refused):
    folder, settings = tmp_path / "catalogue", load_settings()
    (vocabulary := tmp_path / "terms.txt").write_text("Vélos voir Bicyclettes", "utf-8")
    rebuild(folder, [books(tmp_path / "all.txt", range(100))], settings, authorities=[vocabulary])
    for numbers in ([100], [101], range(50, 150)):  # Two small updates, then one that writes the arrays again.
        gc.collect()  # Each command is a process of its own.
        update(folder, [books(tmp_path / "more.txt", numbers)], settings, delete=["r1"])
    gc.collect()
    reindex(folder, settings)
    backup(folder, settings, tmp_path / "saved.zip")
    gc.collect()
    assert restore(folder, settings, tmp_path / "saved.zip", force=True).records == 149
    assert not refused, "\n".join(refused)


def test_a_run_that_fails(tmp_path, refused):
    folder, settings = tmp_path / "catalogue", load_settings()
    export = books(tmp_path / "all.txt", range(10))
    with pytest.raises(InputError):
        rebuild(folder, [export], settings, authorities=[export])
    assert not refused, "\n".join(refused)


def test_a_damaged_cache_of_vectors_can_be_removed(tmp_path, refused):
    (path := tmp_path / "cache.sqlite").write_bytes(b"not a database" * 100)
    with pytest.raises(sqlite3.DatabaseError) as _raised:  # As in a handler, the traceback is alive.
        Cache(path)
    path.unlink()
    assert not refused, "\n".join(refused)
