"""Adds, replaces and deletes records, all or nothing, writing only the records that change."""

from collections.abc import Sequence
from itertools import chain
from pathlib import Path

from indexer.engine.interface import Index
from indexer.generations.building.build import Build
from indexer.generations.changes.partial import changing, publish_partial
from indexer.generations.changes.rebuild import publish_whole, spool_sources
from indexer.generations.changes.staleness import reasons_to_reindex
from indexer.generations.intake import vocabularies
from indexer.generations.intake.holdings import join_holdings
from indexer.generations.intake.records import Intake, IntakeOptions
from indexer.generations.intake.unread_copies import warn_of_unread_copies
from indexer.generations.runs.report import Progress, Report, quiet
from indexer.generations.state.generation import Generation
from indexer.generations.state.unindexed import has_title, withheld_sources
from indexer.settings.model import Settings
from indexer.source import decode_source
from indexer.support.errors import WouldShrink
from indexer.support.notices import notice


def update(
    folder: Path,
    files: Sequence[Path],
    settings: Settings,
    *,
    delete: Sequence[str] = (),
    delete_lists: Sequence[Path] = (),
    guarded: bool = False,
    options: IntakeOptions | None = None,
    progress: Progress = quiet,
) -> Report:
    """Add, replace and delete records, all or nothing, and return the run's report.

    The catalogue's own mapping and vocabulary are used, so that all its records are indexed alike.
    `delete_lists` names, for the log, the files that `delete` was read from.
    With `guarded`, deleting a larger share of the records than a rebuild may lose raises `WouldShrink`.
    """
    with changing(folder, settings, "update", [*files, *delete_lists], progress) as build:
        live, report = build.live, build.report
        assert isinstance(live, Index)
        profiles = Generation(live).profiles
        intake = Intake(build, profiles, options or IntakeOptions(), live)
        intake.read(files, may_be_empty=True)
        warn_of_unread_copies(build, profiles)
        if intake.authorities:
            report.warn("", notice("authorities_in_update"))
        for record_id in dict.fromkeys(delete):
            if record_id in build.spool.places or (record_id.isprintable() and has_title(live, record_id)):
                intake.delete(record_id)
                report.read += 1
            else:
                report.warn(record_id, notice("nothing_to_delete"))
        if guarded and report.deleted * 100 > live.size * settings.build.max_shrink_percent:
            loss = notice("would_shrink", before=live.size, after=max(0, live.size - report.deleted))
            raise WouldShrink(loss, notice("live_unchanged"))
        for reason in reasons_to_reindex(folder, live, settings):
            report.warn("", reason)
        publish_changes(build, live, intake.deletions)
    return build.report


def publish_changes(build: Build, live: Index, deletions: set[str], skip_unchanged: bool = False) -> None:
    """Lay the spool and the deletions over the live generation. One that is outdated is indexed again whole."""
    report, spool = build.report, build.spool
    suppressed = {source.id for source in withheld_sources(live) if source.fields}
    known = len(live.buckets("id", list(spool.places))) + len(suppressed & spool.places.keys())
    report.indexed -= known
    report.replaced += known
    if not build.base:
        _publish_outdated(build, live, deletions, suppressed)
        return
    publish_partial(build, live, deletions, skip_unchanged)


def _publish_outdated(build: Build, live: Index, deletions: set[str], suppressed: set[str]) -> None:
    profiles = Generation(live).profiles
    if live.manifest.format > 1:  # In format 1 nothing is joined yet, and titles are found once all are spooled.
        join_holdings(build, profiles, live, deletions)
    changed = deletions | build.spool.places.keys()
    sources = chain(map(decode_source, live.sources()), (s for s in withheld_sources(live) if s.fields))
    total = live.size - len(live.buckets("id", sorted(changed))) + len(suppressed - changed)
    spool_sources(build, (source for source in sources if source.id not in changed), total, profiles)
    publish_whole(build, live.manifest.own_mapping, vocabularies.stored(live), live.manifest.sample)
    build.report.upgraded = True
