"""What every change to a catalogue goes through: the lock, a draft, indexing the spool, the switch, the log."""

import time
from array import array
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple

from msgspec import UNSET, msgpack, structs

from indexer.contents.additions import AdditionsFile
from indexer.contents.books import Home
from indexer.engine import open_store
from indexer.engine.interface import DELETED, ENRICHED, JOINED, WITHHELD, Draft, Index, Sources, Store
from indexer.engine.manifest import Manifest
from indexer.generations.building.parts import index_in_parts
from indexer.generations.building.retention import kept_ancestors, with_ancestors
from indexer.generations.building.spool import Spool
from indexer.generations.building.vectors import Change, VectorRun
from indexer.generations.building.worker import Workload
from indexer.generations.runs import history
from indexer.generations.runs.report import Progress, Report
from indexer.generations.state import revisions
from indexer.generations.state.damage import advising, what_is_sound
from indexer.generations.state.enriched import Laid
from indexer.generations.state.revisions import Revision
from indexer.generations.state.upgrade import is_outdated, upgrade_notices
from indexer.mapping.profile import Profile
from indexer.mapping.systems import Layout
from indexer.meaning.state import MeaningFolder
from indexer.settings.model import Settings
from indexer.source import Enrichment, Source, decode_source, encode_source, holding_number
from indexer.support.errors import CatalogueError, Damaged, SommaireError, message_of
from indexer.support.i18n import _, language
from indexer.support.notices import Notice, joined, notice
from indexer.vocabulary.lookup import TABLE

_PARTIAL = ("update", history.CONTENTS)
"""The kinds of run that start from the live generation."""


class WaitingHolding(NamedTuple):
    """A holdings record that is not joined to a title yet."""

    key: str
    """Its id in `Build.holdings`."""
    number: str
    """Its 001."""
    link: str
    """Its 004, which names its title."""
    follows: str
    """The id of the title that was read just before it."""
    stored: bool
    """It comes from the catalogue, and not from this run's files."""


