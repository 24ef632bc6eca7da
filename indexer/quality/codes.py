"""The library, location and status codes that a catalogue's copies carry, with how many carry each."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from msgspec import structs

from indexer.generations.state.generation import Generation
from indexer.generations.state.unindexed import every_source
from indexer.mapping.cleaning import split
from indexer.mapping.describe import Mapper
from indexer.mapping.profile import Hide, StatusRule
from indexer.mapping.systems import Layout
from indexer.settings.stored import StatusCode
from indexer.source import Source

_DATE = re.compile(r"\d{4}-?\d\d-?\d\d|\d\d/\d\d/\d{4}")


@dataclass
class Codes:
    """How many copies carry each code, and what each status code is taken to mean."""

    tables: defaultdict[str, Counter[str]] = field(default_factory=lambda: defaultdict(Counter))
    """By table of labels."""
    statuses: Counter[StatusCode] = field(default_factory=Counter)
    """As the library system writes them."""
    meanings: dict[StatusCode, str] = field(default_factory=dict)


def count_codes(generation: Generation) -> Codes:
    """Counts the codes on every copy of a generation, those that the library hides included."""
    profiles = {name: structs.replace(profile, hide=Hide()) for name, profile in generation.profiles.items()}
    found, mappers = Codes(), {name: Mapper(profile) for name, profile in profiles.items()}
    for source in every_source(generation.index):
        if not source.fields:  # Holdings that wait for their title.
            continue
        profile = profiles[source.profile]
        # The description takes most of the time, and says nothing of copies.
        kept = [one for one in source.fields if not "100" <= one[0] < "850" or one[0] in profile.copy_tags]
        source = structs.replace(source, fields=kept)
        copies = mappers[source.profile].describe(source).items
        for copy in copies:
            for table, code in (("library", copy.library), ("location", copy.location), ("availability", copy.status)):
                if code:
                    found.tables[table][code] += 1
        for status, meaning in _statuses(source, Layout(source, profile)) if copies else ():
            found.statuses[status] += 1
            found.meanings[status] = meaning
    return found


def _statuses(source: Source, layout: Layout) -> Iterator[tuple[StatusCode, str]]:
    for tag, data in layout.fields:
        for rule in layout.profile.fields.get(tag, ()):
            if rule.status and re.search(rule.match or "", data):
                deciding = _deciding(layout.profile.status.get(rule.status, ()), data)
                if deciding and not _DATE.search(deciding[1]):
                    yield StatusCode(source.profile, rule.status, *deciding[:2]), deciding[2]


def _deciding(rules: tuple[StatusRule, ...], data: str) -> tuple[str, str, str] | None:
    """The subfield and the text that settle a copy's status, and that status. If none does, the last rule's."""
    present = split(data)
    for rule in rules:
        for code, text in present:
            if code in rule.subfield and re.fullmatch(rule.match, text, re.IGNORECASE) and re.search(rule.when, data):
                return code, text, rule.code
    return next(((code, text, "unknown") for code, text in present if rules and code in rules[-1].subfield), None)
