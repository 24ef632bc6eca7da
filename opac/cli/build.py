"""Commands that index records."""

import atexit
import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import click

from indexer.generations.changes import rebuild as rebuilding
from indexer.generations.changes import update as updating
from indexer.generations.intake.id_lists import read_ids
from indexer.generations.intake.records import IntakeOptions
from indexer.generations.runs.report import Progress
from indexer.settings.model import Settings
from indexer.support.i18n import _
from indexer.support.notices import Notice
from opac.cli.intake import intake_options
from opac.cli.options import PATH, F, catalogue_options, json_option
from opac.cli.progress import print_report, progress_bar

Paths = tuple[Path, ...]


@contextmanager
def _building() -> Iterator[Progress]:
    # A build makes millions of small objects and no cycles, so collecting them only costs time.
    gc.disable()
    atexit.register(gc.freeze)  # Nor need the interpreter walk them as it exits.
    try:
        with progress_bar() as progress:
            yield progress
    finally:
        gc.enable()


def _vocabulary_options(command: F) -> F:
    given = click.option("--authorities", multiple=True, type=PATH, metavar="FILE", help="A vocabulary. Repeatable.")
    kept = click.option("--keep-authorities", "keep", is_flag=True, help="Keep the catalogue's other vocabularies.")
    return given(kept(command))


_meaning_option = click.option(
    "--meaning/--no-meaning", default=None, help="Search by meaning too, with a local model. Later runs remember it."
)


@click.command()
@click.argument("files", nargs=-1, required=True, type=PATH, metavar="FILE...")
@_vocabulary_options
@click.option("--force", is_flag=True, help="Publish even an empty or much smaller catalogue.")
@click.option("--full", is_flag=True, help="Index even the records that have not changed.")
@_meaning_option
@intake_options
@catalogue_options
@json_option
def index(
    files: Paths,
    authorities: Paths,
    keep: bool,
    force: bool,
    full: bool,
    meaning: bool | None,
    options: IntakeOptions,
    folder: Path,
    settings: Settings,
    as_json: bool,
) -> None:
    """Rebuild the catalogue from an export, and publish it at once."""
    with _building() as progress:
        report = rebuilding.rebuild(
            folder,
            files,
            settings,
            authorities=authorities,
            keep_authorities=keep,
            options=options,
            force=force,
            full=full,
            progress=progress,
            meaning=meaning,
        )
    print_report(report, as_json)
    if meaning and report.meaning_problem:
        sys.exit(1)


@click.command()
@_vocabulary_options
@_meaning_option
@catalogue_options
@json_option
def reindex(
    authorities: Paths, keep: bool, meaning: bool | None, folder: Path, settings: Settings, as_json: bool
) -> None:
    """Rebuild from the stored records, after a change of mapping or vocabulary."""
    with _building() as progress:
        report = rebuilding.reindex(
            folder, settings, authorities=authorities, keep_authorities=keep, progress=progress, meaning=meaning
        )
    print_report(report, as_json)
    if meaning and report.meaning_problem:
        sys.exit(1)


@click.command()
@click.argument("files", nargs=-1, type=PATH, metavar="[FILE]...")
@click.option("--delete", multiple=True, metavar="ID", help="A record to delete. Repeatable.")
@click.option(
    "--delete-from",
    "lists",
    multiple=True,
    type=PATH,
    metavar="FILE",
    help="A list of ids to delete: text, CSV, xlsx or ods. Repeatable.",
)
@intake_options
@catalogue_options
@json_option
def update(
    files: Paths,
    delete: tuple[str, ...],
    lists: Paths,
    options: IntakeOptions,
    folder: Path,
    settings: Settings,
    as_json: bool,
) -> None:
    """Add, replace and delete records, all or nothing."""
    if not files and not delete and not lists:
        raise click.UsageError(_("Give a FILE, --delete ID or --delete-from FILE."))
    warnings: dict[Path, list[Notice]] = {path: [] for path in lists}
    delete += tuple(record_id for path in warnings for record_id in read_ids(path, warnings[path].append))
    with _building() as progress:
        report = updating.update(
            folder, files, settings, delete=delete, delete_lists=lists, options=options, progress=progress
        )
    for path, notices in warnings.items():
        for warning in notices:
            report.warn(str(path), warning)
    print_report(report, as_json)
