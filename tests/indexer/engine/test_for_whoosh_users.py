"""The index, through Whoosh's own parser, in a program that has nothing of ours."""

import json
import subprocess
import sys

from indexer.generations.changes.rebuild import rebuild
from indexer.generations.changes.update import update
from indexer.settings.model import load_settings

RECORDS = """001 Ab-12
200 1# $aŒuvres complètes de l'O.N.U.
359 2# $bDialogues des Carmélites
606 ## $aBicyclettes$xHistoire

001 b
200 1# $aL'été du C++ à Łódź, Москва et 東京都
700 #1 $aSand$bGeorge

001 c
200 1# $aRetiré
"""
VOCABULARY = {"list.txt": "Vélos voir Bicyclettes", "names.txt": "001 n\n200 #1 $aSand$bGeorge\n400 #1 $aDupin$bAurore"}
PROGRAM = """
import json, sys
sys.modules.update(indexer=None, opac=None)
from whoosh import index, qparser
opened = index.open_dir(sys.argv[1])
parser = qparser.MultifieldParser(opened.schema.names(), opened.schema)
with opened.searcher() as searcher:
    print(json.dumps({q: sorted(hit["id"] for hit in searcher.search(parser.parse(q))) for q in sys.argv[2:]}))
"""
EXPECTED = {
    **{q: ["Ab-12"] for q in ("toc:Carmélites", "toc:Carme\u0301lites", "title:Œuvres", "title:O.N.U.", "id:Ab-12")},
    **{q: ["Ab-12"] for q in ("vélos", 'toc:"des CARMÉLITES"', "title:complè*")},
    **{q: ["b"] for q in ("title:L’été", "title:C++", "Łódź", "МОСКВА", "東京", "Aurore Dupin")},
    "id:d": ["d"],
    "id:c": [],
    "id:A* OR id:b OR title:neuf": ["Ab-12", "b", "d"],
    "id:b AND title:été": ["b"],
    "id:[a TO z] NOT id:b": ["d"],
}


def test_words_match_as_typed(tmp_path):
    for name, text in (VOCABULARY | {"all.txt": RECORDS, "new.txt": "001 d\n200 1# $aNeuf"}).items():
        (tmp_path / name).write_text(("LDR 00000nx   2200000   45  \n" if name == "names.txt" else "") + text, "utf-8")
    folder, settings = tmp_path / "catalogue", load_settings()
    rebuild(folder, [tmp_path / "all.txt"], settings, authorities=[tmp_path / name for name in VOCABULARY])
    name = update(folder, [tmp_path / "new.txt"], settings, delete=["c"]).generation
    command = [sys.executable, "-W", "ignore", "-c", PROGRAM, folder / "generations" / name, *EXPECTED]
    assert json.loads(subprocess.check_output(command)) == EXPECTED
