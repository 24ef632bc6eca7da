"""Warns when a run's records seem to have their copies in a field that no rule reads."""

import math

from indexer.generations.building.build import Build
from indexer.mapping.profile import Profile
from indexer.mapping.unread_copies import MANY_RECORDS, shared_fields
from indexer.support.notices import notice

MAX_EXAMINED = 4000


def warn_of_unread_copies(build: Build, profiles: dict[str, Profile]) -> None:
    """Examine records from all through the spool, and warn of each private field that looks like their copies."""
    ids = list(build.spool.places)
    if len(ids) < MANY_RECORDS or build.report.columns:  # A spreadsheet's columns have their own page.
        return
    examined = ids[:: math.ceil(len(ids) / MAX_EXAMINED)]
    for field, shared in shared_fields(build.spool.sources(examined), profiles).items():
        if shared.records >= MANY_RECORDS and shared.looks_like_copies:
            build.report.warn("", notice("unread_copies", tag=field.tag, found=shared.records, examined=len(examined)))
