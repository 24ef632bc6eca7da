"""A run's progress bar and closing summary."""

import signal
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from indexer.generations.runs.report import MAX_EXAMPLES, Progress, Report, Stage
from indexer.support.i18n import N_, _
from indexer.support.notices import OTHER
from opac.cli.options import print_json, say

STAGES = {
    "reading": N_("Reading"),
    "vocabulary": N_("Vocabulary"),
    "indexing": N_("Indexing"),
    "publishing": N_("Publishing"),
    "model": N_("Model"),
    "embedding": N_("Vectors"),
}
LINE_SECONDS = 15


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A `Progress` that draws on the terminal. While it is shown, SIGTERM ends the run as cleanly as Ctrl+C does."""
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with _bars() as progress:
            yield progress
    finally:
        signal.signal(signal.SIGTERM, previous)


def _lines() -> Progress:
    """A `Progress` for a log: only the vectors, which may take hours, get a line now and then."""
    told, share = time.monotonic(), -1

    def show(stage: Stage, done: int, total: int) -> None:
        nonlocal told, share
        if stage != "embedding" or not done:
            told = time.monotonic()
        elif time.monotonic() >= told + LINE_SECONDS and 100 * done // total > share:
            told, share = time.monotonic(), 100 * done // total
            say(_("Vectors: %(done)s of %(total)s. Search by words already works.", done=done, total=total), err=True)

    return show


@contextmanager
def _bars() -> Iterator[Progress]:
    if not sys.stderr.isatty():
        yield _lines()
        return
    from rich import console, progress

    columns = (
        progress.TextColumn("{task.description:12}"),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
    )
    with progress.Progress(*columns, progress.TimeElapsedColumn(), console=console.Console(stderr=True)) as bars:
        tasks: dict[Stage, progress.TaskID] = {}

        def show(stage: Stage, done: int, total: int) -> None:
            if stage not in tasks:
                for earlier in tasks.values():
                    bars.update(earlier, total=1, completed=1)
                tasks[stage] = bars.add_task(_(STAGES[stage]), total=None)
            bars.update(tasks[stage], completed=done, total=total or None)

        yield show
        for task in tasks.values():
            bars.update(task, total=1, completed=1)


def print_warnings(report: Report) -> None:
    """Print a run's warnings by group: all of them if they are few, or else one of each group."""
    shown = MAX_EXAMPLES if report.warning_count <= MAX_EXAMPLES else 1
    for group in report.warning_groups:
        say(f"{group.label} ({group.count})", err=True)
        for line in group.examples[: MAX_EXAMPLES if group.kind == OTHER else shown]:
            say(f"  {line}", err=True)
        say(f"  → {group.advice}", err=True)
    if report.warning_count > MAX_EXAMPLES:
        say(_("Warnings in all: %(count)s. --json lists them.", count=report.warning_count), err=True)


def print_report(report: Report, as_json: bool) -> None:
    """Print a run's warnings on standard error, then its counts, or the whole report as JSON."""
    print_warnings(report)
    if report.rejects_file:
        say(_("Rejected records are saved in %(file)s", file=report.rejects_file), err=True)
    if as_json:
        print_json(report)
        return
    counts = {name: getattr(report, name) for name in ("read", "indexed", "replaced", "deleted", "rejected")}
    say(
        _(
            "Read: %(read)s. Indexed: %(indexed)s. Replaced: %(replaced)s. "
            "Deleted: %(deleted)s. Rejected: %(rejected)s.",
            **counts,
        )
    )
    layouts = ", ".join(f"{name} ({count})" for name, count in report.layouts.items())
    columns = ", ".join(f"{column.header} → {column.label}" for column in report.columns)
    for line, shown in (
        (_("Columns read: %(columns)s.", columns=columns), columns),
        (_("Unchanged, and not worked on again: %(count)s.", count=report.reused), report.reused),
        (_("Suppressed records: %(count)s.", count=report.suppressed), report.suppressed),
        (_("Holdings records joined: %(count)s.", count=report.holdings), report.holdings),
        (_("Layouts of copies: %(layouts)s.", layouts=layouts), layouts),
    ):
        if shown:
            say(line)
    say(
        _(
            "Generation %(generation)s published in %(seconds).1f s. Records: %(records)s. Concepts: %(concepts)s.",
            generation=report.generation,
            seconds=report.seconds,
            records=report.records,
            concepts=report.concepts,
        )
    )