@dataclass
class Build:
    """The state of one run: the live generation, the draft of the next, the records read so far, and the report."""

    folder: Path
    settings: Settings
    store: Store
    live: Sources | None
    """An `Index`, unless its index is damaged."""
    base: Index | None
    """What the draft starts from, if not from nothing."""
    draft: Draft
    spool: Spool
    run: history.LoggedRun
    """What the log will say of this run."""
    progress: Progress
    rejects: Path
    """The file that receives the bytes of rejected records."""
    holdings: Spool
    """The holdings records that `waiting` lists."""
    wait_until_checked: Callable[[], None]
    """Returns once the live generation is known to be sound, or raises `Damaged`."""
    additions: AdditionsFile = field(init=False)
    """Those of the folder, unless the run brings its own."""
    change: Change | None = None
    waiting: list[WaitingHolding] = field(default_factory=list)
    to_withhold: set[str] = field(default_factory=set)
    """The spooled ids that must stay out of the index."""
    holding_numbers: dict[str, list[str]] = field(default_factory=dict)
    """By title, the numbers of its holdings records: the next generation's `JOINED` table."""
    withheld: dict[str, bytes] = field(default_factory=dict)
    """The records kept outside the index, by id: the next generation's `WITHHELD` table. `withhold` fills it."""
    laid: dict[str, Laid] = field(default_factory=dict)
    """By title, its addition: the next generation's `ENRICHED` table. `lay_additions` fills it and the next two."""
    moved: dict[str, Home] = field(default_factory=dict)
    """By key, the new homes of the additions whose records have changed."""
    additions_digest: str = ""

    def __post_init__(self) -> None:
        self.additions = AdditionsFile(self.folder)

    @property
    def report(self) -> Report:
        """What the run has done so far."""
        return self.run.report

    def keep(self, source: Source, profile: Profile, added: Enrichment | None = None) -> str:
        """Spool a record with no addition but `added`, and note whether it is public. Returns its layout's name."""
        source.added = added or UNSET
        self.spool.add(source)
        layout = Layout(source, profile)
        if layout.suppressed or not source.fields:
            self.to_withhold.add(source.id)
        else:
            self.to_withhold.discard(source.id)
        self.holding_numbers.pop(source.id, None)
        if source.holdings and source.fields:
            self.holding_numbers[source.id] = sorted(set(map(holding_number, source.holdings)))
        return layout.name

    def withhold(self, base: Index | None = None, deletions: Collection[str] = ()) -> bool:
        """Move what is not public out of the spool, to join what stays of `base`. Returns whether that changes."""
        places = self.spool.places
        before = dict(base.table(WITHHELD).scan()) if base else {}

        def is_untouched(record_id: str) -> bool:
            return record_id not in places and record_id not in deletions

        self.holding_numbers = {title: numbers for title, numbers in self.holding_numbers.items() if title in places}
        for title, numbers in base.table(JOINED).scan() if base else ():
            if is_untouched(title):
                self.holding_numbers[title] = msgpack.decode(numbers)
        # Holdings records that had no title are not carried over: they have been through the run again.
        self.withheld = {key: data for key, data in before.items() if is_untouched(key) and decode_source(data).fields}
        for record_id in self.to_withhold & places.keys():
            source = self.spool.get(record_id)
            self.withheld[record_id] = encode_source(source)
            self.report.suppressed += bool(source.fields)
            del places[record_id]
        return self.withheld != before

    def _put_if_needed(self, name: str, items: dict[str, bytes]) -> None:
        if items or (self.base and next(self.base.table(name).scan(), None)):
            self.draft.put_table(name, sorted(items.items()))

    def publish(self, manifest: Manifest, expected: int, known: Iterable[Revision]) -> None:
        """Index the spool by the manifest's mapping, check that `expected` records result, and switch.

        `known` lists the live records that do not simply stay: those that the spool lacks are deleted.
        """
        draft, live = self.draft, self.live
        earlier = revisions.epoch_times(live) if live else []
        suppressed = [record_id for record_id, data in self.withheld.items() if decode_source(data).fields]
        manifest = structs.replace(manifest, withheld=len(self.withheld), suppressed=len(suppressed))
        manifest.additions = self.additions_digest
        self._put_if_needed(ENRICHED, {title: msgpack.encode(laid) for title, laid in self.laid.items()})
        self._put_if_needed(WITHHELD, self.withheld)
        self._put_if_needed(JOINED, {title: msgpack.encode(numbers) for title, numbers in self.holding_numbers.items()})
        epochs = self._date_changes(known, suppressed, len(earlier))
        parts = self._index_spool(manifest, epochs)
        self.progress("publishing", 0, 0)
        self.wait_until_checked()
        manifest = with_ancestors(manifest, live, self.run, self.settings.build.keep_generations)
        draft.commit(parts, structs.replace(manifest, records=expected, earlier_epochs=earlier))
        found = self.store.open(draft.name).size
        if found != expected:
            raise CatalogueError(
                _("The new index has %(found)s records instead of %(expected)s.", found=found, expected=expected)
            )
        self.store.switch(draft.name)
        self.report.records = found
        self.report.generation = draft.name
        if self.moved:
            with suppress(CatalogueError):  # They are published where they belong; the next run finds them again.
                self.additions.move(self.moved)
        if live:  # A catalogue that could not be opened keeps all it has.
            for warning in upgrade_notices(live.manifest):
                self.report.warn("", warning)
            # What is not an ancestor was rolled back, or built by a run that died before publishing it.
            for name in set(self.store.generations()) - {draft.name, *kept_ancestors(manifest)}:
                if self.run.kind == history.CONTENTS and name > live.name:
                    continue  # Publishing the additions after a rollback leaves the way forward.
                with suppress(OSError, CatalogueError):  # The change is published; the next run tries again.
                    self.store.remove(name)

    def _index_spool(self, manifest: Manifest, epochs: Sequence[int]) -> list[Any]:
        """Index the spool, and return the parts written. No file of the draft is left open, as `commit` requires."""
        self.holdings.close()
        whole = Workload(
            spool=self.spool.path,
            offsets=self.spool.finish(),
            epochs=epochs,
            own_mapping=manifest.own_mapping,
            vocabulary=self.draft.table(TABLE),
            write=self.draft.part_writer(),
            language=language.get(),
        )
        return index_in_parts(whole, self.draft.part_size, self.settings.build.workers, self.progress)

    def _date_changes(self, known: Iterable[Revision], suppressed: list[str], now: int) -> Sequence[int]:
        """Write the table of deletions, and return the epoch of each spooled record."""
        spool = self.spool
        deleted = dict.fromkeys(suppressed, now)
        unchanged: dict[str, int] = {}
        try:
            deleted |= revisions.deletions(self.live) if self.live else ()
            for record_id, digest, epoch in known:
                if record_id not in spool.places:
                    deleted[record_id] = now
                elif spool.holds(record_id, digest):
                    unchanged[record_id] = epoch
        except Damaged as error:
            if self.base:
                raise
            self.report.warn("", joined(error.fault, " ", notice("deletions_lost")))
        deleted = {record_id: epoch for record_id, epoch in deleted.items() if record_id not in spool.places}
        self.draft.put_table(DELETED, revisions.deletion_table(deleted))
        return array("i", (unchanged.get(record_id, now) for record_id in spool.places))


