"""One harvest, all or nothing: the state moves on only once the changes are published."""

from pathlib import Path
from urllib.parse import urlsplit

from indexer.engine import open_store
from indexer.engine.interface import Index
from indexer.generations.building.build import Build
from indexer.generations.changes.partial import changing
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
from indexer.harvest.state import FeedState, State
from indexer.harvest.transport import base_url
from indexer.mapping.profile import load_profiles
from indexer.settings.model import Settings
from indexer.support.errors import InputError, WouldShrink
from indexer.support.i18n import _
from indexer.support.notices import joined, located, notice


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
    """Takes in what changed in an OAI-PMH repository: an update, or a rebuild if the catalogue is only the sample."""
    url = base_url(url)
    store = open_store(folder, settings)
    with advising(store):
        updating = store.current() is not None and not store.open().manifest.sample
    with changing(folder, settings, "update" if updating else "index", [Path(urlsplit(url).netloc)], progress) as build:
        base = _index_to_update(build, updating)
        state = states.load(folder)
        feed = Feed(url)
        known = state.feed(url, set_spec)
        prefix = prefix or known.prefix or feed.marc_prefix()
        was_undone = bool(base and known.next_from and not known.holds_for(base))
        if was_undone:
            build.report.warn("", notice("harvested_again"))
        wants_everything = full or was_undone or not base or prefix != known.prefix
        since = None if wants_everything else known.next_from
        if since and not feed.tells_deletions:
            build.report.warn("", notice("deletions_not_told"))

        profiles = Generation(base).profiles if base else load_profiles(settings.profiles)
        intake = FeedIntake(build, profiles, options or IntakeOptions(), base, known)
        for entry in feed.entries(prefix, set_spec, since, progress):
            intake.take(entry)
        _check_intake(intake, build.report, url, is_first_harvest=not known.next_from)
        if not since:
            _withdraw_unlisted(intake, known, base, settings, force)
        _delete_released(build, base, intake, state, known, was_undone)
        keep_copies(build, base, profiles, known, whole=not since)

        _publish(build, base, intake, settings, url)
        known.prefix = prefix
        known.next_from = feed.next_from
        known.mark(build.store.open())
        states.save(folder, state)
    return build.report


def _index_to_update(build: Build, updating: bool) -> Index | None:
    """The live index if the harvest is an update, and None if it makes the first catalogue."""
    if updating:
        return build.live if isinstance(build.live, Index) else None
    if build.live and not build.live.manifest.sample:
        raise InputError(_("The catalogue was built as the harvest began. Run it again."))
    return None


def _check_intake(intake: FeedIntake, report: Report, url: str, is_first_harvest: bool) -> None:
    """Refuses a first harvest in which every record was rejected, and warns of entries that were set aside."""
    if is_first_harvest and report.rejected and not report.indexed:
        raise InputError(located(url, joined(notice("nothing_to_index"), " ", report.messages.rejections[0])))
    if intake.authorities:
        report.warn(url, notice("authorities_among_records", count=len(intake.authorities)))
    if intake.unknown_deletions:
        report.warn(url, notice("unharvested_deletions", count=intake.unknown_deletions))


def _withdraw_unlisted(
    intake: FeedIntake, known: FeedState, base: Index | None, settings: Settings, force: bool
) -> None:
    """Withdraws the identifiers that a list of everything no longer has. Too many are refused, unless forced."""
    unlisted = known.ids.keys() - intake.listed
    if base and not force:
        refuse_loss(len(unlisted), base.size, settings)
    for identifier in unlisted:
        intake.withdraw(identifier)


def _delete_released(
    build: Build, base: Index | None, intake: FeedIntake, state: State, known: FeedState, was_undone: bool
) -> None:
    """Deletes the records that no identifier of any feed stands for any longer."""
    released = set(intake.released)
    if was_undone:  # The rollback may have brought back records that earlier harvests deleted.
        released.update(known.withdrawn.values())
    for feed in state.feeds:
        released.difference_update(feed.ids.values())
    for record_id in released - intake.deletions:
        if record_id in build.spool.places or (base and has_title(base, record_id)):
            intake.delete(record_id)
            build.report.read += 1


def _publish(build: Build, base: Index | None, intake: FeedIntake, settings: Settings, url: str) -> None:
    if base:
        publish_changes(build, base, intake.deletions, skip_unchanged=True)  # A quiet night makes no generation.
    elif build.spool.places:
        publish_whole(build, settings.profiles, [], False)
    else:
        raise InputError(located(url, notice("nothing_to_index")))


def refuse_loss(lost: int, size: int, settings: Settings) -> None:
    """Raises `WouldShrink` if a repository has stopped listing a larger share of its records than settings allow."""
    if lost * 100 > size * settings.build.max_shrink_percent:
        loss = _("The repository no longer lists %(lost)s of the %(size)s records.", lost=lost, size=size)
        raise WouldShrink(loss, notice("force_publishes"))
