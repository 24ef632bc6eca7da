"""The list of records that one search gives. Whatever shows, counts or downloads them asks the same `Listing`."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import TYPE_CHECKING

from indexer.engine.interface import MAX_PREFIX_TERMS, TooManyTerms
from indexer.engine.query import Answer, Either, Keys, Query
from indexer.support.i18n import _
from opac.search.ranking.plan import Plan
from opac.search.ranking.wider.closest import closest_query
from opac.search.ranking.wider.related import Related, find_related
from opac.search.request.lookups import Lookups
from opac.search.request.state import BadRequest, SearchState
from opac.search.results import narrowing
from opac.search.results.explain import Explainer
from opac.search.results.highlight import Highlighter

if TYPE_CHECKING:
    from indexer.meaning.reader import Vectors

NOTHING = Either(())


class Listing:
    """A search with its plan. The closest and the related records are worked out once, when first needed."""

    def __init__(self, lookups: Lookups, state: SearchState, plan: Plan, vectors: "Vectors | None") -> None:
        self.lookups = lookups
        self.index = lookups.index
        self.state = state
        self.plan = plan
        self.vectors = vectors

    @cached_property
    def related(self) -> Related | None:
        """The related records, if the list has them."""
        return find_related(self.lookups, self.plan, self.vectors)

    @cached_property
    def takes_in_closest(self) -> bool:
        """Whether the closest records follow: for a question, or when no record is complete.

        Filters never decide it, or a facet's counts would not be what its links find.
        """
        return self.plan.has_closest and (self.plan.open_ended or not self.index.count(self.plan.complete))

    @property
    def is_wider(self) -> bool:
        """Whether the list takes in records that lack something."""
        return self.related is not None or self.takes_in_closest

    @cached_property
    def _closest(self) -> Query:
        return closest_query(self.lookups, self.plan)

    def fetch(self, limit: int, facets: dict[str, int] | None = None, state: SearchState | None = None) -> Answer:
        """The engine's answer. `state` asks for the same list with other filters, or from another page.

        In a wider list, each hit comes with probes: whether it was named outright, then whether it has each word.
        """
        plan = self.plan

        def ask(query: Query, named: Query | None = None) -> Answer:
            probes = (named, *(clause.query for clause in plan.required)) if named else ()
            return self.index.search(narrowing.retrieval(query, state or self.state, limit, facets or {}, probes))

        with within_limits():
            if self.related:
                return ask(self.related.query, NOTHING)
            if not plan.open_ended:
                answer = ask(plan.complete)
                if answer.total:
                    self.takes_in_closest = False  # Known now, without counting again.
                if not self.takes_in_closest:
                    return answer
            return ask(self._closest, plan.frame.named or NOTHING)

    def related_total(self, total: int) -> int:
        """How many of the list's `total` hits are related records."""
        if not self.related:
            return 0
        if self.state.group == "work":
            return total - narrowing.total(self.index, self.plan.complete, self.state)
        if self.state.filtered:
            return narrowing.total(self.index, Keys("id", tuple(self.related.scores)), self.state)
        return len(self.related.scores)

    def highlighter(self) -> Highlighter:
        """Recognises the searched words in a text, with their roots if the list may have been found by those."""
        return Explainer(self.plan.clauses, roots=self.takes_in_closest or self.plan.subject is not None).highlighter


@contextmanager
def within_limits() -> Iterator[None]:
    """Turns the engine's refusal of too short a truncation into a message for the patron."""
    try:
        yield
    except TooManyTerms as error:
        message = _(
            "“%(start)s*” stands for more than %(limit)s words. Type more of the word.",
            start=error.args[0],
            limit=MAX_PREFIX_TERMS,
        )
        raise BadRequest(message) from error
