"""A catalogue made from a workbook by the release of format 2 itself, taken from git, on the engine under test."""

import os
import subprocess
import sys

import openpyxl

from indexer.generations.changes.rebuild import rebuild
from indexer.generations.changes.update import update
from indexer.generations.upkeep import care
from indexer.generations.upkeep.backup import backup
from indexer.settings.model import load_settings
from opac.evaluation.store import LabStore
from opac.library.searches import Search, Searches, today
from tests.compatibility.test_upgrade import checked_out
from tests.conftest import Shelf

RELEASE = "a4f468f"
# That release read a number without its format, and left `&eacute;` and `_x000D_` in a text.
HEADER = ["N° de notice", "Titre", "Auteur", "Tome", "ISBN"]
FORMATS = {"A": '"N-"#,##0', "D": "00"}
ROWS = [
    [42, "Germinal", "Zola, Émile"],
    [1234, "Nana", "Zola, Émile"],
    [None, "Astérix", "Goscinny", 2],
    [None, "Astérix", "Goscinny", 20],
    [None, "Dune", "Herbert, Frank", 3, "2-266-02665-8"],
    [None, "L&eacute;on", "Hugo, Victor"],
    [None, "Contes_x000D_ du soir", "Perrault"],
]
OLD_PROGRAM = """
from pathlib import Path
from indexer.settings import load_settings
from opac.cli import main
from opac.evaluation.model import Judgment
from opac.evaluation.runs import run_topics
from opac.evaluation.store import LabStore
from opac.failed_searches import Searches
from opac.search.live import LiveCatalogue

main(["index", "books.xlsx", "--config", "config.toml"], standalone_mode=False)
folder = Path("catalogue")
Searches(folder, 90).count("zorglub", "all")
lab = LabStore(folder)
test_set = lab.create_set("Essai").id
topic = lab.add_topic(test_set, "zola")
searcher = LiveCatalogue(folder, load_settings(Path("config.toml"))).searcher()
lab.save_run(test_set, run_topics(searcher, [topic], [Judgment(topic.id, "42", 2)], name="Avant"))
"""


def write_workbook(path):
    workbook = openpyxl.Workbook()
    for row in [HEADER, *ROWS]:
        workbook.active.append(row)
    for column, number_format in FORMATS.items():
        for cell in workbook.active[column][1:]:
            cell.number_format = number_format
    workbook.save(path)


def test_ids_counts_and_saved_runs_outlive_an_upgrade_and_going_back(tmp_path, engine_config):
    folder, books, config = tmp_path / "catalogue", tmp_path / "books.xlsx", tmp_path / "config.toml"
    environment = os.environ | {"PYTHONPATH": str(checked_out(RELEASE, tmp_path / "code")), "no_proxy": "127.0.0.1"}

    def released(*arguments):
        command = [sys.executable, "-P", *arguments]
        return subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, encoding="utf-8")

    write_workbook(books)
    config.write_text(engine_config())
    released("-c", OLD_PROGRAM).check_returncode()
    settings, ids = load_settings(config), sorted(Shelf(folder).ids())
    assert len(ids) == len(ROWS) and {"42", "1234"} < set(ids)

    assert update(folder, [books], settings).upgraded
    assert sorted(Shelf(folder).ids()) == ids
    backup(folder, settings, tmp_path / "later.zip")
    for arguments in (["update", "books.xlsx", "--config", "config.toml"], ["restore", "later.zip", "--index", "new"]):
        refused = released("-m", "opac", *arguments)
        assert refused.returncode == 1 and "Upgrade Sommaire" in refused.stderr
    care.rollback(folder, settings)
    assert care.status(folder, settings).format == 2
    for _night in range(2):
        rebuild(folder, [books], settings)
        assert sorted(Shelf(folder).ids()) == ids

    searches = Searches(folder, 90)
    searches.count([Search("zorglub", "all", today(), failed=True, in_totals=True)])
    assert [(failure.query, failure.times) for failure in searches.failures(9)] == [("zorglub", 2)]
    lab = LabStore(folder)
    (summary,) = lab.runs(test_set := lab.test_sets()[0].id)
    assert (summary.name, sorted(lab.run(test_set, summary.id).results[0].ranking)) == ("Avant", ["1234", "42"])
