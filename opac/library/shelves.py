"""`shelves.json`: the selections that the library puts forward."""

from pathlib import Path

import msgspec

from opac.library.revisions import RevisedFile
from opac.search.request.state import SearchState

FILE = "shelves.json"
FORMAT = 1


class Shelf(msgspec.Struct, frozen=True):
    """A name and a few lines over some records: those of a search, or those of a list."""

    name: str
    text: str = ""
    search: tuple[tuple[str, str], ...] = ()
    """The parameters of its search. None of them means the whole catalogue."""
    records: tuple[str, ...] | None = None
    """The ids in the librarian's order, if it is a list and not a search."""
    is_catalogue: bool = False
    """Whether it is also served as a catalogue of its own."""
    kiosk_seconds: int = 120
    """How long its kiosk may stay unused before it returns home."""

    @property
    def state(self) -> SearchState:
        """Its search."""
        return SearchState.from_params(self.search)


class Shelves(RevisedFile[Shelf]):
    """The shelves of one catalogue."""

    def __init__(self, folder: Path) -> None:
        super().__init__(folder / FILE, FORMAT, Shelf)
