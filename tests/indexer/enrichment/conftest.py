import pytest
from msgspec.structs import replace

from indexer.enrichment.run import Orders, import_tables
from indexer.generations.changes import contents
from indexer.settings.model import load_settings
from tests.conftest import Shelf

VOLCANS, BANQUE, ABEILLES = "9782070368228", "9780470020043", "9782707154298"
RECORDS = f"""
001 volcans
010 ## $a2-07-036822-X
200 1# $aLes volcans
210 ## $d2020

001 banque
010 ## $a{BANQUE}
200 1# $aLa banque
210 ## $d2010
330 ## $aNotre résumé.

001 abeilles
010 ## $a{ABEILLES}
200 1# $aLes abeilles
359 1# $bLa ruche

001 1
200 1# $aSans ISBN
"""


class Library:
    """A catalogue to import into."""

    def __init__(self, folder):
        self.folder = folder
        self.settings = load_settings(folder.parent / "config.toml")

    def look_up_at(self, url, **changes):
        lookup = replace(self.settings.lookup, url=url, **changes)
        self.settings = replace(self.settings, lookup=lookup)

    def take(self, *paths, **orders):
        return import_tables(self.folder, self.settings, Orders(list(map(str, paths)), **orders))

    def addition(self, record_id):
        return contents.addition_of(self.folder, self.settings, record_id)

    def found(self, words):
        return Shelf(self.folder).ids(words)


def outcomes(report):
    """The report in short: by outcome, each line's record id or else its title or its file's name."""
    return {
        outcome: [line.id or line.title or line.source.rpartition("/")[2] for line in lines]
        for outcome, lines in report.lines.items()
    }


@pytest.fixture
def library(build):
    return Library(build(RECORDS))
