"""Runs a profile's rules over a record's fields."""

import re
from collections.abc import Callable, Iterable
from functools import partial
from itertools import islice
from operator import itemgetter
from typing import Any, TypeVar

from msgspec import structs

from indexer.mapping import carriers, contents, copies, dates, details, headings, other_titles, ties, titles
from indexer.mapping.cleaning import split, unescaped
from indexer.mapping.description import Description, Heading, Name
from indexer.mapping.field import Field, Worksheet, meant_tag
from indexer.mapping.profile import Profile, Rule
from indexer.mapping.public import without_private_subfields
from indexer.mapping.resolve import Resolver
from indexer.mapping.systems import Layout
from indexer.marc.record import Packed, tag_by_tag, tagged
from indexer.settings.codes import role_kind
from indexer.source import Source
from indexer.text.keys import heading_key
from indexer.text.words import Memo

H = TypeVar("H", Name, Heading)

ROLES: dict[str, Callable[[Worksheet, Field], None]] = {
    "title": titles.title,
    "variant_title": other_titles.variant_title,
    "related_work": other_titles.related_work,
    "uniform_title": titles.other_title,
    "form_title": titles.other_title,
    "series": titles.series,
    "name": headings.name,
    "subject": headings.subject,
    "genre": headings.subject,
    "contents": contents.contents,
    "contents_note": contents.contents_note,
    "part": contents.part,
    "publication": details.statement,
    "area": details.statement,
    "note": details.statement,
    "class": details.statement,
    "summary": details.summary,
    "identifier": details.identifier,
    "number": details.number,
    "link": details.link,
    "cover": details.link,
    "relation": ties.relation,
    "with_note": ties.with_note,
    "agency": ties.agency,
    "item": copies.copy,
    "holdings": copies.holdings,
    "captions": copies.captions,
    "enumeration": copies.enumeration,
    "facet": details.facet,
    "type": details.document_type,
    "carrier": carriers.carrier,
    "year": dates.year,
    "span": dates.span,
    "added": details.added,
    "text": details.searched_text,
}
_CODED = ("facet", "type")
"""Roles whose `match` picks values out of each subfield, and is not a condition on the field."""
_INDEPENDENT = {"name", "subject", "genre", "publication", "area", "note", "class", "year", "related_work"}
"""Roles that only append to `_LISTS`, whatever the record's other fields say."""
_ONLY_SHOWN = ("area", "class")
"""Roles that a record's page shows, and that are not indexed."""
_LISTS = ("names", "subjects", "genres", "publication", "publishers", "areas", "notes", "classes", "years",
          "variant_titles")  # fmt: skip
_Additions = tuple[tuple[str, Any], ...]
"""What a field appends to `_LISTS`: each value after the name of its list."""
_NEVER_MET: _Additions = (("", None),)
_MAX_CACHED = 25_000
_Condition = Callable[[str], object] | None
_Step = tuple[Rule, Callable[[Worksheet, Field], None], _Condition, _Condition, _Condition]
_PAIRING = re.compile(r"\x1f6(?:([0-9]{3})-|a)([0-9]{2,})")


