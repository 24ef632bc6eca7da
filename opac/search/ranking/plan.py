"""A plan: the engine queries that answer a request. It is plain data; `steps` makes it and the searcher runs it."""

from dataclasses import dataclass, field
from functools import cached_property

from indexer.engine.query import All, Boost, Either, Query, Weighted
from opac.search.ranking.clauses import Clause
from opac.search.ranking.tuning import Tuning
from opac.search.request.model import Reading, Request


@dataclass(frozen=True)
class Frame:
    """What surrounds the words of a request: the facets read in it, and the records that it names outright."""

    filters: tuple[Query, ...] = ()
    """One for each facet that was read in the words. A record must pass them all."""
    named_by_all: Query | None = None
    """The records that the whole text names, as their title, citation or call number."""
    named_by_rest: Query | None = None
    """Those whose title is what remains once the asking and the facets are taken out."""

    @property
    def named(self) -> Query | None:
        """The records named in either way. They lack nothing, however the words were spaced."""
        return any_of(self.named_by_all, self.named_by_rest)

    def around(self, words: Query) -> Query:
        """The records that match `words` within the filters, together with the named records."""
        query = All((words, *self.filters)) if self.filters else words
        for named in (self.named_by_rest, self.named_by_all):
            if named:
                # Volumes in order keep their order, whatever their words score.
                query = Either((query, named), best=orders_volumes(named))
        return query


@dataclass(frozen=True)
class SubjectRequest:
    """A request that asks for a subject, as the search for related records needs it."""

    text: str
    """The words searched, as they were typed."""
    required: list[Clause]
    """The required clauses, each as often as it was typed."""
    heading: Query | None
    """The records under a heading that is the whole of the words."""
    open_ended: bool
    """Whether it is a question or a long text."""


@dataclass
class Plan:
    """The queries for one request."""

    tuning: Tuning
    clauses: list[Clause]
    """The things that a record may have or lack."""
    complete: Query
    """The records that lack nothing, ranked."""
    request: Request | None = None
    frame: Frame = Frame()
    boosts: tuple[Query, ...] = ()
    """What raises a record above others that have the same words."""
    excluded: tuple[Query, ...] = ()
    open_ended: bool = False
    """For a question or a long text, the closest records follow even when some records are complete."""
    subject: SubjectRequest | None = None
    """Set if the request is for a subject, and related records or suggestions may be wanted."""
    understood: list[Reading] = field(default_factory=list)
    """The facets that were read in the words."""
    abandoned: "Plan | None" = None
    """The plan that read facets in the words, if it found nothing and this one took its place."""
    branches: tuple[Query, ...] = ()
    """In a branch's own catalogue, that branch: it is there that a copy must have the status asked for."""

    @cached_property
    def required(self) -> list[Clause]:
        """The clauses that a complete record has, each once."""
        return list({clause.query: clause for clause in self.clauses if clause.required}.values())

    @property
    def matching(self) -> Query:
        """The records that have every word and pass the facets read. It counts faster than `complete`, its superset."""
        return having_all(self.required, (*self.frame.filters, *self.branches), self.excluded)

    def at_branches(self, query: Query) -> Query:
        """The query, naming the `branches`. Its scores do not change."""
        return All((query, *self.branches)) if self.branches else query

    @property
    def has_closest(self) -> bool:
        """Whether a record can have some of the required clauses and lack others."""
        return len(self.required) > 1


def having_all(clauses: list[Clause], filters: tuple[Query, ...], excluded: tuple[Query, ...]) -> Query:
    """The records that have every clause and pass every filter. It is for counting: its scores mean nothing."""
    return All((*(clause.query for clause in clauses), *filters), excluded=excluded)


def any_of(*queries: Query | None, best: bool = False) -> Query | None:
    """The records of any of the queries given, or None if none is given."""
    given = tuple(query for query in queries if query)
    if len(given) > 1:
        return Either(given, best)
    return given[0] if given else None


def orders_volumes(query: Query) -> bool:
    """Whether a query's scores put the volumes of a series in order."""
    match query:
        case Boost(query=inner):
            return orders_volumes(inner)
        case All(required=parts) | Either(queries=parts):
            return any(map(orders_volumes, parts))
        case Weighted(column="sequence"):
            return True
    return False
