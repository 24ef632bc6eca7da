"""Full rebuilds: from a library system's export, or from the records already stored."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from indexer.engine.manifest import Origin
from indexer.generations.building.build import Build
from indexer.generations.building.overlay import lay_additions
from indexer.generations.building.reuse import release, reuse_unchanged
from indexer.generations.changes.partial import changing
from indexer.generations.intake import vocabularies
from indexer.generations.intake.holdings import join_holdings, set_aside
from indexer.generations.intake.records import Intake, IntakeOptions
from indexer.generations.intake.unread_copies import warn_of_unread_copies
from indexer.generations.intake.vocabularies import FROM_EXPORT, OWN_FILE, Input
from indexer.generations.runs.report import Progress, Report, quiet
from indexer.generations.state.revisions import Revision, every_revision
from indexer.generations.state.unindexed import every_source
from indexer.mapping.profile import Profile, load_profiles, mapping_digest
from indexer.marc.flavour import is_holdings
from indexer.settings import stored as stored_settings
from indexer.settings.hidden_copies import hidden_by
from indexer.settings.model import Settings
from indexer.source import Source
from indexer.support.errors import (
    CatalogueError,
    ConfigError,
    InputError,
    NoRecords,
    SommaireError,
    WouldShrink,
    message_of,
)
from indexer.support.i18n import _
from indexer.support.notices import joined, notice


def rebuild(
    folder: Path,
    files: Sequence[Path],
    settings: Settings,
    *,
    authorities: Sequence[Path] = (),
    keep_authorities: bool = False,
    options: IntakeOptions | None = None,
    force: bool = False,
    progress: Progress = quiet,
    sample: bool = False,
    meaning: bool | None = None,
    full: bool = False,
) -> Report:
    """Replace the catalogue with the records of `files`, and return the run's report.

    With `keep_authorities`, the live vocabularies stay, but for those named like one of `authorities`.
    `full` indexes even the records that have not changed.
    """
    profiles = load_profiles(settings.profiles)
    with changing(folder, settings, "index", files, progress, force, meaning) as build:
        _refuse_to_unhide_by_accident(build)
        intake = Intake(build, profiles, options or IntakeOptions())
        try:
            intake.read(files, may_be_empty=force)
        except NoRecords as error:
            raise InputError(joined(message_of(error), ". ", notice("force_publishes_nothing"))) from error
        if not force:
            _refuse_loss(build)
        warn_of_unread_copies(build, profiles)
        inputs = vocabularies.from_files(authorities, profiles)
        if intake.authorities:
            inputs.append(Input(Origin(FROM_EXPORT), intake.authorities))
        if keep_authorities:
            inputs = _with_stored(build, inputs)
        elif not inputs and build.live and build.live.manifest.vocabularies and not build.live.manifest.sample:
            build.report.warn("", notice("vocabularies_dropped"))
        publish_whole(build, settings.profiles, inputs, sample, reuse=not full)
    return build.report


def reindex(
    folder: Path,
    settings: Settings,
    *,
    authorities: Sequence[Path] = (),
    keep_authorities: bool = False,
    progress: Progress = quiet,
    meaning: bool | None = None,
) -> Report:
    """Index the stored records by today's mapping. With no `authorities`, the stored ones stay."""
    profiles = load_profiles(settings.profiles)
    with changing(folder, settings, "reindex", authorities, progress, meaning=meaning) as build:
        assert build.live
        _refuse_to_unhide_by_accident(build)
        about = build.live.manifest
        if not authorities and vocabularies.file_checksum(folder / OWN_FILE) != about.own_references:
            build.run.purpose = "references"
        spool_sources(build, every_source(build.live), about.records + about.withheld, profiles)
        build.report.read = build.report.indexed = len(build.spool.places)
        inputs = vocabularies.from_files(authorities, profiles)
        inputs = _with_stored(build, inputs) if keep_authorities or not inputs else inputs
        publish_whole(build, settings.profiles, inputs, build.live.manifest.sample)
    return build.report


