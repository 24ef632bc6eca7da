"""The list of records that one search gives. Whatever shows, counts or downloads them asks the same `Listing`."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import TYPE_CHECKING

from indexer.engine.interface import MAX_PREFIX_TERMS, TooManyTerms
from indexer.engine.query import Answer, Boost, Either, Keys, Query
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
LAST = 1e-7
"""Scales the scores of the closest records so that they follow the related ones."""


class Listing:
    """A search with its plan. The closest and the related records are worked out once, when first needed.

    | view   | related | The list                                                                        |
    |--------|---------|---------------------------------------------------------------------------------|
    | `page` | off     | The results: the records that lack nothing                                      |
    | `page` | on      | The wider search: the results, then the related records, then the closest ones  |
    | none   | off     | The results, then the closest records for a question or if there is no result   |
    | none   | on      | The same, with the related records in place of the closest ones if there are any |
    """

    def __init__(self, lookups: Lookups, state: SearchState, plan: Plan, vectors: "Vectors | None") -> None:
        self.lookups = lookups
        self.index = lookups.index
        self.state = state
        self.plan = plan
        self.vectors = vectors
        self.typed: str | None = None
        """What the patron typed, if `state` holds a correction of it."""
        self.spellings: list[str] | None = None
        """The corrections to offer, if they have been looked for already."""

    @property
    def is_results(self) -> bool:
        """Whether the list is that of the results page: the records that answer the whole request, and no other."""
        return self.plan.tuning.view == "page" and not self.plan.tuning.related

    @cached_property
    def has_results(self) -> bool:
        """Whether some record answers the whole request, whatever the search's own filters."""
        return bool(self.index.count(self.plan.complete))

    @cached_property
    def related(self) -> Related | None:
        """The related records, if the list has them."""
        return find_related(self.lookups, self.plan, self.vectors)

    @cached_property
    def takes_in_closest(self) -> bool:
        """Whether the closest records follow: for a question, or when no record is complete.

        Filters never decide it, or a facet's counts would not be what its links find.
        """
        return not self.is_results and self.plan.has_closest and (self.plan.open_ended or not self.has_results)

    @property
    def is_wider(self) -> bool:
        """Whether the list takes in records that lack something."""
        return self.related is not None or self.takes_in_closest

    @cached_property
    def _closest(self) -> Query:
        return closest_query(self.lookups, self.plan)

    @property
    def query(self) -> Query:
        """The list's records, ranked, before the search's own filters."""
        if self.related and self.plan.tuning.view == "page" and self.takes_in_closest:
            wider: Query = Either((self.related.query, Boost(self._closest, LAST)), best=True)
        elif self.related:
            wider = self.related.query
        elif self.takes_in_closest:
            wider = self._closest
        else:
            return self.plan.complete
        return self.plan.at_branches(wider)

    def fetch(self, limit: int, facets: dict[str, int] | None = None, state: SearchState | None = None) -> Answer:
        """The engine's answer. `state` asks for the same list with other filters, or from another page.

        In a wider list, each hit comes with probes: whether it was named outright, then whether it has each word.
        """
        plan = self.plan

        def ask(query: Query, probes: tuple[Query, ...] = ()) -> Answer:
            return self.index.search(narrowing.retrieval(query, state or self.state, limit, facets or {}, probes))

        with within_limits():
            if not self.related and (self.is_results or not plan.open_ended):
                answer = ask(plan.complete)
                if answer.total:
                    self.has_results = True  # Known now, without counting again.
                if not self.takes_in_closest:
                    return answer
            named = None if self.related else plan.frame.named
            return ask(self.query, (named or NOTHING, *(clause.query for clause in plan.required)))

    def related_total(self) -> int:
        """How many of the list's hits are related records."""
        if not self.related:
            return 0
        if self.state.group == "work":
            with_related = narrowing.total(self.index, self.related.query, self.state)
            return with_related - narrowing.total(self.index, self.plan.complete, self.state)
        if self.state.filtered:
            return narrowing.total(self.index, Keys("id", tuple(self.related.scores)), self.state)
        return len(self.related.scores)

    def highlighter(self) -> Highlighter:
        """Recognises the searched words in a text, with their roots if the list may have been found by those."""
        may_have_related = self.plan.tuning.related and self.plan.subject is not None
        return Explainer(self.plan.clauses, roots=self.takes_in_closest or may_have_related).highlighter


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
