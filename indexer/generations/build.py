"""What every change to a catalogue goes through: the lock, a draft, indexing the spool, the switch, the log."""

import time
from array import array
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from msgspec import structs

from indexer.engine import open_store
from indexer.engine.interface import DELETED, Draft, Index, Sources, Store
from indexer.engine.manifest import Manifest
from indexer.errors import CatalogueError, Damaged, SommaireError
from indexer.generations import history, revisions
from indexer.generations.damage import advising, what_is_sound
from indexer.generations.parts import index_in_parts
from indexer.generations.report import Progress, Report
from indexer.generations.revisions import Revision
from indexer.generations.spool import Spool
from indexer.generations.upgrade import is_outdated, upgrade_notices
from indexer.generations.vectors import Change, VectorRun
from indexer.generations.worker import Share
from indexer.i18n import _, language
from indexer.meaning.state import MeaningFolder
from indexer.settings import Settings
from indexer.vocabulary.lookup import TABLE


@dataclass
class Build:
    folder: Path
    settings: Settings
    store: Store
    live: Sources | None
    """An `Index`, unless its index is damaged."""
    base: Index | None
    """What the draft starts from, if not from nothing."""
    draft: Draft
    spool: Spool
    report: Report
    progress: Progress
    rejects: Path
    change: Change | None = None

    def publish(self, manifest: Manifest, expected: int, known: Iterable[Revision]) -> None:
        """Index the spool by the manifest's mapping, check that `expected` records result, and switch.

        `known` lists the live records that do not simply stay: those that the spool lacks are deleted.
        """
        draft, live, spool = self.draft, self.live, self.spool
        earlier = revisions.epoch_times(live) if live else []
        epochs = self._date_changes(known, len(earlier))
        vocabulary, mapping = draft.table(TABLE), manifest.own_mapping
        share = Share(spool.path, spool.finish(), epochs, mapping, vocabulary, draft.part_writer(), language.get())
        parts = index_in_parts(share, draft.part_size, self.settings.build.workers, self.progress)
        self.progress("publishing", 0, 0)
        lineage = [live.name, *live.manifest.lineage][: self.settings.build.keep_generations - 1] if live else []
        draft.commit(parts, structs.replace(manifest, records=expected, earlier_epochs=earlier, lineage=lineage))
        found = self.store.open(draft.name).size
        if found != expected:
            raise CatalogueError(
                _("The new index has %(found)s records instead of %(expected)s.", found=found, expected=expected)
            )
        self.store.switch(draft.name)
        self.report.records, self.report.generation = found, draft.name
        if live:  # A catalogue that could not be opened keeps all it has.
            for notice in upgrade_notices(live.manifest):
                self.report.warn("", notice)
            # What is not an ancestor was rolled back, or built by a run that died before publishing it.
            for name in set(self.store.generations()) - {draft.name, *lineage}:
                with suppress(OSError, CatalogueError):  # The change is published; the next run tries again.
                    self.store.remove(name)

    def _date_changes(self, known: Iterable[Revision], now: int) -> Sequence[int]:
        """Write the table of deletions, and return the epoch of each spooled record."""
        spool, deleted, unchanged = self.spool, dict[str, int](), dict[str, int]()
        try:
            deleted |= revisions.deletions(self.live) if self.live else ()
            for record_id, digest, epoch in known:
                if record_id not in spool.places:
                    deleted[record_id] = now
                elif digest == spool.digest(record_id):
                    unchanged[record_id] = epoch
        except Damaged as error:
            if self.base:
                raise
            self.report.warn("", f"{error.fault} " + _("Harvesters will not hear of every deleted record."))
        deleted = {record_id: epoch for record_id, epoch in deleted.items() if record_id not in spool.places}
        self.draft.put_table(DELETED, revisions.deletion_table(deleted))
        return array("i", (unchanged.get(record_id, now) for record_id in spool.places))


@contextmanager
def logged(folder: Path, store: Store, kind: str, files: Sequence[Path] = ()) -> Iterator[history.LoggedRun]:
    """Hold the lock, and record the outcome. A system error becomes a message."""
    started = time.time()
    entry = history.LoggedRun(f"{datetime.now(UTC):%Y%m%dT%H%M%S.%f}", kind, [path.name for path in files], Report())
    before: list[str | None] = []

    def outcome() -> str:
        if before and before != [store.current()]:
            return _("The new generation was already live.")
        return _("The live catalogue has not changed.")

    with ExitStack() as stack:
        try:
            try:
                stack.enter_context(store.locked())
                before.append(store.current())
                history.begin(folder, entry)
                stack.callback(history.record, folder, entry)
                yield entry
            except OSError as error:
                raise CatalogueError(f"{error.filename or folder}: {error.strerror or error}. {outcome()}") from error
        except KeyboardInterrupt as error:
            entry.error = f"{_('The run was interrupted.')} {outcome()}"
            error.add_note(entry.error)
            raise
        except BaseException as error:
            entry.error = str(error) if isinstance(error, SommaireError) else _("The run was interrupted.")
            raise
        finally:
            entry.report.seconds = round(time.time() - started, 2)


def _live(store: Store, kind: str, force: bool) -> Sources | None:
    if kind == "update":
        (index := store.open()).check()
        return index
    # Without its pointer, a catalogue still has vocabularies and a size to answer for.
    name = store.current() or next(reversed(store.generations()), None)
    try:
        return what_is_sound(store, name) if name else None
    except Damaged:
        if force:
            return None
        raise


@contextmanager
def running(
    folder: Path,
    settings: Settings,
    kind: str,
    files: Sequence[Path],
    progress: Progress,
    force: bool = False,
    meaning: bool | None = None,
) -> Iterator[Build]:
    """With `force`, a rebuild replaces a catalogue of which nothing can be read.

    `meaning` switches the vectors on or off, for later runs too. They are made last, once the lock is free.
    """
    store = open_store(folder, settings)
    if kind in ("update", "reindex") and store.current() is None:
        store.open()  # Before the lock creates a folder for nothing.
    with logged(folder, store, kind, files) as entry, advising(store):
        live = _live(store, kind, force)
        base = live if kind == "update" and isinstance(live, Index) and not is_outdated(live.manifest) else None
        with store.draft(base) as draft:
            spool, rejects = Spool(draft.workspace / "spool"), history.rejects_path(folder, entry.name)
            build = Build(folder, settings, store, live, base, draft, spool, entry.report, progress, rejects)
            try:
                yield build
            finally:
                with suppress(OSError):
                    spool.close()
        if meaning is not None:
            MeaningFolder(folder).switch(meaning)
    try:
        VectorRun(folder, settings, entry.report, progress, own_model=kind == "update").run(build.change, bool(meaning))
    except KeyboardInterrupt as error:
        error.add_note(
            note := _("Search by words is up to date. The next run takes up the vectors where they stopped.")
        )
        entry.report.warn("", note)
        raise
    finally:
        history.record(folder, entry)
