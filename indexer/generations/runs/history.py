"""The log of runs: one JSON file each in `runs/`, beside its rejected records."""

from collections.abc import Iterator
from contextlib import suppress
from contextvars import ContextVar
from functools import lru_cache
from pathlib import Path

import msgspec
from msgspec.structs import replace

from indexer.generations.runs.report import MAX_EXAMPLES, Report, ReportMessages
from indexer.generations.runs.warning_kinds import WarningGroup
from indexer.support.durable import share
from indexer.support.notices import OTHER, Message, notice

FORMAT = 2
"""Format 1 held texts alone. Format 2 adds the data that they were worded from."""
KEPT = 200
CONTENTS = "contents"
"""The kind of run that only publishes additions. It is logged only if it fails: a day of them would fill the log."""
INBOX = "inbox"
HARVEST = "harvest"

origin: ContextVar[str] = ContextVar("origin", default="")
"""What the log will say of where this process's runs come from."""


class LoggedRun(msgspec.Struct):
    """One run in the log: what was asked, its report, and why it failed if it did."""

    name: str
    """The start, in UTC, as 20260131T235959.123456."""
    kind: str
    """index, update, reindex, restore, rollback or contents."""
    files: list[str]
    report: Report
    error: str | None = None
    format: int = FORMAT
    messages: ReportMessages | None = None
    """The data behind the report's texts. Format 1 has none."""
    error_message: Message | None = None
    """The data behind `error`."""
    previous: str = ""
    """The generation that was live when it began. Earlier releases did not say."""
    purpose: str = ""
    """Why a reindex was run, where its files do not tell: `references`, or the `removal` of a vocabulary."""
    origin: str = ""
    """`INBOX` or `HARVEST` if the server ran it from there, and nothing for an upload or a command."""

    @property
    def act(self) -> str:
        """What was asked, in a librarian's terms: its kind, its purpose, `vocabulary` or `deletion`."""
        if self.purpose:
            return self.purpose
        if self.kind == "reindex" and self.files:
            return "vocabulary"
        if self.kind == "update" and 0 < self.report.deleted == self.report.read:
            return "deletion"
        return self.kind

    @property
    def published(self) -> str:
        """The generation that the run made live, or nothing if it left the catalogue as it was."""
        return "" if self.report.generation == self.previous else self.report.generation

    def fail(self, message: Message) -> None:
        """Note why the run did not finish."""
        self.error = str(message)
        self.error_message = message

    def worded(self) -> "LoggedRun":
        """The run with its texts worded for the present reader or, where that cannot be, as they were written."""
        report, error = self.report, self.error
        with suppress(KeyError):  # A later release logged a kind of notice that this one lacks.
            if self.messages:
                report = _worded_report(report, self.messages)
            if self.error_message:
                error = str(self.error_message)
        if report.warnings and not report.warning_groups:  # Release 0.1 did not group its warnings.
            group = WarningGroup(OTHER, report.warning_count or len(report.warnings), report.warnings[:MAX_EXAMPLES])
            report = replace(report, warning_groups=[group])
        return replace(self, report=report, error=error)


def _worded_report(report: Report, messages: ReportMessages) -> Report:
    return replace(
        report,
        warnings=_texts(messages.warnings),
        rejections=_texts(messages.rejections),
        warning_groups=[
            replace(group, examples=_texts(messages.examples[group.kind])) for group in report.warning_groups
        ],
    )


def _texts(messages: list[Message]) -> list[str]:
    return [str(message) for message in messages]


def rejects_path(folder: Path, name: str) -> Path:
    """The file that holds the records that a run rejected."""
    return folder / "runs" / f"{name}.rejects"


def begin(folder: Path, entry: LoggedRun) -> None:
    """Under the lock, leave a mark that `record` removes. One found here is that of a run that was killed."""
    for mark in sorted((folder / "runs").glob("*.started")):
        with suppress(OSError, msgspec.DecodeError):
            if not mark.with_suffix(".json").exists():
                killed = msgspec.json.decode(mark.read_bytes(), type=LoggedRun)
                killed.fail(notice("run_killed"))
                _write(folder, replace(killed, format=FORMAT))
                entry.report.warn("", notice("earlier_run_killed", name=killed.name))
        with suppress(OSError):
            mark.unlink()
    with suppress(OSError):
        mark = folder / "runs" / f"{entry.name}.started"
        mark.parent.mkdir(exist_ok=True)
        mark.write_bytes(msgspec.json.encode(entry))
        share(mark)


def record(folder: Path, entry: LoggedRun) -> None:
    """Log a run of this process, and drop the oldest entries beyond `KEPT`."""
    _write(folder, replace(entry, messages=entry.report.messages))


def _write(folder: Path, entry: LoggedRun) -> None:
    # A full disk must not hide the run's own outcome.
    with suppress(OSError):
        path = folder / "runs" / f"{entry.name}.json"
        path.with_suffix(".started").unlink(missing_ok=True)
        if entry.kind == CONTENTS and not entry.error:
            return
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(msgspec.json.encode(entry))
        for shared in (path.parent, *path.parent.glob(f"{entry.name}.*")):
            share(shared)
        for old in sorted(path.parent.glob("*.json"))[:-KEPT]:
            if old.stem != last_import(folder):  # It tells the catalogue's age.
                rejects_path(folder, old.stem).unlink(missing_ok=True)
                old.unlink()


def entries(folder: Path) -> list[LoggedRun]:
    """The logged runs, newest first. An entry that a crash cut short is left out."""
    found = []
    for path in sorted((folder / "runs").glob("*.json"), reverse=True):
        with suppress(OSError, msgspec.DecodeError):
            found.append(msgspec.json.decode(path.read_bytes(), type=LoggedRun))
    return found


class _Counts(msgspec.Struct):
    read: int = 0
    rejected: int = 0


class Outline(msgspec.Struct):
    """The little of a `LoggedRun` that tells whether it brought the records up to date."""

    name: str
    kind: str
    report: _Counts
    error: str | None = None
    origin: str = ""

    @property
    def is_import(self) -> bool:
        """Whether it is an import or a harvest that succeeded, even with no change, unless it rejected every record."""
        rejected_all = 0 < self.report.rejected == self.report.read
        return self.kind in ("index", "update") and not self.error and not rejected_all


def outlines(folder: Path) -> Iterator[Outline]:
    """The logged runs in outline, newest first. Each is read only when it is reached, and once."""
    for path in sorted((folder / "runs").glob("*.json"), key=str, reverse=True):
        with suppress(OSError, msgspec.DecodeError):
            yield _outline(path, path.stat().st_mtime_ns)


@lru_cache(2 * KEPT)
def _outline(path: Path, _written: int) -> Outline:
    return msgspec.json.decode(path.read_bytes(), type=Outline)


def last_import(folder: Path) -> str | None:
    """The name, and so the time, of the last import or harvest that succeeded, if the log has one."""
    return next((run.name for run in outlines(folder) if run.is_import), None)
