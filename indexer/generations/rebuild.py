"""Full rebuilds: from a library system's export, or from the records already stored."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import msgspec

from indexer.errors import ConfigError, InputError, NoRecords, WouldShrink
from indexer.generations import vocabularies
from indexer.generations.build import Run, running
from indexer.generations.intake import Intake, IntakeOptions
from indexer.generations.report import Progress, Report, quiet
from indexer.generations.revisions import every_key
from indexer.generations.vocabularies import FROM_EXPORT, OWN_FILE, Input, Origin
from indexer.i18n import _
from indexer.mapping.profile import Profile, load_profiles
from indexer.settings import Settings
from indexer.source import Source, decode_source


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
) -> Report:
    """With `keep_authorities`, the live vocabularies stay, but for those named like one of `authorities`."""
    profiles = load_profiles(settings.profiles)
    with running(folder, settings, "index", files, progress) as run:
        intake = Intake(run, profiles, options or IntakeOptions())
        try:
            intake.read(files, may_be_empty=force)
        except NoRecords as error:
            raise InputError(f"{error}. {_forcing()}") from error
        if not force:
            _refuse_loss(run)
        inputs = vocabularies.from_files(authorities, profiles)
        if intake.authorities:
            inputs.append(Input(Origin(FROM_EXPORT), intake.authorities))
        if keep_authorities:
            inputs = _with_stored(run, inputs)
        elif not inputs and run.live and run.live.manifest["vocabularies"] and not run.live.manifest["sample"]:
            run.report.warn("", _("the previous vocabularies are dropped; --keep-authorities would have kept them"))
        publish_whole(run, folder, profiles, inputs, sample)
    return run.report


def reindex(
    folder: Path,
    settings: Settings,
    *,
    authorities: Sequence[Path] = (),
    keep_authorities: bool = False,
    progress: Progress = quiet,
) -> Report:
    """Index the stored records by today's mapping. With no `authorities`, the stored ones stay."""
    profiles = load_profiles(settings.profiles)
    with running(folder, settings, "reindex", authorities, progress) as run:
        assert run.live
        spool_sources(run, map(decode_source, run.live.sources()), run.live.size, profiles)
        inputs = vocabularies.from_files(authorities, profiles)
        inputs = _with_stored(run, inputs) if keep_authorities or not inputs else inputs
        publish_whole(run, folder, profiles, inputs, run.live.manifest["sample"])
    return run.report


def spool_sources(run: Run, sources: Iterable[Source], total: int, profiles: dict[str, Profile]) -> None:
    for done, source in enumerate(sources):
        if source.profile not in profiles:
            raise ConfigError(
                _("Record %(id)s needs the profile “%(name)s”: give its --config.", id=source.id, name=source.profile)
            )
        run.spool.add(source)
        if done % 1000 == 0:
            run.progress("reading", done, total)
    run.report.read = run.report.indexed = len(run.spool.places)


def publish_whole(run: Run, folder: Path, profiles: dict[str, Profile], inputs: list[Input], sample: bool) -> None:
    manifest = vocabularies.put_vocabulary(run, inputs, folder / OWN_FILE)
    manifest |= {"profiles": msgspec.to_builtins(profiles), "sample": sample}
    before = every_key(run.live, "id") if run.live else ()
    run.publish(manifest, run.report.indexed, [known.key for known in before if known.key not in run.spool.places])


def _with_stored(run: Run, inputs: list[Input]) -> list[Input]:
    names = {given.origin.name for given in inputs}
    return [
        kept for kept in (vocabularies.stored(run.live) if run.live else ()) if kept.origin.name not in names
    ] + inputs


def _forcing() -> str:
    return _("Nothing was changed; --force publishes it all the same.")


def _refuse_loss(run: Run) -> None:
    report, live = run.report, run.live
    if not report.indexed:
        reasons = [f"{reason}." for reason in report.rejections[:1] or report.warnings[:1]]
        raise InputError(" ".join([_("There is no record to index."), *reasons, _forcing()]))
    if (
        live
        and not live.manifest["sample"]
        and (live.size - report.indexed) * 100 > live.size * run.settings.build.max_shrink_percent
    ):
        message = _(
            "The catalogue would shrink from %(before)s records to %(after)s.", before=live.size, after=report.indexed
        )
        raise WouldShrink(message, _forcing())
