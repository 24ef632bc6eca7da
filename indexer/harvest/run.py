"""One harvest, all or nothing: the state moves on only once the changes are published."""

from pathlib import Path
from urllib.parse import urlsplit

from indexer.engine import open_store
from indexer.engine.interface import Index
from indexer.generations.building.build import running
from indexer.generations.changes.rebuild import publish_whole
from indexer.generations.changes.update import publish_changes
from indexer.generations.intake.records import IntakeOptions
from indexer.generations.runs.report import Progress, Report, quiet
from indexer.generations.state.damage import advising
from indexer.generations.state.generation import Generation
from indexer.generations.state.unindexed import has_title
from indexer.harvest import state as states
from indexer.harvest.copies import keep_copies
from indexer.harvest.feed import Feed
from indexer.harvest.intake import FeedIntake
from indexer.harvest.transport import base_url
from indexer.mapping.profile import load_profiles
from indexer.settings.model import Settings
from indexer.support.errors import InputError, WouldShrink
from indexer.support.i18n import _


def harvest(
    folder: Path,
    url: str,
    settings: Settings,
    *,
    prefix: str = "",
    set_spec: str = "",
    full: bool = False,
    force: bool = False,
    options: IntakeOptions | None = None,
    progress: Progress = quiet,
) -> Report:
    """An update, or a rebuild where there is no catalogue yet but the sample."""
    url, store = base_url(url), open_store(folder, settings)
    with advising(store):
        updating = store.current() is not None and not store.open().manifest.sample
    with running(folder, settings, "update" if updating else "index", [Path(urlsplit(url).netloc)], progress) as build:
        base, report = build.live if updating and isinstance(build.live, Index) else None, build.report
        if build.live and not updating and not build.live.manifest.sample:
            raise InputError(_("The catalogue was built as the harvest began. Run it again."))
        state, feed = states.load(folder), Feed(url)
        known = state.feed(url, set_spec)
        prefix = prefix or known.prefix or feed.marc_prefix()
        undone = bool(base and known.next_from and not known.holds_for(base))
        if undone:
            report.warn("", _("the catalogue was rolled back or restored, so everything is harvested again"))
        since = None if full or undone or not base or prefix != known.prefix else known.next_from
        if since and not feed.tells_deletions:
            report.warn("", _("this repository does not tell of deletions; --full finds them"))

        profiles = Generation(base).profiles if base else load_profiles(settings.profiles)
        intake = FeedIntake(build, profiles, options or IntakeOptions(), base, known)
        for entry in feed.entries(prefix, set_spec, since, progress):
            intake.take(entry)
        _check_intake(intake, report, url, first=not known.next_from)
        unlisted = set() if since else known.ids.keys() - intake.listed
        if base and not force:
            _refuse_loss(base, len(unlisted), settings)
        for identifier in unlisted:
            intake.withdraw(identifier)
        released = intake.released | set(known.withdrawn.values() if undone else ())
        released -= {record_id for other in state.feeds for record_id in other.ids.values()}
        for record_id in released - intake.deletions:
            if record_id in build.spool.places or (base and has_title(base, record_id)):
                intake.delete(record_id)
                report.read += 1

        keep_copies(build, base, profiles, known, whole=not since)
        if base:
            publish_changes(build, base, intake.deletions, skip_unchanged=True)  # A quiet night makes no generation.
        elif build.spool.places:
            publish_whole(build, settings.profiles, [], False)
        else:
            raise InputError(f"{url}: {_('There is no record to index.')}")
        known.prefix, known.next_from = prefix, feed.next_from
        known.mark(build.store.open())
        states.save(folder, state)
    return report


def _check_intake(intake: FeedIntake, report: Report, url: str, first: bool) -> None:
    if first and report.rejected and not report.indexed:
        raise InputError(f"{url}: {_('There is no record to index.')} {report.rejections[0]}")
    if intake.authorities:
        report.warn(url, _("authority records, not counted as records: %(count)s", count=len(intake.authorities)))
    if intake.unknown_deletions:
        report.warn(url, _("deletions of records never harvested, ignored: %(count)s", count=intake.unknown_deletions))


def _refuse_loss(live: Index, lost: int, settings: Settings) -> None:
    if lost * 100 > live.size * settings.build.max_shrink_percent:
        loss = _("The repository no longer lists %(lost)s of the %(size)s records.", lost=lost, size=live.size)
        raise WouldShrink(loss, _("Nothing was changed; --force publishes it all the same."))
