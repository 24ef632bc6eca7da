"""What a record says, whatever its MARC flavour. Text is NFC, without non-sort or direction marks.

A `label` is an English phrase from the profile, translated where it is shown. Programs go by a `code`.
"""

from collections.abc import Iterator

from msgspec import Struct, field

SUBDIVISION = " -- "
STILL_PUBLISHED = 9999
"""The last year of a serial that goes on."""


class Title(Struct):
    """A title of any kind, in the forms that display, filing and matching need."""

    text: str
    filing: str
    """The text without its leading article."""
    proper: str
    """The title alone: no subtitle, part, language or date."""
    label: str = ""
    hidden: bool = False
    """Searchable, but never shown to the public (517)."""
    browse: bool = True
    work: str = ""
    """What its editions have in common: the title alone, with the number and name of its part."""
    volume: int | None = None
    """The number of its part."""
    subtitles: list[str] = field(default_factory=list)
    introduction: str = ""
    """The cataloguer's own words for what it is, shown in place of the label."""
    author: str = ""
    """For a related work, whose it is."""


class Entry(Struct):
    """One line of a table of contents."""

    title: str
    page: str | None = None
    info: str | None = None
    url: str | None = None
    """http(s) only."""
    children: list["Entry"] = field(default_factory=list)
    number: int = 0
    """Rank in the whole record, from 1: the entry's anchor is `#toc-NUMBER`."""
    level: int = 0
    """As coded, from 0. Levels get skipped, so this may exceed the depth in the tree."""
    work: bool = False
    """A work that the document contains, as opposed to a chapter."""


class Contents(Struct):
    """The table of contents of one volume."""

    volume: str | None = None
    entries: list[Entry] = field(default_factory=list)
    label: str = ""
    """Introductory words generated from the indicators, such as "Contains"."""

    def walk(self) -> Iterator[tuple[Entry, tuple[Entry, ...]]]:
        """Every entry in reading order, with its ancestors."""
        stack: list[tuple[Entry, tuple[Entry, ...]]] = [(entry, ()) for entry in reversed(self.entries)]
        while stack:
            entry, parents = stack.pop()
            yield entry, parents
            stack.extend((child, (*parents, entry)) for child in reversed(entry.children))


class Part(Struct):
    """A component part (464)."""

    title: str
    responsibility: str = ""
    authors: list[str] = field(default_factory=list)
    number: int = 0
    """Continues the numbers of the contents entries, with the same kind of anchor."""
    tie: "Relation | None" = None
    """The link to its own record, if the field gives a number."""


class Name(Struct):
    """A person or a body that is responsible for the document."""

    text: str
    """The heading, in its preferred form: a value of the `author` facet."""
    roles: list[str] = field(default_factory=list)
    """Codes of the `role` table, or the cataloguer's own words."""
    main: bool = True
    """False for secondary responsibility: translators, illustrators, performers."""
    links: list[str] = field(default_factory=list)
    entered: str = ""
    """The form in the record, when the vocabulary replaced it."""
    original: str = ""
    """The same in its original script."""
    resolved: bool = False
    corporate: bool = False
    """A body or a meeting: its rule takes the `body` marks."""


class Heading(Struct):
    """A subject or genre heading: an entry element and its subdivisions, in their preferred forms."""

    elements: list[str]
    links: list[list[str]] = field(default_factory=list)
    """Authority numbers of each element."""
    entered: str = ""
    """The form in the record, when the vocabulary replaced it."""
    original: str = ""
    """The same in its original script."""
    kind: str = "subject"
    """What the entry element is: subject, name or title."""

    resolved: bool = False
    text: str = ""
    """The whole heading: a value of the `heading` filter."""

    def __post_init__(self) -> None:
        self.text = SUBDIVISION.join(self.elements)


class Series(Struct):
    """A series or a set that the document belongs to, with its number there."""

    title: str
    """A value of the `series` facet."""
    filing: str
    volume: str = ""
    label: str = ""
    code: str = ""
    """`collection` for a publisher's, `set` for a work in several volumes."""


class Statement(Struct, frozen=True):
    """Labelled text: an ISBD area, a note, a classification number."""

    label: str
    text: str
    code: str = ""
    """`edition` for an edition statement."""


