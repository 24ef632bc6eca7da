"""`harvest.json`: how far each feed has been harvested, and which record each of its identifiers became."""

from datetime import datetime
from pathlib import Path

import msgspec
from msgspec import Struct, field

from indexer.engine.interface import Index
from indexer.generations.state.revisions import epoch_times
from indexer.support.durable import write_durably
from indexer.support.errors import CatalogueError
from indexer.support.formats import decode_versioned
from indexer.support.i18n import _

FILE = "harvest.json"
FORMAT = 1


class FeedState(Struct):
    """What is remembered of one set of one repository."""

    url: str
    set: str
    prefix: str = ""
    next_from: datetime | None = None
    generation: str = ""
    epoch: tuple[int, float] = (0, 0)
    """The number and the time of the epoch in which the last harvest left the catalogue."""
    ids: dict[str, str] = field(default_factory=dict)
    withdrawn: dict[str, str] = field(default_factory=dict)
    """Like `ids`, for deleted records, which a rollback may bring back."""
    copy_tags: list[str] = field(default_factory=list)
    """The tags in which the feed has been seen to carry copies."""

    def mark(self, index: Index) -> None:
        """Notes the generation in which a harvest has left the catalogue."""
        times = epoch_times(index)
        self.generation, self.epoch = index.name, (len(times) - 1, times[-1])

    def holds_for(self, index: Index) -> bool:
        """Whether the catalogue descends from the last harvest: not after a rollback or a restore."""
        times = epoch_times(index)
        epoch_number, epoch_time = self.epoch
        age = len(times) - 1 - epoch_number
        if age < 0:
            return False
        newest_first = [index.name, *index.manifest.lineage]
        if age < len(newest_first):
            return newest_first[age] == self.generation
        return times[epoch_number] == epoch_time  # The lineage no longer reaches back that far.


class State(Struct):
    """Every feed that the catalogue has harvested."""

    format: int = FORMAT
    feeds: list[FeedState] = field(default_factory=list)

    def feed(self, url: str, set_spec: str) -> FeedState:
        """The state of a feed, which is added if it is new."""
        for known in self.feeds:
            if (known.url, known.set) == (url, set_spec):
                return known
        self.feeds.append(FeedState(url, set_spec))
        return self.feeds[-1]


def load(folder: Path) -> State:
    """The catalogue's harvest state, which is empty before the first harvest."""
    path = folder / FILE
    if not path.exists():
        return State()
    try:
        return decode_versioned(path.read_bytes(), State, path, FORMAT)
    except (msgspec.DecodeError, UnicodeDecodeError) as error:
        raise CatalogueError(_("%(file)s is damaged. Delete it to harvest everything again.", file=path)) from error


def save(folder: Path, state: State) -> None:
    """Replaces the catalogue's harvest state, durably."""
    write_durably(folder / FILE, msgspec.json.encode(state))
