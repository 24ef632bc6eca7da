"""Joins MARC holdings records to their titles, wherever in the run or in the catalogue those are.

A holdings record may come before its title, after it, or in a later run. So each is set aside as it is read, and
`join_holdings` places them all at the end. One whose title is nowhere is kept, withheld, until that title comes.

A holdings record has a *number*, its own 001, and a *link*, the 004 that names its title. Some systems give it its
title's number instead of one of its own: it is then told from its siblings by its location.
"""

from collections import defaultdict
from collections.abc import Collection

import msgspec

from indexer.engine.interface import JOINED, Index
from indexer.generations.building.build import Build, WaitingHolding
from indexer.generations.state.unindexed import has_title, stored_source, withheld_sources
from indexer.mapping.profile import Profile
from indexer.marc.record import subfields
from indexer.source import Holding, Source, holding_number
from indexer.support.notices import notice

_UNKNOWN_TITLE = "?"
"""The id under which holdings records wait when they have neither a link nor a number."""


def set_aside(build: Build, holding: Holding, profile: str, follows: str = "", stored: bool = False) -> None:
    """Keep a holdings record until every title has been read. `follows` is the id of the title read before it."""
    key = str(len(build.waiting))
    build.holdings.add(Source(key, profile, *holding))
    build.waiting.append(WaitingHolding(key, holding_number(holding), holding_number(holding, "004"), follows, stored))


def join_holdings(
    build: Build, profiles: dict[str, Profile], live: Index | None = None, deletions: Collection[str] = ()
) -> None:
    """Give each holdings record that was set aside to its title, and spool the titles that this changes.

    With `live`, a title keeps the holdings records that the run does not replace, move or delete.
    """
    if live:
        _set_aside_those_without_title(build, live)
    joiner = _Joiner(build, profiles, live, deletions)
    joiner.find_titles()
    for title_id in joiner.titles_concerned():
        joiner.join(title_id)


def _set_aside_those_without_title(build: Build, live: Index) -> None:
    """Bring back the holdings records that earlier runs could not place, since their title may have come."""
    for source in withheld_sources(live):
        if not source.fields:
            for holding in source.holdings or ():
                set_aside(build, holding, source.profile, stored=True)


class _Joiner:
    """Works out which title each holdings record goes to, then what each of those titles is left with."""

    def __init__(
        self, build: Build, profiles: dict[str, Profile], live: Index | None, deletions: Collection[str]
    ) -> None:
        self._build = build
        self._profiles = profiles
        self._live = live
        self._deletions = deletions
        self._old_numbers: dict[str, list[str]] = {}
        """By title, the numbers of its holdings records in the live catalogue."""
        self._old_title: dict[str, str] = {}
        """By number, the title that has that holdings record in the live catalogue."""
        self._new_title: dict[str, str] = {}
        """By number, the title that this run last gives that holdings record to."""
        self._arriving: dict[str, list[WaitingHolding]] = defaultdict(list)
        """By title, the holdings records that this run brings it."""
        for title_id, encoded in live.table(JOINED).scan() if live else ():
            self._old_numbers[title_id] = msgspec.msgpack.decode(encoded)
            self._old_title.update(dict.fromkeys(self._old_numbers[title_id], title_id))

    def find_titles(self) -> None:
        """Choose a title for each waiting holdings record. Stored ones go first, so that the run's own prevail."""
        for waiting in sorted(self._build.waiting, key=lambda one: not one.stored):
            existing = filter(self._exists, _possible_titles(waiting, self._old_title))
            awaited = waiting.link or waiting.number or _UNKNOWN_TITLE
            title_id = next(existing, awaited)
            self._arriving[title_id].append(waiting)
            if _has_own_number(waiting.number, title_id):
                self._new_title[waiting.number] = title_id
        self._build.waiting.clear()

    def titles_concerned(self) -> list[str]:
        """The ids of the titles that gain a holdings record, may lose one, or had some and were read again."""
        may_lose = {self._old_title[number] for number in self._new_title if number in self._old_title}
        read_again = self._old_numbers.keys() & self._build.spool.places.keys()
        return sorted(self._arriving.keys() | may_lose | read_again)

    def join(self, title_id: str) -> None:
        """Spool a title with its holdings records as they now stand, or those records alone if it is nowhere."""
        build = self._build
        was_read = title_id in build.spool.places
        live_title = self._live_title(title_id)
        title = build.spool.get(title_id) if was_read else live_title
        arriving = [one for one in self._arriving[title_id] if self._stays_with(title_id, one.number)]
        if not title and not arriving:
            return
        source = title or Source(title_id, build.holdings.get(arriving[0].key).profile, "", [])
        holdings = self._holdings_kept(source, live_title)
        holdings = self._with_arrivals(holdings, arriving, title_id)
        source.holdings = holdings or msgspec.UNSET

        read_count = sum(not one.stored for one in arriving)
        if title:
            build.report.holdings += read_count
        elif not holdings:
            return
        elif read_count:
            build.report.warn(title_id, notice("holdings_without_title", count=read_count))
        build.keep(source, self._profiles[source.profile])

    def _with_arrivals(self, holdings: list[Holding], arriving: list[WaitingHolding], title_id: str) -> list[Holding]:
        """A title's holdings records, changed by those that waited in the catalogue, then by those of the files."""
        from_catalogue = [one for one in arriving if one.stored]
        from_files = [one for one in arriving if not one.stored]
        was_read = title_id in self._build.spool.places
        if was_read and any(not _has_own_number(one.number, title_id) for one in from_files):
            # A title exported with unnumbered holdings records comes with all of them.
            holdings = [holding for holding in holdings if _has_own_number(holding_number(holding), title_id)]
        holdings = _merged(holdings, self._read_back(from_catalogue), title_id)
        return _merged(holdings, self._read_back(from_files), title_id)

    def _exists(self, title_id: str) -> bool:
        """Whether the catalogue will have this title once the run is over."""
        if title_id in self._build.spool.places:
            return True
        if not title_id or not self._live or title_id in self._deletions:
            return False
        return has_title(self._live, title_id)

    def _live_title(self, title_id: str) -> Source | None:
        """The title as the live catalogue has it, unless this run deletes it."""
        if not self._live or title_id in self._deletions:
            return None
        return stored_source(self._live, title_id)

    def _stays_with(self, title_id: str, number: str) -> bool:
        """Whether this run leaves the holdings record of that number to this title, rather than to another."""
        return self._new_title.get(number, title_id) == title_id

    def _holdings_kept(self, source: Source, live_title: Source | None) -> list[Holding]:
        """The holdings records that a title already has, less those that move to another."""
        holdings = source.holdings
        if not holdings and live_title:
            holdings = live_title.holdings
        return [holding for holding in holdings or () if self._stays_with(source.id, holding_number(holding))]

    def _read_back(self, waiting: list[WaitingHolding]) -> list[Holding]:
        sources = (self._build.holdings.get(one.key) for one in waiting)
        return [(source.leader, source.fields) for source in sources]


