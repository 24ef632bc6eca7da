"""Adds, replaces and deletes records, all or nothing, writing only the records that change."""

from collections.abc import Sequence
from pathlib import Path

from indexer.generations.build import running
from indexer.generations.generation import Generation
from indexer.generations.intake import Intake, IntakeOptions
from indexer.generations.report import Progress, Report, quiet
from indexer.generations.upkeep import reasons_to_reindex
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
        assert live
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
        replaced, gone = live.buckets("id", list(places)), live.buckets("id", sorted(intake.deletions))
        report.indexed -= len(replaced)
        report.replaced += len(replaced)
        for reason in reasons_to_reindex(folder, live, settings):
            report.warn("", reason)
        report.concepts, report.records, report.generation = live.manifest["concepts"], live.size, live.name
        if places or gone:
            build.draft.delete([*replaced, *gone])
            for source in build.draft.reclaim():
                build.spool.add(decode_source(source))
            build.publish(live.manifest, live.size + report.indexed - len(gone), gone)
    return build.report