def remove_vocabulary(folder: Path, settings: Settings, name: str, progress: Progress = quiet) -> Report:
    """Reindex without the vocabulary of that name, by the catalogue's own mapping."""
    with changing(folder, settings, "reindex", [Path(name)], progress) as build:
        assert build.live
        build.run.purpose = "removal"
        about = build.live.manifest
        spool_sources(build, every_source(build.live), about.records + about.withheld, load_profiles(about.own_mapping))
        build.report.read = build.report.indexed = len(build.spool.places)
        kept = [given for given in vocabularies.stored(build.live) if given.origin.name != name]
        publish_whole(build, about.own_mapping, kept, about.sample)
    return build.report


def spool_sources(build: Build, sources: Iterable[Source], total: int, profiles: dict[str, Profile]) -> None:
    """Spool records that a generation or a backup stored, and check that there are `total` of them."""
    before = len(build.spool.places)
    holdings = 0
    for done, source in enumerate(sources):
        if source.profile not in profiles:
            raise ConfigError(
                _("Record %(id)s needs the profile “%(name)s”: give its --config.", id=source.id, name=source.profile)
            )
        if not source.fields and source.holdings:
            holdings += 1
            for holding in source.holdings:
                set_aside(build, holding, source.profile, stored=True)
        elif is_holdings(source.leader, source.fields):  # An earlier release took it for a title.
            holdings += 1
            set_aside(build, (source.leader, source.fields), source.profile, stored=True)
        else:
            build.keep(source, profiles[source.profile])
        if done % 1000 == 0:
            build.progress("reading", done, total)
    found = len(build.spool.places) - before + holdings
    if found != total:
        raise CatalogueError(_("%(found)s records are stored instead of %(expected)s.", found=found, expected=total))


def publish_whole(
    build: Build,
    own_mapping: dict[str, dict[str, Any]],
    inputs: list[Input],
    sample: bool,
    own: Path | None = None,
    reuse: bool = False,
) -> None:
    """Publish the spool as the whole catalogue, with the vocabularies of `inputs`.

    `own` is the library's list of references, if not the one in the catalogue's folder.
    """
    manifest = vocabularies.put_vocabulary(build, inputs, own or build.folder / OWN_FILE)
    profiles = load_profiles(own_mapping)
    manifest.own_mapping = own_mapping
    manifest.mapping_digest = mapping_digest(profiles)
    manifest.sample = sample
    manifest.release = release()
    join_holdings(build, profiles)
    lay_additions(build, profiles)
    build.withhold()
    if build.live and build.live.manifest.own_mapping and not own_mapping:
        build.report.warn("", notice("mapping_dropped"))
    expected = len(build.spool.places)
    known: Iterable[Revision] | None = reuse_unchanged(build, manifest) if reuse else None
    if known is None:
        known = every_revision(build.live) if build.live else ()
    build.publish(manifest, expected, known)


def _with_stored(build: Build, inputs: list[Input]) -> list[Input]:
    """The live vocabularies that `inputs` do not replace by name, then `inputs`."""
    names = {given.origin.name for given in inputs}
    stored = vocabularies.stored(build.live) if build.live else []
    return [kept for kept in stored if kept.origin.name not in names] + inputs


def _refuse_to_unhide_by_accident(build: Build) -> None:
    """Raise if hidden copies would become public because the stored settings could not be read."""
    if build.live and hidden_by(build.live.manifest.own_mapping) - hidden_by(build.settings.profiles):
        try:
            stored_settings.check(build.folder)
        except SommaireError as error:
            raise ConfigError(joined(notice("would_unhide"), " ", message_of(error))) from error


def _refuse_loss(build: Build) -> None:
    """Raise if the run brings no record, or if the catalogue would shrink by more than the settings allow."""
    report, live = build.report, build.live
    if not report.indexed:
        reasons = report.messages.rejections or report.messages.warnings
        first_reason = joined(reasons[0], ". ") if reasons else ""
        raise InputError(joined(notice("nothing_to_index"), " ", first_reason, notice("force_publishes_nothing")))
    if not live or live.manifest.sample:
        return
    about = live.manifest
    if about.format == 1:  # It counted suppressed records and holdings records as titles.
        sizes = [(about.records, report.indexed + len(build.waiting))]
    else:
        public = report.indexed - len(build.to_withhold & build.spool.places.keys())
        sizes = [(about.records + about.suppressed, report.indexed), (about.records, public)]
    for before, after in sizes:
        if (before - after) * 100 > before * build.settings.build.max_shrink_percent:
            raise WouldShrink(notice("would_shrink", before=before, after=after), notice("force_publishes"))
