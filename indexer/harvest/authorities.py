"""Takes a vocabulary over OAI-PMH. The harvest goes on where it stopped, and is published once it is whole."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path

from msgspec.structs import replace

from indexer.engine import open_store
from indexer.engine.manifest import Origin
from indexer.generations.changes.partial import changing
from indexer.generations.changes.rebuild import publish_whole, spool_sources
from indexer.generations.intake import vocabularies
from indexer.generations.runs.report import Progress, Report, quiet
from indexer.generations.state.damage import advising
from indexer.generations.state.unindexed import every_source
from indexer.harvest.concepts import Bookmark, HarvestedConcepts, open_concepts
from indexer.harvest.feed import Feed, FeedRecord
from indexer.harvest.run import refuse_loss
from indexer.harvest.transport import base_url, printable
from indexer.mapping.authorities import to_concept
from indexer.mapping.profile import Profile, load_profiles
from indexer.marc.flavour import flavour
from indexer.marc.reading import Rejection
from indexer.marc.record import MarcRecord, subfields
from indexer.settings.model import Settings
from indexer.support.errors import InputError
from indexer.support.i18n import _
from indexer.support.notices import Message, located, notice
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
    """Harvests a vocabulary, and publishes a generation with it if it has changed.

    `source` is a preset's name or a repository's address. The report counts authority records.
    """
    name, preset = _choose_preset(source, address, set_spec)
    store = open_store(folder, settings)
    report = Report()
    with advising(store):
        profiles = load_profiles(store.open().manifest.own_mapping)
    with open_concepts(folder, name) as harvested:
        feed = Feed(preset.url)
        preset = replace(preset, prefix=prefix or preset.prefix or feed.marc_prefix())
        harvester = _Harvester(feed, preset, harvested, profiles, report, strict, progress)
        for one_set in preset.sets:
            harvester.take_set(one_set, full)

        checksum = harvested.checksum(preset.sets)
        count = checksum[0]
        live = store.open()
        before = next((origin for origin in live.manifest.vocabularies if origin.name == name), Origin(name))
        if not count:
            raise InputError(" ".join([_("%(file)s: no term was found", file=preset.url), *report.rejections[:1]]))
        if not force:
            count_before = _harvested_count(before)
            refuse_loss(count_before - count, count_before, settings)
        credit_before = before.credit.rpartition(", ")[0]  # Without its date.
        credit = credit or credit_before or preset.credit
        if checksum == before.checksum and credit == credit_before:
            report.concepts = live.manifest.concepts
            report.records = live.size
            report.generation = live.name
            return report
        origin = Origin(name, checksum=checksum, credit=f"{credit}, {feed.now:%Y-%m-%d}" if credit else "")
        return _publish(folder, settings, vocabularies.Input(origin, harvested.concepts(preset.sets)), report, progress)


def _choose_preset(source: str, address: str, set_spec: str) -> tuple[str, Preset]:
    """The vocabulary's name in the catalogue, and where and how it is harvested."""
    name = source.lower()
    if preset := presets().get(name):
        preset = replace(preset, url=base_url(address or preset.url))
    elif "/" in source:
        preset = Preset(base_url(address or source))
        name = f"{base_url(source)} {set_spec}".strip()
    else:
        raise InputError(_("Give a repository’s address, or one of: %(names)s.", names=", ".join(presets())))
    return name, replace(preset, sets=(set_spec,)) if set_spec else preset


def _harvested_count(origin: Origin) -> int:
    """How many concepts a published vocabulary had, or 0 if it came from a file, whose checksum counts bytes."""
    return origin.checksum[0] if origin.checksum and not origin.path else 0


def _publish(folder: Path, settings: Settings, given: vocabularies.Input, taken: Report, progress: Progress) -> Report:
    """Indexes the catalogue again, by its own mapping, with this vocabulary. `taken` has the harvest's counts."""
    with changing(folder, settings, "reindex", [Path(given.origin.name)], progress) as build:
        assert build.live
        live, report = build.live, build.report
        report.include(taken)
        mapping = live.manifest.own_mapping
        spool_sources(build, every_source(live), live.manifest.records + live.manifest.withheld, load_profiles(mapping))
        others = [kept for kept in vocabularies.stored(live) if kept.origin.name != given.origin.name]
        publish_whole(build, mapping, [*others, given], live.manifest.sample)
    return report


