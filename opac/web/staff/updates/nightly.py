"""`nightly.json`: when the server last began the configured harvest, and how that ended."""

from datetime import datetime, timedelta
from pathlib import Path

import msgspec

from indexer.settings.model import Updates
from indexer.support.durable import write_durably
from indexer.support.formats import decode_versioned
from indexer.support.notices import Message

FILE = "nightly.json"
FORMAT = 1
SAME_NIGHT = timedelta(hours=12)
"""Moving the hour later, by less than this, brings no second harvest on the same day."""


class Night(msgspec.Struct):
    """The last harvest that the server began."""

    started: float
    """In seconds since the epoch."""
    attempts: int = 0
    """How many jobs have been started on it."""
    ended: bool = False
    error: Message = ""
    format: int = FORMAT


def last(catalogue: Path) -> Night | None:
    """The last harvest that the server began, if one is known."""
    path = catalogue / FILE
    try:
        return decode_versioned(path.read_bytes(), Night, path, FORMAT)
    except (OSError, ValueError, msgspec.DecodeError):
        return None


def save(catalogue: Path, night: Night) -> None:
    """Make the state of a harvest known to every process."""
    write_durably(catalogue / FILE, msgspec.json.encode(night))


def end(catalogue: Path, error: Message = "") -> None:
    """Note that the last harvest has ended, and why if it failed."""
    if night := last(catalogue):
        save(catalogue, msgspec.structs.replace(night, ended=True, error=error))


def due(catalogue: Path, updates: Updates, now: datetime) -> Night | None:
    """The harvest to run at that local time: a new one if the hour has come since the last, or one that was killed."""
    if not (updates.harvest_url and updates.harvest_nightly):
        return None
    hour = now.replace(hour=updates.harvest_hour, minute=0, second=0, microsecond=0)
    if hour > now:
        hour -= timedelta(days=1)
    night = last(catalogue)
    if night is None:
        return Night(now.timestamp())
    started = datetime.fromtimestamp(night.started)
    if started < hour and (started.date() < hour.date() or hour - started > SAME_NIGHT):
        return Night(now.timestamp())
    return None if night.ended else night
