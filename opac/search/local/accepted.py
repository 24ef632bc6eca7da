"""`accepted.json`: the see-references that librarians accepted. They apply at once: none is indexed."""

from pathlib import Path

import msgspec

from indexer.text.keys import concept_key, loose_key
from indexer.text.words import words
from opac.search.local.references import SeeReference
from opac.watched import WatchedFile, now

FILE = "accepted.json"
FORMAT = 1


class Accepted(msgspec.Struct, frozen=True):
    """A see-reference, with who accepted it and when."""

    source: str
    heading: str
    author: str = ""
    when: str = ""

    @property
    def reference(self) -> SeeReference:
        return SeeReference(self.source, self.heading)

    def is_for(self, source: str, heading: str | None = None) -> bool:
        """Whether it leads from this form, and to this heading if one is given."""
        same = loose_key(words(source)) == loose_key(words(self.source))
        return same and (heading is None or concept_key(heading) == concept_key(self.heading))


class AcceptedReferences(WatchedFile[Accepted]):
    """The accepted references of one catalogue."""

    def __init__(self, folder: Path) -> None:
        super().__init__(folder / FILE, FORMAT, Accepted)

    def add(self, reference: SeeReference, author: str = "", replacing: SeeReference | None = None) -> None:
        """Put a reference in force, in place of `replacing` if that is given."""
        new = Accepted(*reference, author, now())
        old = replacing or reference
        self._change(lambda known: [new, *(one for one in known if not (one.is_for(*reference) or one.is_for(*old)))])

    def remove(self, reference: SeeReference) -> None:
        """Take a reference back."""
        self._change(lambda known: [one for one in known if not one.is_for(*reference)])
