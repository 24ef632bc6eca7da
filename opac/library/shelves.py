"""`shelves.json`: the selections that the library puts forward."""

from pathlib import Path

import msgspec

from indexer.support.i18n import _
from opac.library.revisions import RevisedFile, Revision
from opac.search.request.state import SearchState

FILE = "shelves.json"
FORMAT = 1
MAX_SHELVES = 50
MAX_NAME = 80
MAX_TEXT = 600
MAX_SEARCH = 300
MAX_RECORDS = 500
KIOSK_SECONDS = (10, 3600)
"""The shortest and the longest wait that a manager may choose."""
NEW_ARRIVALS = "nouveautes"
"""The slug of the shelf that every catalogue starts with."""


class Shelf(msgspec.Struct, frozen=True):
    """A name and a few lines over some records: those of a search, or those of a list."""

    name: str
    """Empty for the new arrivals, until they are renamed. Pages show `title`."""
    text: str = ""
    search: tuple[tuple[str, str], ...] = ()
    """The parameters of its search. None of them means the whole catalogue."""
    records: tuple[str, ...] | None = None
    """The ids in the librarian's order, if it is a list and not a search."""
    is_catalogue: bool = False
    """Whether it is also served as a catalogue of its own."""
    kiosk_seconds: int = 120
    """How long its kiosk may stay unused before it returns home."""
    on_home: bool = True
    place: int = 0
    """Shelves are shown from the lowest place to the highest."""

    @property
    def title(self) -> str:
        """Its name, as the reader sees it."""
        return self.name or _("New arrivals")

    @property
    def state(self) -> SearchState:
        """Its search. Raises `BadRequest` if that is no longer a valid one."""
        return SearchState.from_params(self.search)


class Shelves(RevisedFile[Shelf]):
    """The shelves of one catalogue."""

    def __init__(self, folder: Path) -> None:
        super().__init__(folder / FILE, FORMAT, Shelf)

    def history(self) -> list[Revision[Shelf]]:
        """The versions, the latest first. Until a manager changes them, the new arrivals are as shipped."""
        history = super().history()
        if all(one.slug != NEW_ARRIVALS for one in history):
            history.append(Revision(NEW_ARRIVALS, Shelf("", search=(("sort", "added"),)), "", ""))
        return history

    def next_place(self) -> int:
        """The place after the last shelf."""
        return max((shelf.place for shelf in self.current().values()), default=0) + 1

    def move(self, slug: str, step: int) -> None:
        """Move a shelf one place up (-1) or down (1) among those of the home page. This makes no new version."""

        def moved(history: list[Revision[Shelf]]) -> list[Revision[Shelf]]:
            standing = in_order(self.current())
            order = [one for one, shelf in standing.items() if shelf.on_home]
            if slug in order:
                place = max(0, order.index(slug) + step)
                order.remove(slug)
                order.insert(place, slug)
            places = {one: place for place, one in enumerate(order)}
            # A shelf's first entry is the version in force.
            return [_placed(one, places.pop(one.slug)) if one.slug in places else one for one in history]

        self._change(moved)


def in_order(shelves: dict[str, Shelf]) -> dict[str, Shelf]:
    """The same shelves, in the order of the home page."""
    return dict(sorted(shelves.items(), key=lambda item: (item[1].place, item[0])))


def _placed(revision: Revision[Shelf], place: int) -> Revision[Shelf]:
    shelf = revision.content and msgspec.structs.replace(revision.content, place=place)
    return msgspec.structs.replace(revision, content=shelf)
