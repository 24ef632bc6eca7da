"""Takes a feed's entries into the spool, and keeps track of the record that each identifier stands for."""

from indexer.engine.interface import Index
from indexer.generations.building.build import Build
from indexer.generations.intake.records import Intake, IntakeOptions, suffixed
from indexer.generations.state.unindexed import stored_source
from indexer.harvest.feed import FeedRecord
from indexer.harvest.state import FeedState
from indexer.mapping.profile import Profile
from indexer.marc.reading import Rejection
from indexer.source import Source
from indexer.support.notices import Message, notice


class FeedIntake(Intake):
    """An intake whose records come from a feed, each under an OAI identifier."""

    def __init__(
        self, build: Build, profiles: dict[str, Profile], options: IntakeOptions, base: Index | None, feed: FeedState
    ) -> None:
        super().__init__(build, profiles, options, base)
        self._feed, self._identifier = feed, ""
        self._harvested = set(feed.ids.values())
        self.listed: set[str] = set()
        self.released: set[str] = set()
        """Ids that an identifier has given up. Another may have taken them."""
        self.unknown_deletions = 0

    def take(self, entry: FeedRecord) -> None:
        """Adds, replaces, rejects or withdraws the record of one entry."""
        self._identifier = entry.identifier
        self.listed.add(entry.identifier)
        if entry.deleted:
            self.withdraw(entry.identifier)
            return
        if isinstance(reading := entry.read(), Rejection):
            self._reject(reading)
        elif reading.record.label[5] == "d" and entry.identifier in self._feed.ids:
            self.withdraw(entry.identifier)
        else:
            self._take(reading)

    def withdraw(self, identifier: str) -> None:
        """Releases an identifier's record, which is deleted later unless another identifier has taken it."""
        if record_id := self._feed.ids.pop(identifier, None):
            self._feed.withdrawn[identifier] = record_id
            self.released.add(record_id)
            self._harvested.discard(record_id)
        elif identifier not in self._feed.withdrawn:
            # An identifier often ends with a number that is not the 001: a guess could delete another record.
            self.unknown_deletions += 1

    def _identify(self, source: Source, notes: list[Message]) -> None:
        """Gives the record its id. An identifier keeps its id while its 001 stays, and displaces no other's title."""
        number, known = source.id, self._feed.ids.get(self._identifier)
        if number and known and (known == number or known.startswith(f"{number}~")):
            source.id = known
        elif number in self._harvested and self._is_another_title(source):
            source.id = suffixed(number, self._identity(source))
            notes.append(notice("shared_id", number=number))
        else:
            super()._identify(source, notes)
        if known and known != source.id:
            self.released.add(known)
        self._feed.ids[self._identifier] = source.id
        self._feed.withdrawn.pop(self._identifier, None)

    def _is_another_title(self, source: Source) -> bool:
        stored = stored_source(self._base, source.id) if self._base else None
        return stored is not None and self._identity(stored) != self._identity(source)
