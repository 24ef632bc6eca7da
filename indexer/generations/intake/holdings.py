"""Joins MARC holdings records to their titles, wherever in the run or in the catalogue those are."""

from collections import defaultdict
from collections.abc import Collection

import msgspec

from indexer.engine.interface import JOINED, Index
from indexer.generations.building.build import Build, Waiting
from indexer.generations.state.unindexed import has_title, stored_source, withheld_sources
from indexer.mapping.profile import Profile
from indexer.marc.record import subfields
from indexer.source import Holding, Source, holding_number
from indexer.support.notices import notice


def set_aside(build: Build, holding: Holding, profile: str, after: str = "", stored: bool = False) -> None:
    """Until every title has been read. `after` is the id of the title that it follows."""
    key = str(len(build.waiting))
    build.holdings.add(Source(key, profile, *holding))
    build.waiting.append(Waiting(key, holding_number(holding), holding_number(holding, "004"), after, stored))


def join_holdings(
    build: Build, profiles: dict[str, Profile], live: Index | None = None, deletions: Collection[str] = ()
) -> None:
    """With `live`, a title keeps the holdings records that the run does not replace or delete."""
    spool = build.spool
    had = {key: msgspec.msgpack.decode(value) for key, value in live.table(JOINED).scan()} if live else {}
    for source in withheld_sources(live) if live else ():
        for holding in () if source.fields else source.holdings or ():
            set_aside(build, holding, source.profile, stored=True)
    owners = {number: title for title, numbers in had.items() for number in numbers}

    def exists(title: str) -> bool:
        return title in spool.places or bool(title and live and title not in deletions and has_title(live, title))

    arriving, latest = defaultdict[str, list[Waiting]](list), dict[str, str]()
    for one in sorted(build.waiting, key=lambda one: not one.stored):
        title = next(filter(exists, _candidates(one, owners)), one.title or one.number or "?")
        arriving[title].append(one)
        if not _shares_number(one.number, title):
            latest[one.number] = title
    build.waiting.clear()
    left = {owners[number] for number in latest if number in owners}
    for title in sorted(arriving.keys() | left | (had.keys() & spool.places.keys())):
        read = title in spool.places
        before = stored_source(live, title) if live and title not in deletions else None
        found = spool.get(title) if read else before
        new = [(one, build.holdings.get(one.key)) for one in arriving[title] if latest.get(one.number, title) == title]
        if not found and not new:
            continue
        source = found or Source(title, new[0][1].profile, "", [])
        old = [
            holding
            for holding in source.holdings or (before and before.holdings) or ()
            if latest.get(holding_number(holding), title) == title
        ]
        if read and any(_shares_number(one.number, title) and not one.stored for one, _record in new):
            old = [holding for holding in old if not _shares_number(holding_number(holding), title)]
        for stored in (True, False):
            old = _merged(old, [(r.leader, r.fields) for one, r in new if one.stored == stored], title)
        source.holdings = old or msgspec.UNSET
        fresh = sum(not one.stored for one, _record in new)
        if found:
            build.report.holdings += fresh
        elif fresh and old:
            build.report.warn(title, notice("holdings_without_title", count=fresh))
        if found or old:
            build.keep(source, profiles[source.profile])


def _shares_number(number: str, title: str) -> bool:
    return number in ("", title, title.partition("~")[0])


def _candidates(one: Waiting, owners: dict[str, str]) -> list[str]:
    """Its 004 first. Where both are serial numbers, its own 001 may be an unrelated title's."""
    followed = one.after.partition("~")[0]
    found = [one.after] if one.title and followed == one.title else []
    found.append(one.title)
    if not one.title:
        found.append(owners.get(one.number, ""))
    if followed == one.number or not (one.number or one.title):
        found.append(one.after)
    if not (one.title.isdigit() and one.number.isdigit()):
        found.append(one.number)
    return found


def _merged(old: list[Holding], new: list[Holding], title: str) -> list[Holding]:
    """A holdings record is known by its own 001 or, if that is its title's, by its location."""

    def identity(holding: Holding) -> str:
        if not _shares_number(number := holding_number(holding), title):
            return number
        places = (part for tag, data in holding[1] if tag == "852" for part in subfields(data))
        return "\x1f" + repr([text for code, text in places if code in "bc"])

    groups, replaced = defaultdict[str, list[Holding]](list), set[str]()
    for holding in old:
        groups[identity(holding)].append(holding)
    for holding in new:
        key, deleted = identity(holding), holding[0][5:6] == "d"
        if key not in replaced or key[0] != "\x1f" or deleted:
            groups[key] = []
        replaced.add(key)
        if not deleted and holding not in groups[key]:
            groups[key].append(holding)
    return [holding for group in groups.values() for holding in group]
