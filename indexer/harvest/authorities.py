"""Takes a vocabulary over OAI-PMH. The harvest goes on where it stopped, and is published once it is whole."""

from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path

from msgspec.structs import replace

from indexer.engine import open_store
from indexer.engine.manifest import Origin
from indexer.generations.building.build import running
from indexer.generations.changes.rebuild import publish_whole, spool_sources
from indexer.generations.intake import vocabularies
from indexer.generations.runs.report import MAX_WARNINGS, Progress, Report, quiet
from indexer.generations.state.damage import advising
from indexer.generations.state.unindexed import every_source
from indexer.harvest.feed import Feed, FeedRecord
from indexer.harvest.terms import Bookmark, Terms, opened
from indexer.harvest.transport import base_url, printable
from indexer.mapping.authorities import to_concept
from indexer.mapping.profile import Profile, load_profiles
from indexer.marc.flavour import flavour
from indexer.marc.reading import Rejection
from indexer.marc.record import MarcRecord, subfields
from indexer.settings.model import Settings
from indexer.support.errors import InputError, WouldShrink
from indexer.support.i18n import _
from indexer.vocabulary.presets import Preset, presets


def harvest_authorities(
    folder: Path,
    source: str,
    settings: Settings,
    *,
    address: str = "",
    prefix: str = "",
    set_spec: str = "",
    credit: str = "",
    full: bool = False,
    force: bool = False,
    strict: bool = False,
    progress: Progress = quiet,
) -> Report:
    """`source` is a preset's name or a repository's address. The report counts authority records."""
    if preset := presets().get(name := source.lower()):
        url = base_url(address or preset.url)
    elif "/" not in source:
        raise InputError(_("Give a repository’s address, or one of: %(names)s.", names=", ".join(presets())))
    else:
        preset, url = Preset(source), base_url(address or source)
        name = f"{base_url(source)} {set_spec}".strip()
    preset = replace(preset, url=url, sets=(set_spec,) if set_spec else preset.sets)
    store, report = open_store(folder, settings), Report()
    with advising(store):
        profiles = load_profiles(store.open().manifest.own_mapping)
    with opened(folder, name) as terms:
        feed = Feed(url)
        prefix = prefix or preset.prefix or feed.marc_prefix()
        harvester = _Harvester(feed, replace(preset, prefix=prefix), terms, profiles, report, strict, progress)
        for part in preset.sets:
            harvester.take_set(part, full)
        checksum, live = terms.checksum(preset.sets), store.open()
        before = next((origin for origin in live.manifest.vocabularies if origin.name == name), Origin(name))
        if not checksum[0]:
            raise InputError(" ".join([_("%(file)s: no term was found", file=url), *report.rejections[:1]]))
        had = before.checksum[0] if before.checksum and not before.path else 0
        if not force and (had - checksum[0]) * 100 > had * settings.build.max_shrink_percent:
            loss = _(
                "The repository no longer lists %(lost)s of the %(size)s records.", lost=had - checksum[0], size=had
            )
            raise WouldShrink(loss, _("Nothing was changed; --force publishes it all the same."))
        credit = credit or before.credit.rpartition(", ")[0] or preset.credit
        if (checksum, credit) == (before.checksum, before.credit.rpartition(", ")[0]):
            report.concepts, report.records, report.generation = live.manifest.concepts, live.size, live.name
            return report
        origin = Origin(name, checksum=checksum, credit=credit and f"{credit}, {feed.now:%Y-%m-%d}")
        return _publish(folder, settings, vocabularies.Input(origin, terms.concepts(preset.sets)), report, progress)


def _publish(folder: Path, settings: Settings, given: vocabularies.Input, taken: Report, progress: Progress) -> Report:
    """As a reindex, but by the catalogue's own mapping."""
    with running(folder, settings, "reindex", [Path(given.origin.name)], progress) as build:
        assert build.live
        live, report = build.live, build.report
        for name in ("read", "indexed", "replaced", "deleted", "rejected", "rejections", "warnings", "warning_count"):
            setattr(report, name, getattr(taken, name))
        mapping = live.manifest.own_mapping
        spool_sources(build, every_source(live), live.manifest.records + live.manifest.withheld, load_profiles(mapping))
        others = [kept for kept in vocabularies.stored(live) if kept.origin.name != given.origin.name]
        publish_whole(build, mapping, [*others, given], live.manifest.sample)
    return report


@dataclass
class _Harvester:
    feed: Feed
    preset: Preset
    terms: Terms
    profiles: dict[str, Profile]
    report: Report
    strict: bool
    progress: Progress

    def take_set(self, part: str, full: bool) -> None:
        feed, preset, mark = self.feed, self.preset, self.terms.bookmark(part)
        if not mark or full or (mark.url, mark.prefix) != (preset.url, preset.prefix):
            mark = Bookmark(preset.url, preset.prefix, round=mark.round + 1 if mark else 0)
        elif not feed.tells_deletions:
            self.report.warn(part, _("this repository does not tell of deletions; --full finds them"))
        mark.next_from = mark.next_from or feed.next_from

        def turn(token: str) -> None:
            mark.token = token
            if token:
                self.terms.save(part, mark)
            self.progress("reading", self.report.read, 0)

        while True:
            if not mark.token:
                start = mark.since or feed.earliest
                end = start + timedelta(preset.days) if start and preset.days and start < feed.now else None
                mark.since, mark.until = (start, end) if end and end < mark.next_from else (mark.since, None)
            for entry in feed.entries(preset.prefix, part, mark.since, quiet, mark.until, mark.token, turn):
                self._take(part, entry, mark.round)
            if not mark.until:
                break
            mark.since, mark.token = mark.until, ""
            self.terms.save(part, mark)
        unlisted = self.terms.remove_before(part, mark.round)
        self.report.read += unlisted
        self.report.deleted += unlisted
        self.terms.save(part, Bookmark(mark.url, mark.prefix, since=mark.next_from, round=mark.round))

    def _take(self, part: str, entry: FeedRecord, number: int) -> None:
        report, where = self.report, printable(entry.identifier)
        item = None if entry.deleted else entry.read()
        if isinstance(item, Rejection):
            self._reject(part, entry, number, item.cause)
        elif item is None or item.record.label[5] == "d" or not self._is_wanted(item.record):
            gone = self.terms.remove(part, entry.identifier)
            report.read += gone
            report.deleted += gone
        else:
            name, is_authority = flavour(item.record)
            concept = to_concept(item.record, name, self.profiles[name], where)
            if not concept or not (is_authority or item.record.label[6] in "xyz"):
                self._reject(part, entry, number, _("this is not an authority record with a heading"))
                return
            known = self.terms.put(part, entry.identifier, number, concept)
            report.read += 1
            report.replaced += known
            report.indexed += not known

    def _reject(self, part: str, entry: FeedRecord, number: int, cause: str) -> None:
        """Its earlier version stays."""
        report, where = self.report, printable(entry.identifier)
        if self.strict:
            raise InputError(f"{where}: {cause}")
        self.terms.renew(part, entry.identifier, number)
        report.read += 1
        report.rejected += 1
        report.warn(where, _("rejected: %(cause)s", cause=cause))
        if len(report.rejections) < MAX_WARNINGS:
            report.rejections.append(f"{where}: {cause}")

    def _is_wanted(self, record: MarcRecord) -> bool:
        return not self.preset.keep or any(
            text.strip().lower().startswith(start.lower())
            for place, start in self.preset.keep.items()
            for tag, data in record.packed
            if tag == place[:3]
            for code, text in subfields(data) or [("", data)]
            if code == place[3:]
        )
