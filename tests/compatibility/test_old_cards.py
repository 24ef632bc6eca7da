"""Copies in a catalogue whose cards and columns do not list them, as an earlier release indexed it."""

import os
import subprocess
import sys

from indexer.engine.query import Keys
from indexer.generations.changes.update import update
from indexer.settings.model import load_settings
from opac.search.browse.nearby import shelf
from tests.compatibility import test_upgrade
from tests.conftest import Shelf
from tests.opac.search.test_copies import record

released = test_upgrade.released

RECORDS = (
    record("a", ("MED", "on_loan", "A 1"), ("BUS", "available", "Z 9"))
    + record("b", ("BUS", "available", "A 2"))
    + record("c", ("MED", "available", "A 3"))
)


def test_hits_tell_the_truth_at_once_and_filters_after_an_update(released, engine_config, tmp_path):
    for name, text in {"records.txt": RECORDS, "more.txt": record("d"), "config.toml": engine_config()}.items():
        (tmp_path / name).write_text(text, "utf-8")
    command = [sys.executable, "-P", "-c", "from opac.cli import main; main()", "index", "records.txt"]
    environment = os.environ | {"PYTHONPATH": str(released), "no_proxy": "127.0.0.1"}
    subprocess.run([*command, "--config", "config.toml"], cwd=tmp_path, env=environment, check=True)
    both = ["library:MED", "availability:available"]

    old = Shelf(tmp_path / "catalogue")
    hit = next(hit for hit in old.search().hits if hit.id == "a")
    assert (hit.library, hit.status, hit.call_number) == ("BUS", "available", "Z 9")
    (unexplained,) = old.searcher.hits(Keys("id", ("a",)), 1)
    assert (unexplained.library, unexplained.status, unexplained.call_number) == ("BUS", "available", "Z 9")
    assert sorted(old.ids(filter=both)) == ["a", "c"]
    assert old.facet("library", filter=both) == {"BUS": 2, "MED": 2}
    assert [hit.call_number for hit in shelf(old.searcher, old.searcher.record("c"), 2)] == ["A 1", "A 3"]

    update(tmp_path / "catalogue", [tmp_path / "more.txt"], load_settings(tmp_path / "config.toml"))
    assert Shelf(tmp_path / "catalogue").ids(filter=both) == ["c"]
