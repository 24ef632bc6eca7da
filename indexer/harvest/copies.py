"""Keeps the copies that a feed does not carry. Koha sends none unless it is told to."""

from indexer.engine.interface import Index
from indexer.generations.building.build import Build
from indexer.generations.state.unindexed import stored_source
from indexer.harvest.state import FeedState
from indexer.mapping.profile import Profile
from indexer.source import Source
from indexer.support.notices import notice

_FEW = 20
"""Up to this many records may all have lost their last copy. More, and the feed has stopped carrying copies."""


def keep_copies(build: Build, base: Index | None, profiles: dict[str, Profile], feed: FeedState, whole: bool) -> None:
    """Gives the harvested records back their stored copies, where the feed carries none in that tag.

    It goes tag by tag, since a record may bring another catalogue's holdings while the library's own are left out.
    A tag that earlier harvests carried is trusted, unless this one is `whole` and shows otherwise.
    """
    carried, lost = _compare_copy_tags(build, base, profiles)
    lacking = _without(lost, carried)
    lists_everything = whole and bool(build.spool.places)
    if not lists_everything and len(lacking) <= _FEW:
        carried.update(feed.copy_tags)
    feed.copy_tags = sorted(carried)
    keeping = _without(lacking, carried)
    for record_id, tags in keeping.items():
        source = build.spool.get(record_id)
        stored = stored_source(base, record_id) if base else None
        assert stored
        _restore_fields(source, stored, tags)
        build.keep(source, profiles[source.profile])
    if keeping:
        kept_tags = sorted({tag for tags in keeping.values() for tag in tags})
        message = notice("copies_not_carried", tags=", ".join(kept_tags), count=len(keeping))
        build.report.warn(feed.url, message)
    if emptied := len(lacking) - len(keeping):
        build.report.warn(feed.url, notice("copies_gone", count=emptied))


def _compare_copy_tags(
    build: Build, base: Index | None, profiles: dict[str, Profile]
) -> tuple[set[str], dict[str, frozenset[str]]]:
    """The copy tags that any harvested record carries; and by record id, those that only its stored version has."""
    copy_tags = {name: profile.copy_tags for name, profile in profiles.items()}
    carried: set[str] = set()
    lost: dict[str, frozenset[str]] = {}
    for record_id in build.spool.places:
        source = build.spool.get(record_id)
        present = copy_tags[source.profile] & _tags(source)
        carried |= present
        stored = stored_source(base, record_id) if base else None
        if not stored or stored.profile != source.profile:
            continue
        if missing := (copy_tags[source.profile] & _tags(stored)) - present:
            lost[record_id] = missing
    return carried, lost


def _tags(source: Source) -> set[str]:
    return {tag for tag, _data in source.fields}


def _without(tags_by_record: dict[str, frozenset[str]], carried: set[str]) -> dict[str, frozenset[str]]:
    """Each record's tags less those that are carried, for the records that still have some."""
    return {record_id: tags - carried for record_id, tags in tags_by_record.items() if tags - carried}


def _restore_fields(source: Source, stored: Source, tags: frozenset[str]) -> None:
    """Adds to a harvested record the fields that its stored version has in these tags."""
    if [field for field in stored.fields if field[0] not in tags] == source.fields:
        source.fields = stored.fields  # In the same order, so that the record keeps its digest.
    else:
        source.fields += [field for field in stored.fields if field[0] in tags]
    source.system = source.system or stored.system