@contextmanager
def logged(folder: Path, store: Store, kind: str, files: Sequence[Path] = ()) -> Iterator[history.LoggedRun]:
    """Hold the catalogue's lock, and log how the run ends. A system error becomes a `CatalogueError`."""
    started = time.time()
    entry = history.LoggedRun(f"{datetime.now(UTC):%Y%m%dT%H%M%S.%f}", kind, [path.name for path in files], Report())
    entry.origin = history.origin.get()
    is_locked = False
    live_before: str | None = None

    def outcome() -> Notice:
        if is_locked and store.current() != live_before:
            return notice("already_live")
        return notice("live_unchanged")

    with ExitStack() as stack:
        try:
            try:
                stack.enter_context(store.locked())
                live_before = store.current()
                is_locked = True
                entry.previous = live_before or ""
                history.begin(folder, entry)
                stack.callback(history.record, folder, entry)
                yield entry
            except OSError as error:
                cause = f"{error.filename or folder}: {error.strerror or error}. "
                raise CatalogueError(joined(cause, outcome())) from error
        except KeyboardInterrupt as error:
            message = joined(notice("run_interrupted"), " ", outcome())
            entry.fail(message)
            error.add_note(str(message))
            raise
        except BaseException as error:
            entry.fail(message_of(error) if isinstance(error, SommaireError) else notice("run_interrupted"))
            raise
        finally:
            entry.report.seconds = round(time.time() - started, 2)


def _live(store: Store, kind: str, force: bool) -> Sources | None:
    if kind in _PARTIAL:
        return store.open()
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
    """A `Build` for one run, under the catalogue's lock and logged however it ends.

    With `force`, a rebuild replaces a catalogue of which nothing can be read.
    `meaning` switches the vectors on or off, for later runs too. They are made last, once the lock is free.
    """
    store = open_store(folder, settings)
    if kind in (*_PARTIAL, "reindex") and store.current() is None:
        store.open()  # Before the lock creates a folder for nothing.
    with logged(folder, store, kind, files) as entry, advising(store), ThreadPoolExecutor(1) as aside:
        live = _live(store, kind, force)
        # An update checks all that it builds on, which takes as long as the catalogue is large: so, meanwhile.
        checked = aside.submit(live.check if live and kind in _PARTIAL else lambda: None).result
        base = live if kind in _PARTIAL and isinstance(live, Index) and not is_outdated(live.manifest) else None
        with store.draft(base) as draft:
            spool = Spool(draft.workspace / "spool")
            rejects = history.rejects_path(folder, entry.name)
            holdings = Spool(draft.workspace / "holdings")
            build = Build(
                folder, settings, store, live, base, draft, spool, entry, progress, rejects, holdings, checked
            )
            try:
                yield build
                checked()
            finally:
                for one in (spool, holdings):
                    with suppress(OSError):
                        one.close()
        if meaning is not None:
            MeaningFolder(folder).switch(meaning)
    try:
        VectorRun(folder, settings, entry.report, progress, own_model=kind in _PARTIAL).run(build.change, bool(meaning))
    except KeyboardInterrupt as error:
        warning = notice("vectors_interrupted")
        error.add_note(str(warning))
        entry.report.warn("", warning)
        raise
    finally:
        history.record(folder, entry)
