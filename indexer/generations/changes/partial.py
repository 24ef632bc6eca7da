"""Publishes a generation that rewrites only the records that change, be it only by their additions."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from typing import Concatenate, ParamSpec

from indexer.contents.additions import AdditionsFile
from indexer.engine import open_store
from indexer.engine.interface import Index
from indexer.generations.building.build import Build, running
from indexer.generations.building.overlay import lay_additions
from indexer.generations.building.vectors import Change
from indexer.generations.intake.holdings import join_holdings
from indexer.generations.runs.history import CONTENTS
from indexer.generations.runs.report import quiet
from indexer.generations.state.generation import Generation
from indexer.generations.state.revisions import Revision
from indexer.settings.model import Settings
from indexer.source import decode_source
from indexer.support.errors import SommaireError

P = ParamSpec("P")


def publish_partial(build: Build, live: Index, deletions: set[str], skip_unchanged: bool = False) -> None:
    """Lay the spool, the deletions and the additions over a live generation that is not outdated."""
    report, spool = build.report, build.spool
    profiles = Generation(live).profiles
    join_holdings(build, profiles, live, deletions)
    lay_additions(build, profiles, live, deletions)
    withheld_changed = build.withhold(live, deletions)
    replaced = live.buckets("id", list(spool.places))
    gone = live.buckets("id", sorted(deletions | (build.to_withhold & build.withheld.keys())))
    expected = live.size + len(spool.places) - len(replaced) - len(gone)
    report.concepts = live.manifest.concepts
    report.records = live.size
    report.generation = live.name
    if skip_unchanged:
        for revision in [Revision.of(bucket) for bucket in replaced.values()]:
            if spool.holds(revision.id, revision.digest):
                del spool.places[revision.id], replaced[revision.id]
    if spool.places or gone or withheld_changed or build.additions_digest != live.manifest.additions:
        build.change = Change(live.name, build.draft.name, [*spool.places, *gone])
        build.draft.delete([*replaced, *gone])
        for source in build.draft.reclaim(len(spool.places)):
            spool.add(decode_source(source))
        build.publish(live.manifest, expected, map(Revision.of, live.buckets("id", [*spool.places, *gone]).values()))


def additions_wait(folder: Path, settings: Settings) -> bool:
    """Whether an addition was filed or taken back that the live generation does not know of."""
    return AdditionsFile(folder).digest() != open_store(folder, settings).open().manifest.additions


def _catching_up(
    run: Callable[Concatenate[Path, Settings, P], AbstractContextManager[Build]],
) -> Callable[Concatenate[Path, Settings, P], AbstractContextManager[Build]]:
    """The same kind of run, followed by `catch_up` even if it is refused."""

    @contextmanager
    def caught_up(folder: Path, settings: Settings, /, *arguments: P.args, **options: P.kwargs) -> Iterator[Build]:
        try:
            with run(folder, settings, *arguments, **options) as build:
                yield build
        except SommaireError:
            catch_up(folder, settings)
            raise
        catch_up(folder, settings)

    return caught_up


changing = _catching_up(running)
"""Like `running`, and then publishes the additions that were filed while the run held the lock."""


def catch_up(folder: Path, settings: Settings) -> None:
    """Publish the additions that wait, if that can be done at once. If not, they wait for the next run."""
    with suppress(SommaireError):
        while AdditionsFile(folder).path.exists() and additions_wait(folder, settings):
            with running(folder, settings, CONTENTS, (), quiet) as build:
                if not build.base:
                    return
                publish_partial(build, build.base, set(), skip_unchanged=True)
