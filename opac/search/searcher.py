"""Runs searches in one generation of the catalogue."""

import hashlib
from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import replace
from typing import TYPE_CHECKING, Self

from indexer.engine.query import Boost, Keys, Query, Sort
from indexer.generations.state.generation import Generation
from indexer.settings.model import Settings
from opac.search.help.spelling import Speller, clear_correction
from opac.search.help.suggestions import suggestions
from opac.search.help.ways_out import ways_out
from opac.search.local.references import SeeReference
from opac.search.ranking.plan import Plan
from opac.search.ranking.steps import make_plan
from opac.search.ranking.tuning import Tuning
from opac.search.request.lookups import Lookups
from opac.search.request.state import SearchState
from opac.search.results import narrowing
from opac.search.results.answer import Corrected, FacetValue, Hit, Reference, Results
from opac.search.results.copies import required_keys
from opac.search.results.explain import Explainer
from opac.search.results.facets import EVERY_VALUE, USUAL_FACETS, Labels, facet_values, understood_facets
from opac.search.results.hits import explained_hits, plain_hits
from opac.search.results.likeness import Likeness
from opac.search.results.listing import Listing, within_limits

if TYPE_CHECKING:
    from indexer.mapping.description import Description
    from indexer.meaning.reader import Vectors


class Searcher:
    """Searches one generation with one tuning. It never changes, so threads may share it.

    results = searcher.search(SearchState("étoile de mer"))
    """

    def __init__(self, generation: Generation, settings: Settings, tuning: Tuning | None = None) -> None:
        self.generation = generation
        self.index = generation.index
        self.settings = settings
        self.tuning = tuning or Tuning(settings.weights)
        self.lookups = Lookups(generation, settings)
        self.labels = Labels(self.index, settings)
        self.vectors: Vectors | None = None
        self.count = self.index.size
        self.sample = self.index.manifest.sample

    def tuned(self, tuning: Tuning) -> Self:
        """The same searcher with another tuning."""
        other = copy(self)
        other.tuning = tuning
        return other

    def with_vectors(self, vectors: "Vectors | None") -> Self:
        """The same searcher, finding related records by their meaning too."""
        other = copy(self)
        other.vectors = vectors
        return other

    def with_references(self, references: Sequence[SeeReference]) -> Self:
        """The same searcher, following these accepted references too."""
        if not references:
            return self
        digest = hashlib.blake2b(repr((self.tuning.accepted, references)).encode(), digest_size=8).hexdigest()
        other = self.tuned(replace(self.tuning, accepted=digest))
        other.lookups = self.lookups.with_references(references)
        return other

    def with_lookups(self, lookups: Lookups) -> Self:
        """The same searcher, over the part of the catalogue that `Lookups.within` gave."""
        other = copy(self)
        other.lookups = lookups
        other.generation = lookups.generation
        other.index = lookups.index
        other.count = lookups.index.size
        return other

    def as_on_the_page(self, wider: bool = False) -> Self:
        """The same searcher, giving the page's results, or its wider search, unless a search says otherwise."""
        return self.tuned(replace(self.tuning, view="page", related=wider))

    def plan(self, state: SearchState) -> Plan:
        """The queries for a search's words."""
        with within_limits():
            plan = make_plan(self.lookups, self.tuning, state)
        if self.lookups.scope and (codes := required_keys(self.lookups.scope, "library")):
            plan.branches = (Boost(Keys("library", tuple(sorted(codes))), 0),)
            plan.complete = plan.at_branches(plan.complete)
        return plan

    def listing(self, state: SearchState) -> Listing:
        """The list of records that a search gives, planned but not yet fetched.

        On the page, when nothing matches and one correction is clear, it is the list of the corrected search.
        """
        listing = Listing(self.lookups, state, self.plan(state), self.vectors)
        with within_limits():
            if listing.plan.tuning.view != "page" or state.literal == "on" or listing.has_results:
                return listing
            # Filters play no part in it, or a facet's counts would not be what its links find.
            corrections = Speller(self.lookups, self.tuning, state.unfiltered(), listing.plan).corrections()
        if correction := clear_correction(corrections):
            corrected = replace(state, q=correction.q)
            listing = Listing(self.lookups, corrected, self.plan(corrected), self.vectors)
            listing.typed = state.q
        elif not state.filtered:
            listing.spellings = [one.q for one in corrections]
        return listing

    def search(self, state: SearchState, facets: Iterable[str] | bool = True, explain: bool = True) -> Results:
        """One page of a search's hits with their reasons, its facets, and help if it finds little.

        `facets` names those to count, or says all or none. Without `explain`, there are no reasons and no help.
        """
        return self.results(self.listing(state), facets, explain)

    def results(self, listing: Listing, facets: Iterable[str] | bool = True, explain: bool = True) -> Results:
        """Like `search`, for a search that is already planned."""
        state, plan = listing.state, listing.plan
        with within_limits():
            answer = listing.fetch(state.size, _facet_sizes(facets))
            likeness = Likeness(self.lookups, plan.tuning, listing.related) if listing.related else None
            results = Results(
                total=answer.total,
                hits=explained_hits(listing, answer, likeness, explain),
                facets={name: facet_values(listing, self.labels, name, found) for name, found in answer.facets.items()},
                references=_followed_references(plan),
                subjects=list(dict.fromkeys(label for clause in plan.clauses for label in clause.subjects)),
                understood=understood_facets(plan, self.labels),
                abandoned=understood_facets(plan.abandoned, self.labels),
                related_total=listing.related_total(),
                corrected=Corrected(listing.typed, state.q) if listing.typed else None,
            )
            if explain and state.page == 1:
                self._add_help(listing, results, likeness)
        return results

    def _add_help(self, listing: Listing, results: Results, likeness: Likeness | None) -> None:
        """Headings, ways out, spellings and suggestions, for a search that finds little."""
        state, plan = listing.state, listing.plan
        complete = _complete_hits(listing, results)
        if likeness and (plan.open_ended or not complete):
            results.headings = likeness.headings(self.vectors, results.subjects, Explainer(plan.clauses).highlighter)
        if not state.size:
            return
        results.ways_out = ways_out(listing, self.tuning, complete)
        if not complete and all(way.kind == "field" for way in results.ways_out):
            results.suggestions = self._spellings(listing)
        if listing.is_results and self.settings.search.suggestions:
            results.also = suggestions(listing, results.total)

    def _spellings(self, listing: Listing) -> list[str]:
        """The corrections to offer for a search that no record answers in full."""
        if listing.spellings is not None:
            return listing.spellings
        return [one.q for one in Speller(self.lookups, self.tuning, listing.state, listing.plan).corrections()]

    def facet_values(self, state: SearchState, name: str) -> list[FacetValue]:
        """Every value of one facet among a search's hits."""
        listing = self.listing(state)
        return facet_values(listing, self.labels, name, listing.fetch(0, {name: EVERY_VALUE}).facets[name])

    def hits(self, query: Query, limit: int, sort: tuple[Sort, ...] = (), collapse: str | None = None) -> list[Hit]:
        """The first records of an engine query, unexplained."""
        return plain_hits(self.generation, query, limit, sort, collapse)

    def record(self, record_id: str) -> "Description | None":
        """The public record with this id, if there is one."""
        source = self.generation.source(record_id)
        return self.generation.describe(source) if source else None

    def label(self, table: str, code: str) -> str:
        """The words for a code, such as a status or a language."""
        return self.labels.of_code(table, code)

    def facet_label(self, name: str, value: str) -> str:
        """The words for a facet's value."""
        return self.labels.of_value(name, value)


def _facet_sizes(facets: Iterable[str] | bool) -> dict[str, int]:
    """How many values to count of each facet that is wanted."""
    if isinstance(facets, bool):
        return USUAL_FACETS if facets else {}
    return {name: USUAL_FACETS[name] for name in facets}


def _followed_references(plan: Plan) -> list[Reference]:
    """The references that the patron needs to be told of, each once."""
    followed = (one for clause in plan.clauses for one in clause.followed if one.is_news)
    return list(dict.fromkeys(Reference(one.typed, one.compiled.target, one.kind) for one in followed))


def _complete_hits(listing: Listing, results: Results) -> int:
    """How many hits lack nothing. In a program's list of closest records, only those of this page are counted."""
    if listing.takes_in_closest and listing.plan.tuning.view == "page":
        return narrowing.total(listing.index, listing.plan.complete, listing.state)
    if listing.takes_in_closest and not listing.related:
        return sum(not hit.missing for hit in results.hits)
    return results.total - results.related_total
