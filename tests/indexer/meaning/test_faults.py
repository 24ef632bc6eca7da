import os
import signal
import subprocess
import sys

import pytest
from click.testing import CliRunner
from filelock import FileLock

import opac
from indexer.meaning import model, reader
from opac.cli import main, progress
from tests.indexer.meaning.library import RECORDS, SAILING

KILLED = """import os, pathlib, signal, sys
from indexer.generations.changes.rebuild import reindex
from indexer.meaning import embedding
from indexer.settings.model import load_settings
embedding.BATCH = 2
def progress(stage, done, total):
    if stage == "embedding" and done:
        os.kill(os.getpid(), signal.SIGKILL)
reindex(pathlib.Path(sys.argv[1]), load_settings(), meaning=True, progress=progress)
"""


def command(library, *words):
    given = [*words, "--index", library.folder, "--config", library.home / "config.toml"]
    return CliRunner().invoke(main, list(map(str, given)))


def spoil(path, at=100):
    with path.open("r+b") as stream:
        stream.seek(at)
        stream.write(b"spoilt")


def test_a_killed_run_is_taken_up_where_it_stopped(library):
    library.index()
    assert subprocess.run([sys.executable, "-c", KILLED, library.folder]).returncode == -signal.SIGKILL
    assert library.status().state == "unfinished" and library.vectors() is None
    assert 0 < library.update(SAILING).embedded <= 23 + 2 - 2
    assert library.status().state == "ready" and len(library.nearest("boats")) == 5


def test_words_and_updates_do_not_wait_for_the_vectors(library):
    seen = []

    def meanwhile(stage, done, total):
        if stage == "embedding" and not seen:
            seen.extend([opac.open(library.folder).search("verdun").total, library.status().state, library.vectors()])
            assert "another run is making vectors" in library.update(SAILING).warnings[0]

    library.index(meaning=True, progress=meanwhile)
    assert seen == [1, "working", None]
    assert library.status().state == "ready" and library.nearest("boats")[0] == "sail"
    with FileLock(library.folder / "meaning" / "lock"):
        library.update(delete=["sail"])
    assert "sail" in library.nearest("boats")  # The previous vectors serve.


def test_a_missing_model_leaves_the_words_and_tells_staff(library, monkeypatch):
    library.configure('[meaning]\nmodel = "./nowhere"')
    done = command(library, "index", library.file(RECORDS), "--meaning")
    assert done.exit_code == 1 and "nowhere/config.json is missing" in done.stderr
    assert opac.open(library.folder).search("verdun").total == 1 and library.vectors() is None
    assert "nowhere/config.json is missing" in command(library, "status").stdout
    nightly = command(library, "update", library.file(SAILING))
    assert nightly.exit_code == 0 and "vectors were not made" in nightly.stderr

    library.configure()
    monkeypatch.setattr(progress, "LINE_SECONDS", 0)
    done = command(library, "reindex")
    assert "Vectors: 5 of 9." in done.stderr and "Search by meaning is on." in command(library, "status").stdout
    monkeypatch.setattr(model, "find_spec", lambda name: None)
    assert library.vectors().embed("boats") is None and library.vectors() is None
    assert ".[meaning]" in library.status().problem
    monkeypatch.undo()
    monkeypatch.setattr(reader.time, "monotonic", lambda: float("inf"))
    assert library.nearest("boats")[0] == "sail"


@pytest.mark.parametrize(
    ("pattern", "damage"),
    [("*.vectors", spoil), ("*.vectors", lambda path: os.truncate(path, 0)), ("models/*/graph.onnx", spoil)],
)
def test_damage_is_told_and_mended_by_the_next_run(library, pattern, damage):
    library.index(meaning=True)
    vectors, stamp = library.vectors(), library.meaning.stamp()
    damage(path := next(library.folder.glob(f"meaning/{pattern}")))
    if "models" in pattern:
        assert vectors.embed("boats") is None
    assert library.vectors() is None and library.meaning.stamp() != stamp
    assert library.status().state == "broken" and path.name in library.status().problem
    assert not library.update(SAILING).warnings
    assert library.status().state == "ready" and library.vectors().of(["war", "sail"]).any(axis=1).all()


def test_a_damaged_cache_or_state_is_made_again(library):
    library.index(meaning=True)
    before, cache = library.vectors().of(["sleep", "war", "cook", "manual"]), library.folder / "meaning/cache.sqlite"
    spoil(cache, cache.read_bytes().index(library.vectors().passages.rows[0].tobytes()))
    assert library.index().embedded == 1
    spoil(cache, 0)
    spoil(library.folder / "meaning/state.json", 0)
    assert library.vectors() is None
    assert library.index().embedded == 23
    assert (library.vectors().of(["sleep", "war", "cook", "manual"]) == before).all()
