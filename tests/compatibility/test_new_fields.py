"""A later release adds a facet and a field, in a line each and a line in a profile."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
# No real facet or field has these names and tags, so adding one does not disturb this test.
ADDED = [
    ("indexer/schema.py", "_FIELDS = (\n", 'IndexField("later_place", "Place", reason="note"),\n'),
    ("indexer/schema.py", "_COLUMNS = (\n", 'IndexColumn("later_country", "Country", codes="country"),\n'),
    ("config/profiles/unimarc.toml", "[fields]\n", 'Z01 = { as = "text", into = "later_place", take = "d" }\n'),
    ("config/profiles/unimarc.toml", "[fields]\n", 'Z02 = { as = "facet", facet = "later_country", take = "a" }\n'),
]
RECORDS = """
001 a
Z02 ## $aBE
200 1# $aLe beffroi
Z01 ## $dTournai

001 b
200 1# $aCarillons
700 #1 $aBeffroi$bAnne
"""


def code_with(lines, tree):
    """A copy of the code, with those of the lines that it does not have yet."""
    for name in ("indexer", "opac", "config", "templates"):
        shutil.copytree(ROOT / name, tree / name)
    for file, after, line in lines:
        text = (tree / file).read_text("utf-8")
        if line not in text:
            (tree / file).write_text(text.replace(after, after + line, 1), "utf-8")
    return tree


def run(tree, *arguments):
    command = [sys.executable, "-P", "-m", "opac", *arguments]
    return subprocess.check_output(command, env=os.environ | {"PYTHONPATH": str(tree)}, encoding="utf-8")


def test_the_examples_of_the_contributing_page_show_in_the_explanation(tmp_path):
    page = (ROOT / "docs/contributing.md").read_text("utf-8")
    column, rule, system, explained = re.findall(r"(?s)```(?:text|toml)\n(.*?)```", page)[:4]
    lines = [("indexer/schema.py", "_COLUMNS = (\n", column), ("config/profiles/unimarc.toml", "[fields]\n", rule)]
    tree = code_with(lines, tmp_path / "code")
    (tree / "config/systems/example.toml").write_text(system, "utf-8")
    (tmp_path / "export.txt").write_text("001 a\n102 ## $aBE\n200 1# $aBeffroi\n975 ## $bMED$kR DUP$sRAYON$p12 euros")
    run(tree, "index", tmp_path / "export.txt", "--index", tmp_path / "catalogue")
    assert run(tree, "show", "a", "--explain", "--index", tmp_path / "catalogue").endswith(explained)


def test_a_catalogue_built_without_them_answers_and_the_next_update_brings_them(tmp_path, build):
    folder, later = build(RECORDS), code_with(ADDED, tmp_path / "later")

    def opac(*arguments, tree=later):
        where = ["--json", "--index", folder, "--config", folder.parent / "config.toml"]
        return json.loads(run(tree, *arguments, *where))

    before, after = opac("search", "beffroi", tree=ROOT), opac("search", "beffroi")
    assert after["facets"].pop("later_country") == [] and after == before and after["total"] == 2
    assert opac("search", "beffroi", "--field", "author")["hits"][0]["id"] == "b"
    assert opac("search", "", "--filter", "later_country:BE")["total"] == opac("search", "tournai")["total"] == 0
    assert opac("status")["upgrade_waiting"]

    assert opac("update", "--delete", "b")["upgraded"]
    found = opac("search", "tournai", "--filter", "later_country:BE")
    assert (found["hits"][0]["matches"][0]["text"], found["facets"]["later_country"][0]["label"]) == (
        "Tournai",
        "Belgium",
    )
    assert opac("search", "beffroi", tree=ROOT)["total"] == 1