class Mapper:
    """Describes records by one profile: `Mapper(profile).describe(source)`.

    Most names, headings and notes recur through a catalogue, so what such a field adds is cached once it has been
    met twice.
    """

    def __init__(self, profile: Profile, resolver: Resolver | None = None, for_index: bool = False) -> None:
        """`for_index` passes over the fields that only a record's page shows."""
        self._profile = profile
        self._resolver = resolver
        self._for_index = for_index
        self._steps = {layout: Memo(partial(self._compiled, layout)) for layout in profile.layouts}
        system_tags = {tag for system in profile.systems.values() for tag in system.fields}
        skipped_tags = _tags_where(profile, lambda rule: rule.role in _ONLY_SHOWN) if for_index else set()
        self._wanted_tags = (profile.fields.keys() - skipped_tags) | system_tags | {profile.other_script}
        self._cacheable_tags = _tags_where(profile, lambda rule: rule.role in _INDEPENDENT and not rule.leader)
        self._cacheable_tags -= system_tags
        self._link_tags = {tag for tag, rules in profile.fields.items() if any(rule.role == "link" for rule in rules)}
        self._cache: dict[str, _Additions | None] = {}
        """By tag and data as one text, what a field adds. None for a field that has been met only once."""

    def describe(self, source: Source) -> Description:
        """What a record says, with its headings in their preferred forms if there is a resolver."""
        return self.describe_all([source])[0]

    def describe_all(self, sources: Iterable[Source]) -> list[Description]:
        """What each record says. They are read together, a tag at a time, which keeps its rules' code warm."""
        if len(self._cache) > _MAX_CACHED:
            self._shrink_cache()
        sheets, fields = [], []
        for source in sources:
            layout = Layout(source, self._profile)
            sheets.append(_worksheet(source, layout))
            fields.append([] if layout.suppressed else self._fields_to_read(layout))
        self._read_all(sheets, fields)
        for sheet in sheets:
            if sheet.added_tree:
                contents.replace_with_tree(sheet, sheet.added_tree, self._profile.layouts[sheet.layout])
            _finish(sheet, self._resolver)
        return [sheet.description for sheet in sheets]

    def _read_all(self, sheets: list[Worksheet], fields: list[Packed]) -> None:
        """Read each record's fields into its worksheet, from the cache where they are in it."""
        cache, cacheable_tags = self._cache, self._cacheable_tags
        for sheet, (tag, data) in tag_by_tag(sheets, fields):
            if "\x1f6" in data and (pairing := _PAIRING.search(data)):
                self._apply_paired(sheet, tag, data, pairing[2])
            elif tag not in cacheable_tags:
                self._apply(sheet, tag, data)
            elif (additions := cache.get(key := tag + data, _NEVER_MET)) is _NEVER_MET:
                self._apply(sheet, tag, data)
                cache[key] = None
            else:
                if additions is None:
                    additions = cache[key] = self._additions(tag, data)
                for name, value in additions:
                    getattr(sheet.description, name).append(value)

    def _apply_paired(self, sheet: Worksheet, tag: str, data: str, number: str) -> None:
        """Run the rules over a field that has a partner in another script, unless its number is 00."""
        tag, description = meant_tag(tag, data, self._profile), sheet.description
        before = len(description.names), len(description.subjects), len(description.genres)
        self._apply(sheet, tag, data)
        if int(number):
            _pair(description, before, sheet.partners, (tag, number))

    def _fields_to_read(self, layout: Layout) -> Packed:
        """The fields that some rule may read, each link with the notes that follow it."""
        fields = tagged(layout.fields, self._wanted_tags)
        for _tag, data in tagged(fields, self._link_tags)[1:]:
            if details.lacks_address(data):
                return details.with_link_notes_joined(fields, layout.profile)
        return fields

    def _shrink_cache(self) -> None:
        """Keep only the earliest of the fields that recurred."""
        recurring = filter(itemgetter(1), self._cache.items())
        self._cache = dict(islice(recurring, _MAX_CACHED // 2))

    def _apply(self, sheet: Worksheet, tag: str, stored_data: str) -> None:
        """Run a tag's rules over one field."""
        steps = self._steps[sheet.layout][tag]
        if not steps:
            return
        profile = self._profile.layouts[sheet.layout]
        data = without_private_subfields(tag, stored_data, profile)
        if data is None:
            return
        if "&" in data or "<U+" in data:
            data = unescaped(data)
        sheet.tag = tag
        subfields = split(data) if "\x1f" in data else []
        for rule, role, leader, when, match in steps:
            if (leader and not leader(sheet.kind)) or (when and not when(data)) or (match and not match(data)):
                continue
            role(sheet, Field(data, subfields, rule, profile))
            if rule.stop:
                break

    def _compiled(self, layout: str, tag: str) -> list[_Step]:
        """A tag's rules in a layout, each with its role and its conditions."""
        return [
            (
                rule,
                ROLES[rule.role],
                re.compile(rule.leader).match if rule.leader else None,
                re.compile(rule.when).match if rule.when else None,
                re.compile(rule.match).search if rule.match and rule.role not in _CODED else None,
            )
            for rule in self._profile.layouts[layout].fields.get(tag, ())
            if not (self._for_index and rule.role in _ONLY_SHOWN and not rule.stop)
        ]

    def _additions(self, tag: str, data: str) -> _Additions:
        """What a field adds to an empty description."""
        sheet = Worksheet(Description(""))
        self._apply(sheet, tag, data)
        return tuple([(name, value) for name in _LISTS for value in getattr(sheet.description, name)])


def _tags_where(profile: Profile, holds: Callable[[Rule], bool]) -> set[str]:
    """The tags whose every rule meets a condition."""
    return {tag for tag, rules in profile.fields.items() if all(map(holds, rules))}


def _worksheet(source: Source, layout: Layout) -> Worksheet:
    """The worksheet of a record whose fields are still to be read."""
    if layout.suppressed:  # Only the index of an earlier release holds one.
        return Worksheet(Description(source.id))
    description = Description(source.id, _leader_type(source.leader, layout.profile))
    description.system_number = layout.system_number()
    added_tree = source.added.tree if source.added else None
    return Worksheet(description, kind=source.leader[6:7] or " ", layout=layout.name, added_tree=added_tree)


def _leader_type(leader: str, profile: Profile) -> str:
    """The type of document by positions 6 and 7 of the leader, or by 6 alone."""
    return profile.types.get(leader[6:8]) or profile.types.get(leader[6:7]) or profile.types.get("", "other")


def describe(source: Source, profile: Profile, resolver: Resolver | None = None) -> Description:
    """What one record says. For many records, a `Mapper` is faster."""
    return Mapper(profile, resolver).describe(source)


def _pair(
    description: Description,
    before: tuple[int, int, int],
    partners: dict[tuple[str, str], Name | Heading],
    link: tuple[str, str],
) -> None:
    """Move a heading that was just added beside its partner, if it only repeats it in a second script."""
    lists: tuple[list[Any], ...] = description.names, description.subjects, description.genres
    for listed, size in zip(lists, before, strict=True):
        if len(listed) > size:
            partner = partners.setdefault(link, listed[-1])
            if partner is not listed[-1]:
                partner.original = listed.pop().text


def _finish(sheet: Worksheet, resolver: Resolver | None) -> None:
    """Settle what depends on the whole record: its year, its copies, its headings' forms, and repeats."""
    description = sheet.description
    dates.settle_years(description)
    if sheet.dates:
        description.added = min(sheet.dates)[1]
    if sheet.copies or sheet.runs:
        description.items = copies.shown_copies(sheet)
    if description.contents or description.parts:
        contents.number_entries(description)
    if resolver:
        resolver.resolve(description)
    for name in ("publication", "areas", "notes", "classes"):
        if len(statements := getattr(description, name)) > 1:
            setattr(description, name, list(dict.fromkeys(statements)))
    description.names = _authors_first(_distinct(description.names))
    description.subjects = _distinct(description.subjects)
    description.genres = _distinct(description.genres)
    for name, values in description.facets.items():
        if len(values) > 1:
            description.facets[name] = list(dict.fromkeys(values))


def _authors_first(names: list[Name]) -> list[Name]:
    """The names, with last those who only wrote a preface or the like. Beside another, they are no main author."""
    if len(names) < 2:
        return names
    accessory = [name for name in names if name.roles and all(role_kind(role) == "accessory" for role in name.roles)]
    if not accessory or len(accessory) == len(names):
        return names
    return [name for name in names if name not in accessory] + [structs.replace(n, main=False) for n in accessory]


def _distinct(listed: list[H]) -> list[H]:
    """The names or headings, with those that differ only in case or punctuation merged."""
    if len(listed) < 2:
        return listed
    kept: dict[str, H] = {}
    for heading in listed:
        first = kept.setdefault(key := heading_key(heading.text), heading)
        if first is not heading:
            kept[key] = first = structs.replace(first, entered=first.entered or heading.entered)
            if isinstance(first, Name):
                first.roles = list(dict.fromkeys(first.roles + heading.roles))
    return list(kept.values())
