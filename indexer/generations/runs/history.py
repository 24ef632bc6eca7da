"""The log of runs: one JSON file each in `runs/`, beside its rejected records."""

from contextlib import suppress
from pathlib import Path

import msgspec

from indexer.generations.runs.report import Report
from indexer.support.durable import share
from indexer.support.i18n import _

FORMAT = 1
KEPT = 200


class LoggedRun(msgspec.Struct):
    name: str
    """The start, in UTC, as 20260131T235959.123456."""
    kind: str
    """index, update, reindex, restore or rollback."""
    files: list[str]
    report: Report
    error: str | None = None
    format: int = FORMAT


def rejects_path(folder: Path, name: str) -> Path:
    return folder / "runs" / f"{name}.rejects"


def begin(folder: Path, entry: LoggedRun) -> None:
    """Under the lock, leave a mark that `record` removes. One found here is that of a run that was killed."""
    for mark in sorted((folder / "runs").glob("*.started")):
        with suppress(OSError, msgspec.DecodeError):
            if not mark.with_suffix(".json").exists():
                killed = msgspec.json.decode(mark.read_bytes(), type=LoggedRun)
                killed.error = _("The run was killed, or the machine stopped.")
                record(folder, killed)
                entry.report.warn("", _("run %(name)s was killed before it finished", name=killed.name))
        with suppress(OSError):
            mark.unlink()
    with suppress(OSError):
        mark = folder / "runs" / f"{entry.name}.started"
        mark.parent.mkdir(exist_ok=True)
        mark.write_bytes(msgspec.json.encode(entry))
        share(mark)


def record(folder: Path, entry: LoggedRun) -> None:
    # A full disk must not hide the run's own outcome.
    with suppress(OSError):
        path = folder / "runs" / f"{entry.name}.json"
        path.with_suffix(".started").unlink(missing_ok=True)
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(msgspec.json.encode(entry))
        for shared in (path.parent, *path.parent.glob(f"{entry.name}.*")):
            share(shared)
        for old in sorted(path.parent.glob("*.json"))[:-KEPT]:
            rejects_path(folder, old.stem).unlink(missing_ok=True)
            old.unlink()


def entries(folder: Path) -> list[LoggedRun]:
    """Newest first. An entry that a crash cut short is left out."""
    found = []
    for path in sorted((folder / "runs").glob("*.json"), reverse=True):
        with suppress(OSError, msgspec.DecodeError):
            found.append(msgspec.json.decode(path.read_bytes(), type=LoggedRun))
    return found
