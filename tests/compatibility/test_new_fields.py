"""A later release adds a facet and a field, in a line each and a line in a profile."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
ADDED = [
    ("indexer/schema.py", "_FIELDS = (\n", 'IndexField("place", "Place", reason="note"),\n'),
    ("indexer/schema.py", "_COLUMNS = (\n", 'IndexColumn("country", "Country", codes="country"),\n'),
    ("config/profiles/unimarc.toml", "[fields]\n", '620 = { as = "text", into = "place", take = "d" }\n'),
    ("config/profiles/unimarc.toml", "[fields]\n", '102 = { as = "facet", facet = "country", take = "a" }\n'),
]
RECORDS = """
001 a
102 ## $aBE
200 1# $aLe beffroi
620 ## $dTournai

001 b
200 1# $aCarillons
700 #1 $aBeffroi$bAnne
"""


def test_a_catalogue_built_without_them_answers_and_the_next_update_brings_them(tmp_path, build):
    folder, later = build(RECORDS), tmp_path / "later"
    for name in ("indexer", "opac", "config", "templates"):
        shutil.copytree(ROOT / name, later / name)
    for file, after, line in ADDED:
        (later / file).write_text((later / file).read_text("utf-8").replace(after, after + line, 1), "utf-8")

    def opac(*arguments, tree=later):
        where = ["--json", "--index", folder, "--config", folder.parent / "config.toml"]
        command = [sys.executable, "-P", "-m", "opac", *arguments, *where]
        return json.loads(subprocess.check_output(command, env=os.environ | {"PYTHONPATH": str(tree)}))

    before, after = opac("search", "beffroi", tree=ROOT), opac("search", "beffroi")
    assert after["facets"].pop("country") == [] and after == before and after["total"] == 2
    assert opac("search", "beffroi", "--field", "author")["hits"][0]["id"] == "b"
    assert opac("search", "", "--filter", "country:BE")["total"] == opac("search", "tournai")["total"] == 0
    assert opac("status")["upgrade_waiting"]

    assert opac("update", "--delete", "b")["upgraded"]
    found = opac("search", "tournai", "--filter", "country:BE")
    assert (found["hits"][0]["matches"][0]["text"], found["facets"]["country"][0]["label"]) == ("Tournai", "Belgium")
    assert opac("search", "beffroi", tree=ROOT)["total"] == 1
