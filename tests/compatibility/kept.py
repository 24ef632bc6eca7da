"""What the fixture of format 3 keeps beside its generations. `make` stores it, and a test reads it back."""

from datetime import date

from indexer.contents.additions import Addition
from indexer.contents.model import Table, TableEntry
from indexer.enrichment.memory import Memory
from indexer.enrichment.offers import Offer
from indexer.support.notices import notice
from opac.library.pages.conformity import Audit
from opac.library.pages.store import Page
from opac.library.searches import Search
from opac.library.shelves import Shelf
from opac.web.staff.updates.nightly import Night

DAY = date(2026, 12, 21)
TABLE = Table([TableEntry("Pedalling", "3", None, [TableEntry("Stokers", "8", "Ann Rider", [], True)])], "1")
ADDITION = Addition([TABLE], "Two on a bicycle.", "accueil", "photo.jpg", "Abes", overrides=True)
LOOKUPS = Memory(
    asked={"https://sru.example": {"9782070368228": DAY}},
    found=[Offer("sru.example", "", ["9782070368228"], "Volcans", "volcans", [TABLE], "Résumé", "Abes")],
)
SEARCHES = [
    Search("zorglub", "title", DAY, failed=True, in_totals=True),
    Search("herbier", "all", DAY, failed=False, in_totals=True),
]
SHELF_VERSIONS = [
    Shelf("Vélo", "À lire", records=("tandem", "herbier"), is_catalogue=True, kiosk_seconds=60, on_home=False, place=2),
    Shelf("Vélo", search=(("q", "vélos"),)),
]
"""The latest first."""
PAGE = Page(
    "Opening hours",
    "Closed on *Mondays*.",
    "en",
    is_published=True,
    place="announcement",
    rank=2,
    first_day=DAY,
    last_day=date(2027, 1, 4),
    other_names=("times",),
    audit=Audit("Bureau", DAY, 62.5, date(2027, 2, 1)),
)
REFUSAL = notice("would_shrink", before=3, after=1)
NIGHT = Night(1798000000.0, attempts=1, ended=True, error=REFUSAL)
