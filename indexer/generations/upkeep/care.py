"""Looking after a catalogue: its status, its soundness, and going back to an earlier generation."""

from datetime import UTC, datetime
from pathlib import Path

import msgspec

from indexer.engine import open_store
from indexer.engine.interface import Index, Store
from indexer.generations.building.build import logged
from indexer.generations.building.retention import ways_back
from indexer.generations.building.vectors import VectorRun
from indexer.generations.changes.contents import publish_pending
from indexer.generations.changes.staleness import reasons_to_reindex
from indexer.generations.runs import history
from indexer.generations.runs.report import Progress, Report, quiet
from indexer.generations.state.damage import advising, remedy
from indexer.generations.state.unindexed import withheld_sources
from indexer.generations.state.upgrade import is_outdated, upgrade_notices
from indexer.meaning.health import MeaningStatus, meaning_status
from indexer.meaning.state import MeaningFolder
from indexer.settings.model import Settings
from indexer.source import source_id
from indexer.support.errors import CatalogueError, NewerFormat, Unreachable
from indexer.support.i18n import _
from indexer.support.notices import notice


class RunSummary(msgspec.Struct):
    """A logged run in brief: its name in the log, what it was asked to do, and its files."""

    name: str
    act: str
    files: list[str]


class GenerationStatus(msgspec.Struct):
    """A generation that is kept: its size and date, or why it cannot be opened."""

    name: str
    live: bool
    records: int | None = None
    created: str | None = None
    problem: str | None = None
    made_by: RunSummary | None = None
    """The run that built it, if the log still has it."""
    replaced_by: RunSummary | None = None
    """The latest run that built another generation on it. Going back here undoes that run and those after it."""


class Status(msgspec.Struct):
    """The state of a catalogue. Its fields are the keys of `opac status --json`."""

    generation: str
    records: int
    concepts: int
    created: str
    vocabularies: list[str]
    generations: list[GenerationStatus]
    """Newest first."""
    reindex: list[str]
    """Why `opac reindex` is needed, if it is."""
    format: int
    upgrade_waiting: bool
    """It was indexed by an earlier release. The next update, harvest or rebuild sees to it."""
    meaning: MeaningStatus


def _created(index: Index) -> str:
    return f"{datetime.fromtimestamp(index.manifest.created, UTC):%Y-%m-%dT%H:%M:%SZ}"


def status(folder: Path, settings: Settings) -> Status:
    """The state of the catalogue in a folder, worded for the present reader."""
    store = open_store(folder, settings)
    with advising(store):
        live = store.open()
    generations = [_generation_status(store, name, live.name) for name in reversed(store.generations())]
    _name_runs(generations, history.entries(folder))
    reasons = reasons_to_reindex(folder, live, settings)
    upgrade_waiting = is_outdated(live.manifest)
    if upgrade_waiting:
        reasons = [notice("upgrade_waiting"), *upgrade_notices(live.manifest), *reasons]
    return Status(
        generation=live.name,
        records=live.size,
        concepts=live.manifest.concepts,
        created=_created(live),
        vocabularies=[origin.name for origin in live.manifest.vocabularies],
        generations=generations,
        reindex=[str(reason) for reason in reasons],
        format=live.manifest.format,
        upgrade_waiting=upgrade_waiting,
        meaning=meaning_status(folder, live.name, settings),
    )


def _generation_status(store: Store, name: str, live_name: str) -> GenerationStatus:
    try:
        index = store.open(name)
        return GenerationStatus(name, name == live_name, index.size, _created(index))
    except CatalogueError as error:
        return GenerationStatus(name, False, problem=str(error))


def _name_runs(generations: list[GenerationStatus], runs: list[history.LoggedRun]) -> None:
    """Tell each generation which run built it, and which run replaced it. `runs` come newest first."""
    by_name = {generation.name: generation for generation in generations}
    for run in reversed(runs):
        if not run.published or run.kind == "rollback":
            continue
        summary = RunSummary(run.name, run.act, run.files)
        made, replaced = by_name.get(run.published), by_name.get(run.previous)
        if made and not made.made_by:
            made.made_by = summary
        if replaced and not replaced.live:
            replaced.replaced_by = summary


def verify(folder: Path, settings: Settings) -> list[str]:
    """What is wrong with the live generation, by its checksums and its counts, then how to mend it."""
    store = open_store(folder, settings)
    name = store.current()
    problems = store.verify(name) if name else []
    if problems:
        return [*problems, str(remedy(store))]
    index = store.open(name)
    stored = len(set(map(source_id, index.sources())))
    counts = {index.size, stored, sum(bucket.count for bucket in index.every_key("id"))}
    expected = index.manifest.records
    withheld = sum(1 for _source in withheld_sources(index))
    if withheld != index.manifest.withheld:
        found, due = stored + withheld, expected + index.manifest.withheld
        problems.append(_("%(found)s records are stored instead of %(expected)s.", found=found, expected=due))
    return problems + [
        _("The index has %(found)s records instead of %(expected)s.", found=found, expected=expected)
        for found in counts - {expected}
    ]


def rollback(folder: Path, settings: Settings, to: str | None = None) -> str:
    """Make the generation before the live one, or a named one, live. Return the live one's name.

    The library's additions are not undone: if they have changed since, they are laid over it in a new generation.
    """
    store = open_store(folder, settings)
    if not store.generations():
        store.open()
    with logged(folder, store, "rollback") as entry:
        kept = store.generations()
        if to:
            wanted = [name for name in kept if to in (name, name[:6], name[:6].lstrip("0"))]
        else:
            wanted = _ancestors(store, kept)
        if not wanted:
            raise CatalogueError(
                _("There is no such generation to go back to. Kept: %(names)s.", names=", ".join(kept))
            )
        index = store.open(wanted[0])
        index.check()
        entry.report.records = index.size
        entry.report.generation = index.name
        store.switch(wanted[0])
    publish_pending(folder, settings)
    return store.current() or wanted[0]


def switch_meaning(folder: Path, settings: Settings, on: bool, progress: Progress = quiet) -> Report:
    """Make the live generation's vectors, or drop them, without indexing again. Later runs remember it."""
    open_store(folder, settings).open()
    MeaningFolder(folder).switch(on)
    report = Report()
    VectorRun(folder, settings, report, progress, own_model=False).run(wait=on)
    return report


def _ancestors(store: Store, kept: list[str]) -> list[str]:
    try:
        return [name for name in ways_back(store.open_sources().manifest) if name in kept]
    except (NewerFormat, Unreachable):
        raise
    except CatalogueError:  # The live generation is damaged, which is a good reason to go back.
        return [name for name in reversed(kept) if name < (store.current() or "")]