def _control_number(title_id: str) -> str:
    """A title's 001: its id, less the suffix that tells apart two titles with the same 001."""
    return title_id.partition("~")[0]


def _has_own_number(number: str, title_id: str) -> bool:
    """Whether a holdings record's 001 is its own, rather than missing or its title's."""
    return number not in ("", title_id, _control_number(title_id))


def _possible_titles(waiting: WaitingHolding, old_title: dict[str, str]) -> list[str]:
    """The ids that a holdings record's title may have, the surest first."""
    link, number = waiting.link, waiting.number
    followed_number = _control_number(waiting.follows)
    ids = []
    if link:
        if link == followed_number:  # Of two titles with that 001, the one that it follows.
            ids.append(waiting.follows)
        ids.append(link)
    else:
        ids.append(old_title.get(number, ""))
    if number == followed_number or not (number or link):
        ids.append(waiting.follows)
    if not (link.isdigit() and number.isdigit()):  # Where both are serial numbers, its 001 may be an unrelated title's.
        ids.append(number)
    return ids


def _merged(old: list[Holding], new: list[Holding], title_id: str) -> list[Holding]:
    """A title's holdings records once the new ones have replaced or deleted those with the same identity.

    A number stands for one record, so the last given wins. A location may have several, which all stay.
    """
    by_identity: dict[str | tuple[str, ...], list[Holding]] = defaultdict(list)
    for holding in old:
        by_identity[_identity(holding, title_id)].append(holding)
    replaced = set()
    for holding in new:
        identity = _identity(holding, title_id)
        is_deletion = holding[0][5:6] == "d"
        is_numbered = isinstance(identity, str)
        if is_deletion or is_numbered or identity not in replaced:
            by_identity[identity] = []
        replaced.add(identity)
        if not is_deletion and holding not in by_identity[identity]:
            by_identity[identity].append(holding)
    return [holding for same in by_identity.values() for holding in same]


def _identity(holding: Holding, title_id: str) -> str | tuple[str, ...]:
    """What a holdings record is known by: its own number or, failing that, its location (852 $b and $c)."""
    number = holding_number(holding)
    if _has_own_number(number, title_id):
        return number
    _leader, fields = holding
    return tuple(text for tag, data in fields if tag == "852" for code, text in subfields(data) if code in "bc")
