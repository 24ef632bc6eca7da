import random

import pytest

from indexer.engine import open_store
from indexer.engine.manifest import Manifest
from indexer.generations.building.retention import kept_ancestors, with_ancestors
from indexer.generations.changes.rebuild import reindex, remove_vocabulary
from indexer.generations.changes.update import update
from indexer.generations.intake.vocabularies import OWN_FILE
from indexer.generations.runs import history
from indexer.generations.runs.report import Report
from indexer.generations.upkeep import care
from indexer.settings.model import load_settings


class Built:
    def __init__(self, name, manifest):
        self.name, self.manifest = name, manifest


def after(live, kind, files, keep):
    run = history.LoggedRun("", kind, files, Report())
    return Built(f"{int(live.name) + 1:06}", with_ancestors(live.manifest, live, run, keep))


@pytest.mark.parametrize("keep", [1, 2, 3, 5])
def test_whatever_the_runs_the_last_imports_can_be_undone_and_few_generations_are_kept(keep):
    chance = random.Random(keep)
    live, on_disk, before_imports = Built("000001", Manifest(before_imports=[])), {"000001"}, []
    for _step in range(300):
        kind, files = chance.choice([("update", ["a"]), ("index", ["a"]), ("reindex", ["v"]), *[("reindex", [])] * 4])
        previous, live = live, after(live, kind, files, keep)
        if kind != "reindex":
            before_imports.insert(0, previous.name)
        kept = set(kept_ancestors(live.manifest))
        assert kept <= on_disk and len(kept) <= (keep + 1 if keep > 1 else 0)
        assert kept >= {*before_imports[: keep - 1], *[previous.name][: keep - 1]}
        lineage = live.manifest.lineage  # A harvest counts on its having no gap.
        assert lineage == [f"{int(previous.name) - back:06}" for back in range(len(lineage))]
        on_disk = {live.name, *kept}


def test_the_generations_of_an_earlier_release_may_all_precede_imports():
    live = Built("000003", Manifest(lineage=["000002", "000001"]))
    for _edit in range(3):
        live = after(live, "reindex", [], 3)
    assert kept_ancestors(live.manifest) == ["000005", "000002", "000001"]


def test_a_bad_import_is_found_and_undone_after_many_edits(build, tmp_path):
    folder = build("001 a\n200 1# $aUn\n606 ## $aBicyclettes")
    settings = load_settings(folder.parent / "config.toml")
    (bad := tmp_path / "mauvais.txt").write_text("001 b\n200 1# $aDeux", "utf-8")
    update(folder, [bad], settings)
    for number in range(3):
        (folder / OWN_FILE).write_text(f"Vélos{number} voir Bicyclettes", "utf-8")
        reindex(folder, settings)
    (terms := tmp_path / "termes.txt").write_text("Cycles voir Bicyclettes", "utf-8")
    reindex(folder, settings, authorities=[terms])
    remove_vocabulary(folder, settings, "termes.txt")
    update(folder, [], settings, delete=["absent"])
    reindex(folder, settings)
    logged = [(run.act, run.files, run.published[:6].lstrip("0")) for run in reversed(history.entries(folder))]
    assert logged == [
        ("index", ["records.txt"], "1"),
        ("update", ["mauvais.txt"], "2"),
        *[("references", [], serial) for serial in "345"],
        ("vocabulary", ["termes.txt"], "6"),
        ("removal", ["termes.txt"], "7"),
        ("update", [], ""),
        ("reindex", [], "8"),
    ]
    kept = care.status(folder, settings).generations
    assert [int(one.name[:6]) for one in kept] == [8, 7, 6, 1]
    assert (kept[-1].made_by.files, kept[-1].replaced_by.files) == (["records.txt"], ["mauvais.txt"])
    care.rollback(folder, settings, "1")
    assert open_store(folder, settings).open().size == 1
