"""Real processes that are killed, interrupted, starved of disk or run two at once."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import urllib.request
from pathlib import Path

import pytest

from indexer.generations.changes.rebuild import rebuild
from indexer.generations.changes.update import update
from indexer.generations.runs import history
from indexer.generations.upkeep import care
from indexer.settings.model import load_settings
from indexer.support.errors import CatalogueError
from opac.search.catalogue import LiveCatalogue
from opac.search.request.state import SearchState

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs signals")
SETTINGS = load_settings()
VICTIM = Path(__file__).with_name("victim.py")
UNCHANGED = "The live catalogue has not changed."
OLD, NEW = (5, 0), (0, 5)
BEFORE_THE_SWITCH = {
    "reading": r"open:new\.txt",
    "indexing": "indexing",
    "joining": r"open:\.unfinished/arrays",
    "sealing": r"open:\.unfinished/generation\.json",
    "renaming": r"os.rename:\.unfinished",
    "sealed": r"open:CURRENT\.\d+\.new",
    "switching": r"os.rename:CURRENT",
}


def export(path, word, count=5):
    path.write_text("\n\n".join(f"001 {n}\n200 1# $a{word} {n}" for n in range(count)), "utf-8")
    return path


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder = tmp_path_factory.mktemp("original")
    rebuild(folder / "catalogue", [export(folder / "old.txt", "ancien")], SETTINGS)
    export(folder / "new.txt", "nouveau")
    export(folder / "large.txt", "nouveau", 12_000)
    (folder / "two.toml").write_text("build.workers = 2")
    return folder


@pytest.fixture
def folder(original, tmp_path):
    return shutil.copytree(original, tmp_path / "site") / "catalogue"


def start(folder, point, accident, *arguments):
    command = [sys.executable, "-B", VICTIM, point, accident, *arguments, "--index", folder]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    return subprocess.Popen(command, cwd=folder.parent, text=True, start_new_session=True, **pipes)


def suffer(*arguments):
    """Workers share their parent's standard error, so this returns only once every orphan has gone too."""
    with start(*arguments) as process:
        try:
            output, errors = process.communicate(timeout=60)
        except subprocess.TimeoutExpired:
            os.killpg(process.pid, signal.SIGKILL)
            raise
    assert output.startswith("struck") and "Traceback" not in errors, errors
    return process.returncode, output, errors


def hits(folder):
    assert care.verify(folder, SETTINGS) == []
    searcher = LiveCatalogue(folder, SETTINGS).searcher()
    return tuple(searcher.search(SearchState.from_params([("q", word)])).total for word in ("ancien", "nouveau"))


def debris(folder):
    live = LiveCatalogue(folder, SETTINGS).store.open()
    kept = {"CURRENT", "lock", "generations", "runs", live.name, *live.manifest.lineage}
    found = [*folder.iterdir(), *folder.glob("generations/*"), *folder.glob("runs/*.started")]
    return [path.name for path in found if path.name not in kept]


def recover(folder, command="index"):
    report = (rebuild if command == "index" else update)(folder, [folder.parent / "new.txt"], SETTINGS)
    assert (hits(folder), debris(folder)) == (NEW, [])
    return report


@pytest.mark.parametrize(
    ("command", "point"),
    [
        *(
            pytest.param(command, point, id=f"{command}-{stage}")
            for command in ("index", "update")
            for stage, point in BEFORE_THE_SWITCH.items()
        ),
        pytest.param("index", r"open:\.unfinished/.*\.table", id="index-vocabulary"),
        pytest.param("update", "os.link:", id="update-linking"),
    ],
)
def test_sigkill_before_the_switch_changes_nothing(folder, command, point):
    assert suffer(folder, point, "SIGKILL", command, "new.txt")[0] == -signal.SIGKILL
    assert hits(folder) == OLD and debris(folder)
    assert "was killed" in recover(folder, command).warnings[0]
    killed = history.entries(folder)[1]
    assert (killed.kind, killed.files) == (command, ["new.txt"]) and "killed" in killed.error
    care.rollback(folder, SETTINGS)
    assert hits(folder) == OLD  # And not the generation that was never published.


@pytest.mark.parametrize(("command", "accident"), [("index", "SIGKILL"), ("update", "SIGKILL"), ("index", "SIGTERM")])
def test_dying_while_removing_an_old_generation_leaves_the_new_one_live(folder, command, accident):
    (folder.parent / "one.toml").write_text("build.keep_generations = 1")
    point = r"shutil.rmtree:000001-\w+\.unfinished"
    _, _, errors = suffer(folder, point, accident, command, "new.txt", "--config", "one.toml")
    assert hits(folder) == NEW and debris(folder)
    assert ("already live" in errors) == (accident == "SIGTERM")
    recover(folder, command)


