"""Keeps a change from leaving a record of the catalogue with no title.

A file of copies or of corrections often holds a record's id and a few fields. A change replaces the whole record, so
taking it would wipe out the description.
"""

from indexer.engine.interface import Index
from indexer.generations.state.unindexed import stored_source
from indexer.mapping.cleaning import split
from indexer.mapping.profile import Profile
from indexer.source import Source
from indexer.support.notices import Notice, notice

MAX_QUOTED = 120
TITLE_PROPER = "a"
"""The code of its subfield, in UNIMARC and in MARC 21."""


def lost_title(live: Index, change: Source, profiles: dict[str, Profile]) -> Notice | None:
    """Why a change must be held back, if it has no title and the record that it would replace has one."""
    new = _title_parts(change, profiles)
    if TITLE_PROPER in new:
        return None
    present = stored_source(live, change.id)
    old = _title_parts(present, profiles) if present else {}
    if TITLE_PROPER in old or (old and not new):  # A subtitle does not stand in for the title.
        return notice("would_lose_title", title=next(iter(old.values()))[:MAX_QUOTED])
    return None


def _title_parts(source: Source, profiles: dict[str, Profile]) -> dict[str, str]:
    """By subfield code, the texts that the record's profile reads as its title."""
    rules = profiles[source.profile].title_rules
    return {
        code: text.strip()
        for tag, data in source.fields
        if tag in rules
        for code, text in split(data)
        if code in rules[tag].take and text.strip()
    }
