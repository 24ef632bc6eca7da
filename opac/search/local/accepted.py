"""`accepted.json`: the see-references that librarians accepted. Searches follow them at once: none is indexed."""

from datetime import UTC, datetime
from pathlib import Path

import msgspec

from indexer.text.keys import concept_key, loose_key
from indexer.text.words import words
from opac.search.local.weights import LiveFile
from opac.search.request.phrasebook import Lead

FILE = "accepted.json"
FORMAT = 1


class Accepted(msgspec.Struct, frozen=True):
    source: str
    heading: str
    author: str = ""
    when: str = ""

    @property
    def lead(self) -> Lead:
        return Lead(self.source, self.heading)

    def is_for(self, source: str, heading: str | None = None) -> bool:
        same = loose_key(words(source)) == loose_key(words(self.source))
        return same and (heading is None or concept_key(heading) == concept_key(self.heading))


class AcceptedReferences(LiveFile[Accepted]):
    def __init__(self, folder: Path) -> None:
        super().__init__(folder / FILE, FORMAT, Accepted)

    def add(self, lead: Lead, author: str = "") -> None:
        new = Accepted(*lead, author, datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ"))
        self._change(lambda known: [new, *(one for one in known if not one.is_for(*lead))])

    def remove(self, lead: Lead) -> None:
        self._change(lambda known: [one for one in known if not one.is_for(*lead)])