@pytest.mark.parametrize(
    ("accident", "status", "message"),
    [
        ("SIGKILL", -9, ""),
        ("kill-worker", 1, "An indexing process died"),
        ("SIGTERM", 1, f"The run was interrupted. {UNCHANGED}"),
        ("ctrl-c", 1, f"The run was interrupted. {UNCHANGED}"),
    ],
)
def test_no_worker_outlives_a_build(folder, accident, status, message):
    code, output, errors = suffer(folder, "indexing", accident, "index", "large.txt", "--config", "two.toml")
    assert (code, hits(folder)) == (status, OLD) and message in errors and "with 0 workers" not in output
    assert bool(debris(folder)) == (accident == "SIGKILL")
    recover(folder)


def test_sigterm_between_sealing_and_switching_cleans_up(folder):
    code, _, errors = suffer(folder, BEFORE_THE_SWITCH["switching"], "SIGTERM", "update", "new.txt")
    assert (code, hits(folder), debris(folder)) == (1, OLD, []) and UNCHANGED in errors
    assert history.entries(folder)[0].error in errors


def test_a_second_run_is_refused_while_the_first_goes_on(folder):
    with start(folder, "publishing", "wait", "index", "new.txt") as first:
        assert first.stdout.readline().startswith("struck")
        for second in (rebuild, update):
            with pytest.raises(CatalogueError, match="Another process is changing"):
                second(folder, [folder.parent / "old.txt"], SETTINGS)
        assert hits(folder) == OLD
        first.communicate(timeout=60)
    assert (first.returncode, hits(folder), debris(folder)) == (0, NEW, [])


@pytest.fixture
def small_disk(folder):
    """The catalogue, on a file system of 1 MB."""
    saved = folder.rename(folder.with_name("saved"))
    folder.mkdir()
    mount = ["mount", "-t", "tmpfs", "-o", "size=1m", "tmpfs", folder]
    if not shutil.which("mount") or subprocess.run(mount, capture_output=True, check=False).returncode:
        pytest.skip("a tmpfs cannot be mounted here: only RLIMIT_FSIZE stands for a full disk")
    try:
        yield shutil.copytree(saved, folder, dirs_exist_ok=True)
    finally:
        subprocess.run(["umount", "--lazy", folder], check=True)


@pytest.mark.parametrize("run", [rebuild, update])
def test_a_tmpfs_that_fills_at_each_page_of_a_run(small_disk, run):
    filler, failures = small_disk / "filler", 0
    filler.write_bytes(bytes(shutil.disk_usage(small_disk).free))
    while True:
        try:
            run(small_disk, [small_disk.parent / "new.txt"], SETTINGS)
            break
        except CatalogueError as error:
            assert f"No space left on device. {UNCHANGED}" in str(error)
        assert (hits(small_disk), debris(small_disk)) == (OLD, ["filler"])
        failures += 1
        shutil.rmtree(small_disk / "runs")
        os.truncate(filler, filler.stat().st_size - 4096)
    assert failures > 3 and hits(small_disk) == NEW


@pytest.mark.parametrize(
    ("command", "point", "file"),
    [
        ("index", r"open:new\.txt", "new.txt"),
        ("index", "subprocess.Popen:", "large.txt"),
        ("index", BEFORE_THE_SWITCH["joining"], "new.txt"),
        ("update", "indexing", "new.txt"),
        ("update", BEFORE_THE_SWITCH["sealed"], "new.txt"),
    ],
)
def test_writes_refused_by_rlimit_fsize(folder, command, point, file):
    code, _, errors = suffer(folder, point, "limit=4", command, file, "--config", "two.toml")
    assert (code, hits(folder), debris(folder)) == (1, OLD, []) and f"File too large. {UNCHANGED}" in errors
    recover(folder, command)


def test_a_server_with_several_workers_shows_an_update_at_once(folder):
    command = [sys.executable, "-m", "opac", "serve", "--index", folder, "--port", "0", "--workers", "3"]
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def totals():
        found = set()
        for _ in range(20):
            with opener.open(f"{url}api/v1/search?q=nouveau", timeout=30) as response:
                found.add(json.load(response)["total"])
        return found

    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            url = re.search(r"http://\S+/", server.stderr.readline())[0]
            assert totals() == {0}
            update(folder, [folder.parent / "new.txt"], SETTINGS)
            assert totals() == {5}  # With no wait: not even the first answer may be stale.
        finally:
            server.terminate()
