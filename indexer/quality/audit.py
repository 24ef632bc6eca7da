"""One pass over a generation's records."""

from collections import defaultdict
from collections.abc import Collection, Iterator

from msgspec import Struct, structs

from indexer.generations.state.generation import Generation
from indexer.mapping.describe import Mapper
from indexer.mapping.description import Description, Heading, Name
from indexer.quality import fields
from indexer.quality.non_fiction import lacking_a_subject
from indexer.quality.similar import Editions, variants
from indexer.settings.quality_rules import HOUSEKEEPING, RULES, Finding
from indexer.source import Source, decode_source
from indexer.support.i18n import N_, _
from indexer.text.words import Memo

_FREE_TERMS = {"unimarc": "610", "marc21": "653"}
_UNUSED_ROLES = {"note", "summary", "item", "link", "cover", "contents", "contents_note", "part", "relation", "class"}
_KINDS = {"name": N_("names"), "subject": N_("subjects"), "genre": N_("genres"), "title": N_("titles")}
_MIN_COVERAGE = 0.5
"""A vocabulary that knows less of a kind of heading was not meant to control it."""


class Audit(Struct):
    """What the quality rules found in a catalogue."""

    records: int
    findings: dict[str, list[Finding]]
    """By rule, for every rule that is on."""
    unjudged: list[str]
    """Kinds of heading that the vocabulary knows too little for `unknown_heading` to apply."""

    def counts(self, housekeeping: bool) -> dict[str, int]:
        """The number of findings of each rule that has some: those of housekeeping, or those that hurt patrons."""
        found = self.findings.items()
        return {name: len(listed) for name, listed in found if listed and (name in HOUSEKEEPING) == housekeeping}

    @property
    def caveat(self) -> str:
        """A sentence that names the kinds of heading left unjudged, or nothing."""
        if not self.unjudged:
            return ""
        kinds = ", ".join(_(label) for kind, label in _KINDS.items() if kind in self.unjudged)
        return _("Unknown headings are not listed where the vocabulary knows under half: %(kinds)s.", kinds=kinds)


def audit(generation: Generation, off: Collection[str] = ()) -> Audit:
    """Applies to every record of a generation the rules that are not `off`."""
    auditor = _Auditor(generation)
    findings: dict[str, list[Finding]] = {name: [] for name in RULES if name not in off}
    for rule, finding in auditor.run():
        if rule in findings:
            findings[rule].append(finding)
    return Audit(generation.index.size, findings, auditor.unjudged if "unknown_heading" in findings else [])


class _Auditor:
    """Judges each record as it comes, then the headings of all of them together."""

    def __init__(self, generation: Generation) -> None:
        self._generation, self._editions = generation, Editions()
        self._mappers = {name: Mapper(profile, generation.resolver) for name, profile in generation.profiles.items()}
        self._read = {
            name: {tag for tag, rules in profile.fields.items() if any(r.role not in _UNUSED_ROLES for r in rules)}
            - {_FREE_TERMS.get(name)}
            for name, profile in generation.profiles.items()
        }
        self._lacking_a_subject = lacking_a_subject(generation)
        self.unjudged: list[str] = []
        self._uses: dict[str, dict[str, list[Finding]]] = defaultdict(lambda: defaultdict(list))
        """For each kind of heading, the records that use each form."""

    def run(self) -> Iterator[tuple[str, Finding]]:
        """Each finding, after the name of its rule."""
        for source in map(decode_source, self._generation.index.sources()):
            yield from self._record(source)
        for kind, uses in self._uses.items():
            yield from self._forms(kind, uses)

    def _record(self, source: Source) -> Iterator[tuple[str, Finding]]:
        read = self._read[source.profile]
        needed = structs.replace(source, fields=[field for field in source.fields if field[0] in read])
        record = self._mappers[source.profile].describe(needed)
        here = Finding(record.id, record.title)
        faults = list(fields.any_flavour(source.fields, source.profile))
        if source.profile == "unimarc":
            faults += fields.unimarc(source.fields)
        for rule, tag, found in faults:
            yield rule, Finding(here.record, here.title, tag, found)
        if not record.title:
            yield "no_title", here
        if record.id in self._lacking_a_subject:
            yield "no_subject", here
        if not record.year:
            yield "no_year", here
        if source.leader[6:7] == "a" and not record.facets.get("language"):
            yield "no_language", here
        if earlier_id := self._editions.earlier(record, fields.medium(source.fields, source.profile)):
            yield "duplicate_record", structs.replace(here, other=earlier_id)
        headings: list[Name | Heading] = [*record.names, *record.subjects, *record.genres]
        for heading in headings:
            if heading.entered:
                yield "rejected_heading", structs.replace(here, found=heading.entered, other=heading.text)
        for kind, form in dict.fromkeys(_forms_in(record)):
            self._uses[kind][form].append(here)

    def _forms(self, kind: str, uses: dict[str, list[Finding]]) -> Iterator[tuple[str, Finding]]:
        resolver = None if kind == "series" else self._generation.resolver
        asked = "subject" if kind == "genre" else kind
        known: Memo[str, bool] = Memo(lambda form: bool(resolver and resolver.by_text(form, asked)), len(uses) + 1)
        counts = {form: len(records) for form, records in uses.items()}
        if sum(count for form, count in counts.items() if known[form]) >= _MIN_COVERAGE * sum(counts.values()):
            for form in sorted(form for form in uses if not known[form]):
                yield from (("unknown_heading", structs.replace(here, found=form)) for here in uses[form])
        elif kind in _KINDS:
            self.unjudged.append(kind)
        rule = "similar_series" if kind == "series" else "similar_headings"
        for form, model in sorted(variants(counts, known.__getitem__, names=kind == "name").items()):
            yield from ((rule, structs.replace(here, found=form, other=model)) for here in uses[form])


def _forms_in(record: Description) -> Iterator[tuple[str, str]]:
    """The kind and form of a record's headings, without subdivisions, which vocabularies seldom list."""
    yield from (("name", name.text) for name in record.names)
    yield from ((heading.kind, heading.elements[0]) for heading in record.subjects)
    yield from (("genre", heading.elements[0]) for heading in record.genres)
    yield from (("series", series.title) for series in record.series)
