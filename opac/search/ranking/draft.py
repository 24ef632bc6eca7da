"""The state that the steps of ranking share: a plan in the making."""

from collections import defaultdict
from collections.abc import Sequence

from indexer.engine.query import Boost, Either, Query
from opac.search.ranking.boosts import PREFERRED
from opac.search.ranking.clauses import Clause, Translator
from opac.search.ranking.plan import SubjectRequest, having_all
from opac.search.ranking.tuning import Tuning
from opac.search.request.lookups import Lookups
from opac.search.request.model import Reading, Request

LONG = 5
"""A text is long from this many required words, or from one fewer in a sentence of two more."""


class Draft:
    """One way of taking a request: as plain words, or with the `understood` facets in place of their words."""

    def __init__(self, lookups: Lookups, tuning: Tuning, request: Request, understood: Sequence[Reading] = ()) -> None:
        self.lookups = lookups
        self.index = lookups.index
        self.tuning = tuning
        self.request = request
        self.fields = tuning.fields(request.field)
        self.understood = list(understood)
        self.readings = [*understood, *request.hints]

        translator = Translator(lookups, tuning, request, self.readings)
        self.clauses, self.excluded = translator.group(request.tree)
        self.tokens = [token for token in request.tokens if token not in translator.left_out]
        """The words that are left to be searched."""
        self.filters = _filters(understood)

        # The steps fill in what follows.
        self.title: Query | None = None
        """The records that have the whole text as a title."""
        self.named: Query | None = None
        """Those, and any others that the whole text names."""
        self.named_by_rest: Query | None = None
        self.matches_a_title = False
        """The text is a title that the catalogue has, or cites one."""
        self.is_citation = False
        """The text is a citation or a call number."""
        self.open_ended = False
        self.boosts: list[Query] = []
        self.subject: SubjectRequest | None = None

    def with_facets(self) -> "Draft":
        """A draft of the same request that reads facets in its words. It keeps what the whole text names."""
        other = Draft(self.lookups, self.tuning, self.request, self.request.understood)
        other.named = self.named
        other.matches_a_title = self.matches_a_title
        other.is_citation = self.is_citation
        return other

    @property
    def required(self) -> list[Clause]:
        """The clauses that a complete record has, each as often as it was typed."""
        return [clause for clause in self.clauses if clause.required]

    @property
    def terms(self) -> list[str]:
        """The terms of the words that are left to be searched."""
        return [term for token in self.tokens for term in token.terms]

    @property
    def is_long(self) -> bool:
        """Whether there are too many words to expect them all in one record."""
        required = len(self.required)
        return required >= LONG or (required == LONG - 1 and len(self.clauses) >= LONG + 2)

    @property
    def matching(self) -> Query:
        """The records that have every word and pass every filter."""
        return having_all(self.required, self.filters, self.excluded)

    def found(self, query: Query | None) -> Query | None:
        """The query if it finds a record, else None."""
        return query if query and self.index.count(query) else None


def _filters(understood: Sequence[Reading]) -> tuple[Query, ...]:
    """A query for each facet that must hold. Two types are a choice, but two years are the bounds of a period."""
    choices: dict[str, list[Query]] = defaultdict(list)
    for reading in understood:
        if reading.effect == "filter":
            facet = reading.filter.partition(":")[0]
            choices[reading.filter if facet == "year" else facet].append(reading.query)
    facets = (Boost(Either(tuple(queries), best=True), PREFERRED) for queries in choices.values())
    limits = (Boost(reading.limit, 1.0, constant=True) for reading in understood if reading.limit)
    return (*facets, *limits)
