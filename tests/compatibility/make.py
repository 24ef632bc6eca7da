"""Makes the fixture of a new format version with the product: `python -m tests.compatibility.make format-N.zip`.

Fixtures of released versions are never made again.
"""

import shutil
import sys
import tempfile
from contextlib import chdir
from pathlib import Path
from unittest.mock import patch

from indexer.contents import additions
from indexer.engine.arrays import compressed, draft
from indexer.generations.changes import contents
from indexer.generations.changes.rebuild import rebuild
from indexer.generations.changes.update import update
from indexer.generations.upkeep.backup import backup
from indexer.settings import stored as stored_settings
from indexer.settings.model import load_settings
from opac.evaluation.model import Judgment
from opac.evaluation.store import LabStore
from opac.library.accounts import Accounts
from opac.library.pages.store import Pages
from opac.library.searches import Searches
from opac.library.shelves import Shelves
from opac.search.local.accepted import AcceptedReferences
from opac.search.local.references import SeeReference
from opac.search.local.weights import PublishedWeights
from opac.web.staff.updates import arrivals, nightly
from opac.web.staff.updates.batches import Inbox
from tests.compatibility import kept

PASSWORD = "mot de passe du jeu d'essai"
FILES = {
    "settings.toml": "format = 1\nlibrary.name = 'Bibliothèque du Port'\nprofiles.unimarc.fields.971 = { as = 'genre', take = 'a' }\n",
    "export.txt": """001 herbier
101 0# $afre
200 1# $aL'herbier des marais
214 #0 $d1998
359 2# $bPlantes d'eau$p5$cNénuphars$p12
606 ## $aBicyclettes
830 ## $aNote de service
971 ## $aGuides

001 retire
200 1# $aRetiré du fonds

001 tandem
245 10 $aRiding tandems.

001 cache
200 1# $aCaché du public
942 ## $n1
995 ## $91$fA

001 A1
250 ## $aBicyclettes
450 ## $aVélos
""",
    "changes.txt": "001 ajout\n200 1# $aAjouté ensuite\n606 ## $aVélos\n",
    "catalogue/references.txt": "Biclous voir Bicyclettes\n",
}


def store_addition(folder, settings):
    """The addition is made in another catalogue, so that it costs the fixture no generation."""
    with tempfile.TemporaryDirectory() as other:
        rebuild(Path(other), [Path("export.txt")], settings)
        contents.add(Path(other), settings, {"tandem": kept.ADDITION})
        shutil.copy(Path(other, additions.FILE), folder)


def store_kept_files(folder, settings):
    kept.LOOKUPS.save(folder)
    nightly.save(folder, kept.NIGHT)
    searches = Searches(folder, days=100_000)
    searches.count(kept.SEARCHES)
    searches.set_dismissed("zorglub", True)
    for shelf in reversed(kept.SHELF_VERSIONS):
        Shelves(folder).save("velo", shelf, "accueil")
    Pages(folder).save("opening-hours", kept.PAGE, "accueil")
    inbox = Inbox(folder, settings)
    inbox.create()
    shutil.copy("changes.txt", inbox.folder / arrivals.FULL)
    inbox.refuse(inbox.take(arrivals.waiting(inbox.folder)), kept.REFUSAL, would_shrink=True)


def make(target):
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch), patch.object(compressed, "COMPRESSED_FROM", 0):
        folder = Path("catalogue")
        folder.mkdir()
        for name, text in FILES.items():
            Path(name).write_text(text, "utf-8")
        settings = load_settings(Path("settings.toml"))
        store_addition(folder, settings)
        rebuild(folder, [Path("export.txt")], settings)
        with patch.object(draft, "RECENT_SHARE", 1):  # In two layers, as after an update of a real catalogue.
            update(folder, [Path("changes.txt")], settings, delete=["retire", "absent"])
        store_kept_files(folder, settings)
        AcceptedReferences(folder).add(SeeReference("petite reine", "Bicyclettes"))
        stored_settings.change(folder, "library.tagline", "Bienvenue")
        Accounts(folder).add("stagiaire", PASSWORD, "judge")
        lab = LabStore(folder)
        test_set = lab.create_set("Essai").id
        topic = lab.add_topic(test_set, "vélos", "Des livres sur le vélo")
        lab.put(test_set, judgments=[Judgment(topic.id, "herbier", 2), Judgment(topic.id, "retire", 1)])
        PublishedWeights(folder).publish({"toc": 1.75})
        Accounts(folder).add("accueil", PASSWORD)
        backup(folder, settings, Path("backup.zip"), Path("settings.toml"))
        shutil.make_archive(str(target.with_suffix("")), "zip")


if __name__ == "__main__":
    make(Path(sys.argv[1]).absolute())
