"""A record as the API and `opac show --json` give it. These structures, encoded as they are, are its JSON."""

from msgspec import Struct

from indexer.mapping.description import Copy, Description, Entry, Identifier, Link, Statement


class TocEntry(Struct):
    """One line of a table of contents."""

    title: str
    page: str | None
    info: str | None
    url: str | None
    children: list["TocEntry"]


class Toc(Struct):
    """The table of contents of one volume."""

    volume: str | None
    entries: list[TocEntry]


class Contributor(Struct):
    name: str
    """The heading, in its preferred form: a value of the `author` facet."""
    roles: list[str]
    """Relator codes, or the cataloguer's own words."""
    main: bool
    """False for secondary responsibility: translators, illustrators, performers."""


class InSeries(Struct):
    title: str
    """A value of the `series` facet."""
    volume: str | None


class ComponentPart(Struct):
    """A work inside the record: a story, a track."""

    title: str
    responsibility: str
    authors: list[str]


class Record(Struct):
    """What the public may see of a record."""

    id: str
    title: str
    other_script_titles: list[str]
    responsibility: list[str]
    year: int | None
    type: str
    """A value of the `type` facet."""
    authors: list[str]
    """The main names, or failing those the secondary ones."""
    names: list[Contributor]
    variant_titles: list[str]
    uniform_titles: list[str]
    form_titles: list[str]
    languages: list[str]
    """Values of the `language` facet."""
    publication: list[str]
    description: list[Statement]
    """Edition, physical description, numbering, scale."""
    series: list[InSeries]
    summaries: list[str]
    notes: list[Statement]
    subjects: list[str]
    """Whole headings: values of the `heading` filter."""
    genres: list[str]
    toc: list[Toc]
    parts: list[ComponentPart]
    identifiers: list[Identifier]
    links: list[Link]
    items: list[Copy]


def _entry(entry: Entry) -> TocEntry:
    return TocEntry(entry.title, entry.page, entry.info, entry.url, [_entry(child) for child in entry.children])


def record_json(description: Description) -> Record:
    d = description
    return Record(
        id=d.id,
        title=d.title,
        other_script_titles=[title.text for title in d.titles[1:]],
        responsibility=d.responsibility,
        year=d.year,
        type=d.type,
        authors=d.authors,
        names=[Contributor(name.text, name.roles, name.main) for name in d.names],
        variant_titles=[title.text for title in d.variant_titles if not title.hidden],
        uniform_titles=[title.text for title in d.uniform_titles],
        form_titles=[title.text for title in d.form_titles],
        languages=d.facets.get("language", []),
        publication=[statement.text for statement in d.publication],
        description=d.areas,
        series=[InSeries(series.title, series.volume or None) for series in d.series],
        summaries=d.summaries,
        notes=d.notes,
        subjects=[heading.text for heading in d.subjects],
        genres=[heading.text for heading in d.genres],
        toc=[Toc(table.volume, [_entry(entry) for entry in table.entries]) for table in d.contents],
        parts=[ComponentPart(part.title, part.responsibility, part.authors) for part in d.parts],
        identifiers=d.identifiers,
        links=d.links,
        items=d.items,
    )
