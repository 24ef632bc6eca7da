"""What a bulk import did with each file, record or product that it was given."""

from typing import Literal

from msgspec import Struct, field

from indexer.support.i18n import N_
from indexer.support.notices import Message

MAX_LINES = 1000
"""For each outcome. The counts go on beyond it."""

Outcome = Literal[
    "added",
    "replaced",
    "summary",
    "kept_librarian",
    "kept_export",
    "unchanged",
    "repeated",
    "ambiguous",
    "unmatched",
    "no_table",
    "unreadable",
]
LABELS: dict[Outcome, str] = {
    "added": N_("Tables added"),
    "replaced": N_("Tables replaced"),
    "summary": N_("Summaries added"),
    "kept_librarian": N_("Not taken: a librarian entered or corrected the book’s table"),
    "kept_export": N_("Not taken: the library system gives the book a table"),
    "unchanged": N_("The book already has this table"),
    "repeated": N_("Not taken: this import has another table for the book"),
    "ambiguous": N_("Not taken: different books share the ISBN"),
    "unmatched": N_("No book of the catalogue has this ISBN or record id"),
    "no_table": N_("The source has no table for the book"),
    "unreadable": N_("Could not be read"),
}


class ReportLine(Struct):
    """One thing that was offered, and the book that it was for."""

    source: str
    """The file, the record in it, or the server."""
    id: str = ""
    title: str = ""
    detail: str = ""


class ImportReport(Struct):
    """What an import or a look-up did. Its fields are the keys of `--json`."""

    counts: dict[Outcome, int] = field(default_factory=lambda: dict.fromkeys(LABELS, 0))
    lines: dict[Outcome, list[ReportLine]] = field(default_factory=dict)
    generation: str | None = None
    """The one that was published, if anything changed."""
    waiting: bool = False
    """Whether the tables are saved, but left for the run under way to publish."""
    asked: int = 0
    """How many books the SRU server was asked for."""
    remaining: int = 0
    """How many it has yet to be asked for."""
    stopped: str = ""
    """Why the look-up stopped early, if it did."""

    def note(self, outcome: Outcome, source: Message, id: str = "", title: str = "", detail: Message = "") -> None:
        """Counts an outcome, and lists it if there is room."""
        self.counts[outcome] += 1
        if self.counts[outcome] <= MAX_LINES:
            self.lines.setdefault(outcome, []).append(ReportLine(str(source), id, title, str(detail)))
