"""Reads files of records into the spool, giving each record its id and accounting for every one."""

import hashlib
from collections.abc import Sequence
from pathlib import Path

from msgspec import Struct, field

from indexer.engine.interface import Index
from indexer.generations.building.build import Build
from indexer.generations.intake.holdings import set_aside
from indexer.generations.intake.lost_titles import lost_title
from indexer.generations.state.unindexed import has_title
from indexer.mapping.authorities import to_concept
from indexer.mapping.cleaning import has_text, split
from indexer.mapping.profile import Profile
from indexer.marc.files import read_records
from indexer.marc.flavour import flavour, is_holdings
from indexer.marc.reading import Place, Reading, ReadOptions, Rejection, spoken_place
from indexer.marc.record import MarcRecord, Packed, tagged
from indexer.source import Source
from indexer.support.errors import ConfigError, InputError, NoRecords, message_of
from indexer.support.i18n import _
from indexer.support.notices import Message, Notice, joined, located, notice
from indexer.text.words import words
from indexer.vocabulary.model import Concept

MAX_ID = 200
_CUT_SHORT = (notice("file_cut_short"), notice("archive_damaged"))


class IntakeOptions(Struct, frozen=True):
    """What the user says of a run's files, in place of what would be detected."""

    reading: ReadOptions = field(default_factory=ReadOptions)
    profile: str | None = None
    """Use this mapping profile for every record, where otherwise each record's flavour is detected."""
    strict: bool = False
    """Fail at the first record that cannot be read."""
    system: str | None = None
    """Read every record's copies in this system's layout."""
    whole: bool = False
    """Fail if a file is cut short, where otherwise only its last record is rejected."""


def _digest(text: str, size: int) -> str:
    return hashlib.blake2b(text.encode(), digest_size=size).hexdigest()


def title_identity(fields: Packed, profile: Profile) -> str:
    """What two records must share to count as the same title."""
    for tag, data in fields:
        if rule := profile.title_rules.get(tag):
            return "".join(words(" ".join(text for code, text in split(data) if code in rule.take)))
    return ""


def suffixed(number: str, identity: str) -> str:
    """The id of a record whose 001 is also another title's: that number, `~`, and a digest of `identity`."""
    return f"{number}~{_digest(identity, 4)}"


def control_number(record: MarcRecord) -> str:
    """The 001, made safe to be a key and a path: one line, no control character, not too long."""
    number = record.first("001")
    if "\x1f" in number:  # Some systems give 001 indicators and a subfield.
        number = number.partition("\x1f")[2][1:]
    if not number.isprintable():
        number = "".join(char for char in number if char.isprintable())
    number = number.strip()
    return number if len(number) <= MAX_ID else suffixed(number[: MAX_ID - 9], number)


def _is_only_an_id(record: MarcRecord, titles: Packed) -> bool:
    """Whether a record has no text in any data field, and asks for no deletion. Indexing it would blank a record."""
    for fields in (titles, record.packed):  # The title nearly always tells.
        for tag, data in fields:
            if tag >= "010" and has_text(data):
                return False
    return record.label[5] != "d"


def _where(place: Place, record_id: str) -> Notice:
    """A record's place in its file, then its id if it has one."""
    return joined(place.as_notice(), f" [{record_id}]") if record_id else place.as_notice()


