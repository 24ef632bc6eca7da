"""Adds, replaces and deletes records, all or nothing, writing only the records that change."""

from collections.abc import Sequence
from pathlib import Path

from indexer.engine.interface import Index
from indexer.generations import vocabularies
from indexer.generations.build import Build, running
from indexer.generations.generation import Generation
from indexer.generations.intake import Intake, IntakeOptions
from indexer.generations.rebuild import publish_whole, spool_sources
from indexer.generations.report import Progress, Report, quiet
from indexer.generations.revisions import Revision
from indexer.generations.upkeep import reasons_to_reindex
from indexer.generations.vectors import Change
from indexer.i18n import _
from indexer.settings import Settings
from indexer.source import decode_source


def update(
    folder: Path,
    files: Sequence[Path],
    settings: Settings,
    *,
    delete: Sequence[str] = (),
    options: IntakeOptions | None = None,
    progress: Progress = quiet,
) -> Report:
    """The catalogue's own mapping and vocabulary are used, so that all its records are indexed alike."""
    with running(folder, settings, "update", files, progress) as build:
        live, report, places = build.live, build.report, build.spool.places
        assert isinstance(live, Index)
        intake = Intake(build, Generation(live).profiles, options or IntakeOptions(), live)
        intake.read(files, may_be_empty=True)
        if intake.authorities:
            report.warn("", _("an update ignores authority records; give them to “opac reindex --authorities”"))
        for record_id in dict.fromkeys(delete):
            if record_id in places or (record_id.isprintable() and live.buckets("id", [record_id])):
                intake.delete(record_id)
                report.read += 1
            else:
                report.warn(record_id, _("there is no such record to delete"))
        for reason in reasons_to_reindex(folder, live, settings):
            report.warn("", reason)
        publish_changes(build, live, intake.deletions)
    return build.report


def publish_changes(build: Build, live: Index, deletions: set[str], skip_unchanged: bool = False) -> None:
    """Lay the spool and the deletions over the live generation. One that is outdated is indexed again whole."""
    report, spool = build.report, build.spool
    replaced, gone = live.buckets("id", list(spool.places)), live.buckets("id", sorted(deletions))
    report.indexed -= len(replaced)
    report.replaced += len(replaced)
    if not build.base:
        staying = (s for s in map(decode_source, live.sources()) if s.id not in replaced and s.id not in gone)
        spool_sources(build, staying, live.size - len(replaced) - len(gone), Generation(live).profiles)
        publish_whole(build, live.manifest.own_mapping, vocabularies.stored(live), live.manifest.sample)
        report.upgraded = True
        return
    report.concepts, report.records, report.generation = live.manifest.concepts, live.size, live.name
    for record_id, digest, _epoch in map(Revision.of, list(replaced.values()) if skip_unchanged else ()):
        if digest == spool.digest(record_id):
            del spool.places[record_id], replaced[record_id]
    if spool.places or gone:
        build.change = Change(live.name, build.draft.name, [*spool.places, *gone])
        build.draft.delete([*replaced, *gone])
        for source in build.draft.reclaim():
            spool.add(decode_source(source))
        known = live.buckets("id", [*spool.places, *gone]).values()
        build.publish(live.manifest, live.size + report.indexed - len(gone), map(Revision.of, known))
