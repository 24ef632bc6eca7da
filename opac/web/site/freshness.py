"""Whether the catalogue is older than the library expects."""

from datetime import UTC, datetime, timedelta

from msgspec import Struct

from indexer.generations.runs import history
from opac.web.site.context import site


class Freshness(Struct):
    """The age of the catalogue's records. Its fields are the keys of `freshness` in `/health`."""

    updated: str | None
    """When the last successful import or harvest began, in ISO 8601 and UTC, if the log of runs tells."""
    expected_hours: int | None
    """The greatest age that the library expects, if it has said."""
    stale: bool
    """Whether an age is expected, and no import or harvest is known to be that recent."""


def freshness() -> Freshness:
    """The freshness of the site's catalogue."""
    hours = site().settings.updates.expected_hours or None
    name = history.last_import(site().index)
    if name is None:
        return Freshness(None, hours, stale=bool(hours))
    updated = datetime.fromisoformat(name).replace(tzinfo=UTC)
    stale = hours is not None and datetime.now(UTC) - updated > timedelta(hours=hours)
    return Freshness(f"{updated:%Y-%m-%dT%H:%M:%SZ}", hours, stale)