class Intake:
    """Takes the records of a run's files into its build, and accounts for each in the report.

    It counts as if the catalogue were empty; an update then corrects `indexed` and `replaced`.
    """

    def __init__(
        self, build: Build, profiles: dict[str, Profile], options: IntakeOptions, base: Index | None = None
    ) -> None:
        if options.profile and options.profile not in profiles:
            raise ConfigError(f"--profile: {_('must be one of: %(allowed)s', allowed=', '.join(profiles))}")
        systems = sorted({name for profile in profiles.values() for name in profile.systems})
        if options.system and options.system not in systems:
            raise ConfigError(f"--system: {_('must be one of: %(allowed)s', allowed=', '.join(systems))}")
        self._build = build
        self._spool = build.spool
        self._report = build.report
        self._profiles = profiles
        self._options = options
        self._base = base
        self.deletions: set[str] = set()
        self.authorities: list[Concept] = []
        """Authority records that came among the others."""
        self._ids_without_content = 0
        self._last_title = ""

    def read(self, paths: Sequence[Path], may_be_empty: bool = False) -> None:
        """Take in every record of the files. With `may_be_empty`, a file with none is a warning, not an error."""
        sizes = [path.stat().st_size if path.is_file() else 0 for path in paths]
        from_sheets: list[Reading] = []  # They wait for one another, since two of them may fit one stored title.
        for place, path in enumerate(paths):

            def tell(done: int, before: int = sum(sizes[:place])) -> None:
                self._build.progress("reading", before + done, sum(sizes) if all(sizes) else 0)

            authorities_before = len(self.authorities)
            read_before = self._report.read
            bare_before = self._ids_without_content
            try:
                for item in read_records(path, self._options.reading, tell, self._build.settings.columns):
                    if isinstance(item, Rejection):
                        self._reject(item)
                    elif item.lines:
                        from_sheets.append(item)
                        self._account_for_sheet(item)
                    else:
                        self._take(item)
            except NoRecords as error:
                if not may_be_empty:
                    raise
                self._report.warn("", message_of(error))
            read = self._report.read - read_before
            if read and read == self._ids_without_content - bare_before:
                raise InputError(located(str(path), notice("ids_not_records")))
            if found := len(self.authorities) - authorities_before:
                self._report.warn(str(path), notice("authorities_among_records", count=found))
        if from_sheets:
            self._take_from_sheets(from_sheets)

    def _take_from_sheets(self, readings: list[Reading]) -> None:
        from indexer.generations.intake.sheet_titles import settled  # Slow to import, and seldom needed.

        for reading in settled(readings, self._build, self._base):
            self._take(reading)

    def _account_for_sheet(self, reading: Reading) -> None:
        self._report.add_columns(reading.columns)
        for remark in reading.remarks:
            self._report.warn(reading.place.file, remark)

    def _reject(self, rejection: Rejection) -> None:
        where = _where(rejection.place, rejection.id)
        if self._options.strict or (self._options.whole and rejection.cause in _CUT_SHORT):
            raise InputError(located(where, rejection.cause))
        report = self._report
        report.reject(where, rejection.cause)
        if rejection.data:
            self._build.rejects.parent.mkdir(exist_ok=True)
            with self._build.rejects.open("ab") as stream:
                stream.write(rejection.data)
            report.rejects_file = str(self._build.rejects)

    def _take(self, reading: Reading) -> None:
        record, report = reading.record, self._report
        if is_holdings(record.label, record.packed):
            set_aside(self._build, (record.label, record.packed), "marc21", self._last_title)
            for repair in reading.repairs:
                report.warn(reading.place.as_notice(), repair)
            return
        name, is_authority = (self._options.profile, False) if self._options.profile else flavour(record)
        profile = self._profiles[name]
        if is_authority and (concept := to_concept(record, name, profile, spoken_place(reading.place))):
            self.authorities.append(concept)
            return
        titles = tagged(record.packed, profile.title_rules)
        if _is_only_an_id(record, titles) and (number := control_number(record)):
            self._ids_without_content += 1
            cause = notice("id_without_content")
            self._reject(Rejection(reading.place, cause, b"", number))
            return
        source = Source(control_number(record), name, record.label, record.packed)
        if record.label[5] == "d" and source.id:
            report.read += 1
            suffixed_id = suffixed(source.id, self._identity(source))
            self.delete(suffixed_id if self._exists(suffixed_id) else source.id)
        else:
            self._take_title(source, reading, profile, titles)

    def _take_title(self, source: Source, reading: Reading, profile: Profile, titles: Packed) -> None:
        report = self._report
        notes: list[Message] = list(reading.repairs)
        for _tag, data in titles:
            if len(data) > 4:
                break
        else:
            notes.append(notice("no_title"))
        self._identify(source, notes)
        record_id = source.id
        if self._base and (loss := lost_title(self._base, source, self._profiles)):
            self._reject(Rejection(reading.place, loss, b"", record_id))
            return
        report.read += 1
        self._forget(record_id)
        if self._options.system and self._options.system in profile.systems:
            source.system = self._options.system
        if layout := self._build.keep(source, profile):
            if layout == "pmb" and layout not in report.layouts:
                report.warn("", notice("pmb_export"))
            report.layouts[layout] = report.layouts.get(layout, 0) + 1
        self._last_title = record_id
        self.deletions.discard(record_id)
        report.indexed += 1
        for note in notes:
            report.warn(_where(reading.place, record_id), note)

    def _identify(self, source: Source, notes: list[Message]) -> None:
        number = source.id
        if not number:
            # From the description alone, so that a loan or a new copy does not change the id.
            source.id = "x" + _digest(repr([field for field in source.fields if "010" <= field[0] < "800"]), 6)
            notes.append(notice("no_id"))
            if source.id in self._spool.places and self._spool.get(source.id).fields != source.fields:
                source.id = suffixed(source.id, repr(source.fields))
        elif number in self._spool.places and self._identity(self._spool.get(number)) != self._identity(source):
            source.id = suffixed(number, self._identity(source))
            notes.append(notice("shared_id", number=number))
        elif self._base:
            suffixed_id = suffixed(number, self._identity(source))
            if self._exists(suffixed_id):
                source.id = suffixed_id

    def _identity(self, source: Source) -> str:
        return title_identity(source.fields, self._profiles[source.profile])

    def delete(self, record_id: str) -> None:
        """Have the run delete a record, even one that it has just read."""
        self._forget(record_id)
        self.deletions.add(record_id)
        self._report.deleted += 1

    def _exists(self, record_id: str) -> bool:
        return record_id in self._spool.places or bool(self._base and has_title(self._base, record_id))

    def _forget(self, record_id: str) -> None:
        if self._spool.places.pop(record_id, None) is not None:
            self._report.indexed -= 1
            self._report.replaced += 1
