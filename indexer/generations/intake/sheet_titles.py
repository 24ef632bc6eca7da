"""Gives the titles of a run's spreadsheets the ids that the catalogue has for them, and their copies."""

from collections.abc import Collection, Iterator
from contextlib import suppress

from msgspec.structs import replace

from indexer.engine.interface import Index
from indexer.generations.building.build import Build
from indexer.generations.intake.sheet_matching import Facts, is_made_id, match
from indexer.generations.intake.sheet_merging import Merger
from indexer.generations.state.unindexed import every_source, has_title, stored_source
from indexer.marc.reading import Reading
from indexer.marc.record import DELIMITER, MarcRecord
from indexer.marc.tabulated import COPY_TAG, PRIVATE_TAG, to_record
from indexer.source import Source
from indexer.support.errors import Damaged
from indexer.support.notices import notice


def settled(readings: list[Reading], build: Build, base: Index | None) -> Iterator[Reading]:
    """One reading for each title of the sheets. In a partial update, `base` is the catalogue to lay them over."""
    facts = [_facts(reading) for reading in readings]
    matches = match(facts, _stored_facts(build, base), whole=base is None)
    given_out = set(matches.ids.values())
    titles: dict[tuple[str, str], list[Reading]] = {}  # By id and, for a new title, its key.
    for place, (reading, new) in enumerate(zip(readings, facts, strict=True)):
        if place in matches.ids:
            titles.setdefault((matches.ids[place], ""), []).append(reading)
        elif is_made_id(new.id) and new.id in given_out:  # Its id went to a title that has been corrected since.
            titles.setdefault((_free_id(new.id, given_out, base), f"+{new.title}"), []).append(reading)
        else:
            titles.setdefault((new.id, f"+{new.title}"), []).append(reading)
    barcodes = {barcode for new in facts for barcode in new.barcodes}
    # The titles that have an id come first, so that a new one with the same number does not take it.
    for (record_id, new_title), same in sorted(titles.items(), key=lambda item: bool(item[0][1])):
        reading = _joined(record_id, same)
        if base and not new_title and (old := _stored(record_id, build, base)):
            own = _facts(reading).barcodes
            others = Facts.of(old.id, "", old.fields).barcodes - own
            reading = _laid_over(old, reading, matches.is_resent, others & barcodes if matches.is_resent else set())
        yield reading


def _facts(reading: Reading) -> Facts:
    record = reading.record
    has_kind = any(line.first("type") for line in reading.lines)
    return Facts.of(record.first("001"), record.label[6:8] if has_kind else "", record.packed)


def _stored_facts(build: Build, base: Index | None) -> Iterator[Facts]:
    """The facts of the live UNIMARC titles. A whole import may be what repairs them, so it does without."""
    if not build.live or (build.live.manifest.sample and not base):
        return
    with suppress(*(() if base else (Damaged,))):
        for source in every_source(build.live):
            if source.profile == "unimarc" and source.fields and (base or source.id not in build.spool.places):
                has_kind = source.leader[6:8] != "am" or not is_made_id(source.id) or not _has_private_cells(source)
                yield Facts.of(source.id, source.leader[6:8] if has_kind else "", source.fields)


def _has_private_cells(source: Source) -> bool:
    """Whether a column was not understood, which may have been the one that told the kind of document."""
    return any(tag == PRIVATE_TAG for tag, _data in source.fields)


def _stored(record_id: str, build: Build, base: Index) -> Source | None:
    return build.spool.get(record_id) if record_id in build.spool.places else stored_source(base, record_id)


def _free_id(made: str, given_out: set[str], base: Index | None) -> str:
    rank = 2
    while f"{made}~{rank}" in given_out or (base and has_title(base, f"{made}~{rank}")):
        rank += 1
    return f"{made}~{rank}"


def _joined(record_id: str, readings: list[Reading]) -> Reading:
    """The readings of one title as one, under this id."""
    first = readings[0]
    if len(readings) == 1 and first.record.first("001") == record_id:
        return first
    lines = [line for reading in readings for line in reading.lines]
    repairs = tuple(repair for reading in readings for repair in reading.repairs)
    return Reading(to_record(record_id, lines), first.place, repairs, lines=lines)


def _laid_over(old: Source, reading: Reading, is_resent: bool, moved: Collection[str]) -> Reading:
    """The reading with what the catalogue knows of its title besides.

    A title that has its own number is described by whatever gave it that number: other rows only bring copies.
    """
    is_its_row = is_made_id(old.id) or any(line.first("id") for line in reading.lines)
    merger = Merger(old.fields, reading.record.packed, reading.lines, is_resent, moved)
    has_kind = is_its_row and any(line.first("type") for line in reading.lines)
    label = reading.record.label if has_kind else old.leader
    repairs = reading.repairs
    if any(tag == COPY_TAG for tag, _data in old.fields) and any(DELIMITER + "f" not in new for new in merger.added):
        repairs += (notice("copy_added_without_barcode"),)
    return replace(reading, record=MarcRecord(label, merger.fields(keep_description=not is_its_row)), repairs=repairs)
