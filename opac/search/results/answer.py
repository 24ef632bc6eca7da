"""The answer to a search. These structures, encoded as they are, are the JSON of the search route."""

from msgspec import Struct, field


class Match(Struct):
    """One reason why a record was found."""

    kind: str
    """title, variant_title, uniform_title, form_title, toc, subject, reference, author, series, note,
    identifier, call_number, meaning or other."""
    text: str
    """The matching text; for a reference, the heading reached; empty for a title that is never shown."""
    page: str | None = None
    parents: list[str] = field(default_factory=list)
    """The chapters that hold a contents entry, outermost first."""
    volume: str | None = None
    anchor: str | None = None
    """The fragment that leads to the entry on the record page."""
    via: str | None = None
    """For a reference, the patron's own word."""
    basis: str | None = None
    """For `meaning`, what the text is: a `heading` shared with the best hits, the `record` that it resembles, or
    what in it is close to the `request`. A suggestion may also give the light word that it lacks (`words`), or the
    `author` or the `series` of a title that is not held."""


class Host(Struct):
    """The record whose copies hold a part: an article's issue, the first work of a bound volume."""

    id: str
    title: str
    isbn: str | None
    system_number: str


class Hit(Struct):
    id: str
    title: str
    year: int | None
    authors: list[str]
    type: str
    publication: str
    series: str
    has_toc: bool
    availability: list[str]
    """The statuses of all its copies."""
    call_number: str
    """That of the best copy within the search's filters, which `library` and `status` describe too."""
    cover: str | None
    isbn: str | None
    score: float
    missing: list[str]
    matches: list[Match]
    """The most telling first."""
    editions: int = 1
    """How many hits this one stands for, when they are grouped by work."""
    work: str = ""
    related: bool = False
    """It lacks some of the words, and is there for being on the same subject, or as a suggestion."""
    library: str = ""
    """The code of the best copy's branch."""
    status: str = ""
    """The best copy's status in the export, or empty if it is not known."""
    has_copies: bool = False
    system_number: str = ""
    """The library system's own number for the record, where it is not the id."""
    host: Host | None = None
    """For a part with no copy of its own, the record whose copy is given."""
    last_year: int | None = None
    """For a serial that ran beyond `year`: its last year, or 9999 if it goes on."""


class FacetValue(Struct, gc=False):
    value: str
    label: str
    count: int
    selected: bool = False


class Reference(Struct, frozen=True):
    """A cross-reference that the search followed."""

    source: str = field(name="from")
    target: str = field(name="to")
    kind: str = "see"
    """see, choose, translation, narrower, or identity for a person's other name."""


class WayOut(Struct):
    """A change to the search that finds something, or more."""

    kind: str
    """filter (drop the one in `name` and `value`), years, all_filters, or field (search the one in `value`)."""
    name: str
    value: str
    count: int
    params: list[tuple[str, str]]
    """The parameters of the changed search."""


class Understood(Struct):
    """Words that were read as a facet."""

    typed: str
    label: str
    filter: str
    """As `NAME:VALUE`. A period is `year:FIRST-LAST`, and may lack either."""
    preferred: bool = False
    """Its records come first, but the others are not left out."""
    without: str = ""
    """The query, less these words."""


class Heading(Struct):
    """A subject heading of the catalogue that is close to a question."""

    label: str
    count: int
    filter: str
    """The search parameter that finds its records."""


class Corrected(Struct):
    """The words that were searched in place of those typed."""

    typed: str = field(name="from")
    searched: str = field(name="to")


class Results(Struct):
    total: int
    hits: list[Hit]
    facets: dict[str, list[FacetValue]] = field(default_factory=dict)
    """The commonest values of each facet; `year` has every year, in order, and `audience` is in order of age."""
    references: list[Reference] = field(default_factory=list)
    suggestions: list[str] = field(default_factory=list)
    subjects: list[str] = field(default_factory=list)
    """The vocabulary's subjects that the query names or leads to, whether or not they head any record."""
    ways_out: list[WayOut] = field(default_factory=list)
    understood: list[Understood] = field(default_factory=list)
    abandoned: list[Understood] = field(default_factory=list)
    """What was read in the words and found nothing, so that they were searched as words."""
    related_total: int = 0
    """How many of `total` are related records. They come last."""
    headings: list[Heading] = field(default_factory=list)
    """With related records, for a question or when no record has every word."""
    corrected: Corrected | None = None
    """With `view=page`, the correction that was searched because nothing matched. Null for the words as typed."""
    also: list[Hit] = field(default_factory=list)
    """With `view=page`, up to five suggestions on the first page. Nothing counts them. Each has its reason as its
    first match."""
