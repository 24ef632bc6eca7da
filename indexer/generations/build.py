"""What every change to a catalogue goes through: the lock, a draft, indexing the spool, the switch, the log."""

import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from indexer.engine import open_store
from indexer.engine.interface import Draft, Index, Store
from indexer.errors import CatalogueError, NewerFormat, SommaireError, Unreachable
from indexer.generations import history, revisions
from indexer.generations.parts import index_in_parts
from indexer.generations.report import Progress, Report
from indexer.generations.spool import Spool
from indexer.generations.worker import Share
from indexer.i18n import _, language
from indexer.settings import Settings
from indexer.vocabulary.lookup import TABLE


@dataclass
class Build:
    settings: Settings
    store: Store
    live: Index | None
    draft: Draft
    spool: Spool
    report: Report
    progress: Progress
    rejects: Path

    def publish(self, manifest: dict[str, Any], expected: int, gone: Iterable[str] = ()) -> None:
        """Index the spool by the manifest's profiles, check that `expected` records result, and switch."""
        draft, live, spool = self.draft, self.live, self.spool
        earlier = revisions.epoch_times(live) if live else []
        deleted = (dict(revisions.deletions(live)) if live else {}) | dict.fromkeys(gone, len(earlier))
        deleted = {record_id: epoch for record_id, epoch in deleted.items() if record_id not in spool.places}
        draft.put_table(revisions.DELETED, revisions.deletion_table(deleted))
        epochs = revisions.epochs_of(spool.places, spool.digest, live, len(earlier))
        share = Share(
            spool.path,
            spool.finish(),
            epochs,
            manifest["profiles"],
            draft.table(TABLE),
            draft.part_writer(),
            language.get(),
        )
        parts = index_in_parts(share, draft.part_size, self.settings.build.workers, self.progress)
        self.progress("publishing", 0, 0)
        lineage = [live.name, *live.manifest["lineage"]][: self.settings.build.keep_generations - 1] if live else []
        draft.commit(parts, manifest | {"records": expected, "earlier_epochs": earlier, "lineage": lineage})
        found = self.store.open(draft.name).size
        if found != expected:
            raise CatalogueError(
                _("The new index has %(found)s records instead of %(expected)s.", found=found, expected=expected)
            )
        self.store.switch(draft.name)
        self.report.records, self.report.generation = found, draft.name
        if live:  # A catalogue that could not be opened keeps all it has.
            # What is not an ancestor was rolled back, or built by a run that died before publishing it.
            for name in set(self.store.generations()) - {draft.name, *lineage}:
                with suppress(OSError, CatalogueError):  # The change is published; the next run tries again.
                    self.store.remove(name)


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


@contextmanager
def running(folder: Path, settings: Settings, kind: str, files: Sequence[Path], progress: Progress) -> Iterator[Build]:
    store = open_store(folder, settings)
    if kind in ("update", "reindex"):
        store.open()  # Before the lock creates a folder for nothing.
    with logged(folder, store, kind, files) as entry:
        live = None
        try:
            live = store.open()
        except CatalogueError as error:
            # A rebuild mends a damaged catalogue, but must not replace one that it merely cannot read.
            if kind in ("update", "reindex") or isinstance(error, NewerFormat | Unreachable):
                raise
        with store.draft(live if kind == "update" else None) as draft:
            spool = Spool(draft.workspace / "spool")
            try:
                yield Build(
                    settings,
                    store,
                    live,
                    draft,
                    spool,
                    entry.report,
                    progress,
                    history.rejects_path(folder, entry.name),
                )
            finally:
                with suppress(OSError):
                    spool.close()