class Identifier(Struct):
    """A standard number, such as an ISBN."""

    label: str
    value: str
    qualifier: str = ""
    wrong: bool = False
    """Printed on the item but erroneous or cancelled."""
    code: str = ""
    """`isbn`, `issn` or `ean`, if it is one."""


class Link(Struct):
    """A web address that the record gives."""

    url: str
    """http(s) only."""
    text: str = ""
    label: str = ""


class Relation(Struct):
    """Another record: a translation, another medium, an earlier title."""

    label: str
    title: str
    author: str = ""
    numbers: list[str] = field(default_factory=list)
    """Record numbers, ISBNs and ISSNs that may identify it in this catalogue."""
    code: str = ""
    """`host` for the document that this one is part of, `part` for the reverse, `bound` for one in the same volume."""
    proper: str = ""
    """Its title alone, without an issue or pages."""
    place: str = ""
    """Where in a host: the issue and the pages."""


class Copy(Struct):
    """One physical copy of a title or, for a serial, the run held in one place."""

    library: str = ""
    """A code of the `library` table."""
    location: str = ""
    """A code of the `location` table."""
    call_number: str = ""
    status: str = ""
    """A code of the `availability` table, or empty when the record does not say."""
    due: str = ""
    holdings: str = ""
    """The volumes or the years held."""
    note: str = ""
    """For the public."""


class Description(Struct):
    """All that the mapping makes of one record."""

    id: str
    type: str = "other"
    """A code of the `type` table."""
    titles: list[Title] = field(default_factory=list)
    """The title, then the same in other scripts."""
    responsibility: list[str] = field(default_factory=list)
    year: int | None = None
    years: list[tuple[int, int]] = field(default_factory=list)
    """Every candidate, after its rule's rank. `year` is the first of the lowest rank."""
    last_year: int | None = None
    """For a serial that ran beyond its first `year`: its last, or `STILL_PUBLISHED`."""
    added: str = ""
    """When the library acquired or catalogued it, as YYYY-MM-DD."""
    variant_titles: list[Title] = field(default_factory=list)
    uniform_titles: list[Title] = field(default_factory=list)
    form_titles: list[Title] = field(default_factory=list)
    names: list[Name] = field(default_factory=list)
    publication: list[Statement] = field(default_factory=list)
    publishers: list[str] = field(default_factory=list)
    areas: list[Statement] = field(default_factory=list)
    """Edition, physical description, numbering, scale."""
    series: list[Series] = field(default_factory=list)
    summaries: list[str] = field(default_factory=list)
    notes: list[Statement] = field(default_factory=list)
    contents: list[Contents] = field(default_factory=list)
    parts: list[Part] = field(default_factory=list)
    subjects: list[Heading] = field(default_factory=list)
    genres: list[Heading] = field(default_factory=list)
    classes: list[Statement] = field(default_factory=list)
    identifiers: list[Identifier] = field(default_factory=list)
    numbers: list[str] = field(default_factory=list)
    """Numbers by which other records may link to this one."""
    links: list[Link] = field(default_factory=list)
    cover: str | None = None
    relations: list[Relation] = field(default_factory=list)
    ties: list[Relation] = field(default_factory=list)
    """Its links to hosts, parts and bound works, those with a number and no title included."""
    items: list[Copy] = field(default_factory=list)
    """Its copies, under the name that they have in JSON."""
    facets: dict[str, list[str]] = field(default_factory=dict)
    """Coded values by facet name: `language`, `original_language`, `audience`..."""
    texts: dict[str, list[str]] = field(default_factory=dict)
    """What rules add to index fields, by field."""
    system_number: str = ""
    """The library system's own number for the record, where it is kept apart from the 001."""

    @property
    def title(self) -> str:
        """The main title, or an empty text."""
        return self.titles[0].text if self.titles else ""

    @property
    def authors(self) -> list[str]:
        """The main names, or failing those the secondary ones."""
        return [name.text for name in self.names if name.main] or [name.text for name in self.names]

    def contents_entries(self) -> list[Entry]:
        """The entries of all its tables of contents, in reading order."""
        return [entry for table in self.contents for entry, _parents in table.walk()]

    def standard_numbers(self, *codes: str) -> list[str]:
        """The identifiers with these codes, but for the wrong ones."""
        return [number.value for number in self.identifiers if number.code in codes and not number.wrong]