@dataclass
class _Harvester:
    """Takes a repository's authority records into the store of concepts, a page at a time."""

    feed: Feed
    preset: Preset
    harvested: HarvestedConcepts
    profiles: dict[str, Profile]
    report: Report
    strict: bool
    progress: Progress

    def take_set(self, set_spec: str, full: bool) -> None:
        """Harvests one set from where it stood, or from its beginning if `full`."""
        mark = self._starting_bookmark(set_spec, full)

        def after_page(token: str) -> None:
            mark.token = token
            if token:
                self.harvested.save(set_spec, mark)
            self.progress("reading", self.report.read, 0)

        while True:
            if not mark.token:
                self._choose_period(mark)
            for entry in self.feed.entries(
                self.preset.prefix, set_spec, mark.since, quiet, mark.until, mark.token, after_page
            ):
                self._take(set_spec, entry, mark.round)
            if not mark.until:
                break
            mark.since, mark.token = mark.until, ""
            self.harvested.save(set_spec, mark)
        unlisted = self.harvested.remove_before(set_spec, mark.round)
        self.report.read += unlisted
        self.report.deleted += unlisted
        self.harvested.save(set_spec, Bookmark(mark.url, mark.prefix, since=mark.next_from, round=mark.round))

    def _starting_bookmark(self, set_spec: str, full: bool) -> Bookmark:
        """Where the last harvest of a set stopped, or the start of a new round if that does not apply."""
        mark = self.harvested.bookmark(set_spec)
        if not mark or full or (mark.url, mark.prefix) != (self.preset.url, self.preset.prefix):
            mark = Bookmark(self.preset.url, self.preset.prefix, round=mark.round + 1 if mark else 0)
        elif not self.feed.tells_deletions:
            self.report.warn(set_spec, notice("deletions_not_told"))
        mark.next_from = mark.next_from or self.feed.next_from
        return mark

    def _choose_period(self, mark: Bookmark) -> None:
        """Sets the dates of the next list: so many days if the preset says so, and the last one has no end."""
        assert mark.next_from
        start = mark.since or self.feed.earliest
        mark.until = None
        if start and self.preset.days and start < self.feed.now:
            end = start + timedelta(self.preset.days)
            if end < mark.next_from:
                mark.since, mark.until = start, end

    def _take(self, set_spec: str, entry: FeedRecord, round_number: int) -> None:
        """Stores, removes or rejects the concept of one entry."""
        report, where = self.report, printable(entry.identifier)
        reading = None if entry.deleted else entry.read()
        if isinstance(reading, Rejection):
            self._reject(set_spec, entry, round_number, reading.cause)
        elif reading is None or reading.record.label[5] == "d" or not self._is_wanted(reading.record):
            gone = self.harvested.remove(set_spec, entry.identifier)
            report.read += gone
            report.deleted += gone
        else:
            name, is_authority = flavour(reading.record)
            concept = to_concept(reading.record, name, self.profiles[name], where)
            if not concept or not (is_authority or reading.record.label[6] in "xyz"):
                self._reject(set_spec, entry, round_number, notice("not_an_authority"))
                return
            known = self.harvested.put(set_spec, entry.identifier, round_number, concept)
            report.read += 1
            report.replaced += known
            report.indexed += not known

    def _reject(self, set_spec: str, entry: FeedRecord, round_number: int, cause: Message) -> None:
        """Counts an entry as rejected. The earlier version of its concept stays."""
        where = printable(entry.identifier)
        if self.strict:
            raise InputError(located(where, cause))
        self.harvested.renew(set_spec, entry.identifier, round_number)
        self.report.reject(where, cause)

    def _is_wanted(self, record: MarcRecord) -> bool:
        """Whether the record passes the preset's `keep`: one of those subfields begins with the text given."""
        if not self.preset.keep:
            return True
        return any(
            text.strip().lower().startswith(start.lower())
            for place, start in self.preset.keep.items()
            for text in _texts_at(record, tag=place[:3], code=place[3:])
        )


def _texts_at(record: MarcRecord, tag: str, code: str) -> Iterator[str]:
    """The texts of a subfield, or of a control field if `code` is empty."""
    for field_tag, data in record.packed:
        if field_tag == tag:
            yield from (text for found, text in subfields(data) or [("", data)] if found == code)
