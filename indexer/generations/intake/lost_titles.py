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


def lost_title(live: Index, change: Source, profiles: dict[str, Profile]) -> Notice | None:
    """Why a change must be held back, if it has no title and the record that it would replace has one."""
    if _title(change, profiles):
        return None
    present = stored_source(live, change.id)
    if present and (title := _title(present, profiles)):
        return notice("would_lose_title", title=title[:MAX_QUOTED])
    return None


def _title(source: Source, profiles: dict[str, Profile]) -> str:
    """The first text that the record's profile reads as a title, or nothing."""
    rules = profiles[source.profile].title_rules
    for tag, data in source.fields:
        for code, text in split(data) if tag in rules else ():
            if code in rules[tag].take and text.strip():
                return text.strip()
    return ""
