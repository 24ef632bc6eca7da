"""The query model. Terms and keys are already analysed."""

from msgspec import Struct, field

Weights = tuple[tuple[str, float], ...]
"""The fields to search, each with its weight."""


class Word(Struct, frozen=True):
    """A term in any of the fields, scored by BM25F."""

    term: str
    fields: Weights
    variants: float = 0.0
    """What another form of the word (see `text.stems`) counts for; 0 matches the term alone."""
    relatives: float = 0.0
    """What a French word of the same root counts for, outside English records."""


class Prefix(Struct, frozen=True):
    """The terms that begin this way, scored together as one word."""

    start: str
    fields: Weights


class Phrase(Struct, frozen=True):
    """Terms within one value of one field: in order and adjacent, or within `window` of the first."""

    terms: tuple[str, ...]
    fields: Weights
    variants: float = 0.0
    window: int = 0


class Keys(Struct, frozen=True):
    """Records with one of these keys in a column. Scores 1."""

    column: str
    keys: tuple[str, ...]


class Weighted(Struct, frozen=True):
    """Records with one of these keys in a column, each scoring the most that its keys are worth."""

    column: str
    scores: tuple[tuple[str, float], ...]


class Range(Struct, frozen=True):
    """Records with a key from `low` to `high`, both included. Scores 1."""

    column: str
    low: str = ""
    high: str = "\U0010ffff"

    @classmethod
    def starting(cls, column: str, prefix: str) -> "Range":
        """The range of the keys that begin with a prefix."""
        return cls(column, prefix, prefix + "\U0010ffff")


class Everything(Struct, frozen=True):
    """Every record. Scores 0."""


class All(Struct, frozen=True):
    """Every `required` query and no `excluded` one. Scores add up, those of `optional` queries too."""

    required: tuple["Query", ...]
    optional: tuple["Query", ...] = ()
    excluded: tuple["Query", ...] = ()


class Either(Struct, frozen=True):
    """At least one of the queries; none matches nothing. Scores add up, or only the `best` counts."""

    queries: tuple["Query", ...]
    best: bool = False


class Boost(Struct, frozen=True):
    """Multiplies the query's scores, or with `constant` replaces them."""

    query: "Query"
    factor: float
    constant: bool = False


Query = Word | Prefix | Phrase | Keys | Weighted | Range | Everything | All | Either | Boost


class Sort(Struct, frozen=True):
    """An order by each record's first key in a column, among those with the prefix. Records without one come last."""

    column: str
    descending: bool = False
    prefix: str = ""


GLANCE = -1
"""As a facet's size: one value at most, which an engine may stop counting once it has two records."""


class Retrieval(Struct, frozen=True):
    """What is asked of an index: a query, with the page, order and facets wanted."""

    query: Query
    filters: dict[str, Query] = field(default_factory=dict)
    """By column. A column's facet is counted without its own filter, so that its other values show."""
    sort: tuple[Sort, ...] = ()
    """Empty means by score."""
    offset: int = 0
    limit: int = 20
    facets: dict[str, int] = field(default_factory=dict)
    """How many of its commonest values to count for each column, or `GLANCE`."""
    collapse: str | None = None
    """A column with one key a record: only the first hit of each key is kept, and keys are counted."""
    probes: tuple[Query, ...] = ()
    """Queries to try on each returned hit."""
    sources: bool = False
    """Return each hit's source in place of its card."""
    ids: bool = False
    """Return each hit's id in place of its card."""


class Found(Struct):
    """One hit: its card, source or id, its score, which probes it fits, and how many hits it stands for."""

    data: bytes
    score: float
    probes: tuple[bool, ...] = ()
    collapsed: int = 1


class Bucket(Struct, frozen=True, gc=False):
    """One value of a column, and how many records hold it."""

    key: str
    label: str
    count: int


class Answer(Struct):
    """What an index answers to a `Retrieval`."""

    total: int
    hits: list[Found]
    facets: dict[str, list[Bucket]]
    """By falling count, then by key."""
