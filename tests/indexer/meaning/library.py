"""A handful of records, indexed with the real model, which is converted once into the user's cache."""

from indexer.engine import open_store
from indexer.generations.changes.rebuild import rebuild
from indexer.generations.changes.update import update
from indexer.generations.upkeep.care import status
from indexer.meaning.reader import Meaning
from indexer.settings.model import load_settings

CHAPTERS = [
    *(f"La comptabilité des entreprises et ses règles, leçon {number}" for number in range(1, 31)),
    "Élever des abeilles et récolter leur miel",
    "La ruche en hiver, la reine et les ouvrières",
]
RECORDS = f"""
001 sleep
200 1# $aLe sommeil de bébé
606 ## $aSommeil$xTroubles

001 war
200 1# $aVerdun
330 ## $aLa vie des soldats dans les tranchées en 1916.
606 ## $aGuerre mondiale (1914-1918)

001 cook
200 1# $aTartes et gâteaux
517 1# $aAstronomie des planètes
606 ## $aPâtisserie

001 manual
200 1# $aManuel pratique
359 2# {"".join(f"$b{title}" for title in CHAPTERS)}
"""
SAILING = "\n001 sail\n200 1# $aNaviguer à la voile\n606 ## $aVoiliers\n"


class Library:
    def __init__(self, home, config=""):
        self.home, self.folder, self.engine = home, home / "catalogue", config
        self.configure()
        self.meaning = Meaning(self.folder, self.settings)

    def configure(self, text=""):
        self.settings = load_settings(self.file(self.engine + text, "config.toml"))

    def file(self, text, name="records.txt"):
        (self.home / name).write_text(text, "utf-8")
        return self.home / name

    def index(self, text=RECORDS, **options):
        return rebuild(self.folder, [self.file(text)], self.settings, **options)

    def update(self, text="", **options):
        return update(self.folder, [self.file(text)] if text else [], self.settings, **options)

    def vectors(self):
        return self.meaning.vectors(open_store(self.folder, self.settings).current())

    def nearest(self, text):
        vectors = self.vectors()
        return [near.id for near in vectors.nearest(vectors.embed(text), 100)]

    def status(self):
        return status(self.folder, self.settings).meaning
