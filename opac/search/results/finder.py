"""Runs a search in one generation of the catalogue, and gives its hits and facets."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from copy import copy
from dataclasses import replace
from functools import cache, partial
from operator import attrgetter
from typing import TYPE_CHECKING, Self

from indexer.engine.interface import MAX_PREFIX_TERMS, TooManyTerms
from indexer.engine.query import All, Answer, Bucket, Either, Found, Keys, Query, Range, Retrieval, Sort
from indexer.generations.state.generation import Generation
from indexer.mapping.card import decode_card
from indexer.schema import FACETS, column_key
from indexer.settings.codes import shipped_label
from indexer.settings.model import Settings
from indexer.support.i18n import _, language
from indexer.text.keys import QUALIFIER
from opac.search.ranking.blind import BlindIndex, BlindState, blind_tuning
from opac.search.ranking.plan import Plan, make_plan
from opac.search.ranking.tuning import Tuning
from opac.search.ranking.wider.related import Related, find_related
from opac.search.request.declarations import ORDERS
from opac.search.request.lookups import Lookups
from opac.search.request.state import BadRequest, SearchState
from opac.search.request.steps import read
from opac.search.results.answer import FacetValue, Hit, Reference, Results, Understood
from opac.search.results.explain import MAX_MATCHES, Explainer
from opac.search.results.highlight import Highlighter
from opac.search.results.likeness import Likeness

if TYPE_CHECKING:
    from indexer.mapping.description import Description
    from indexer.meaning.reader import Vectors

FACET_SIZE = 10
EVERY_VALUE = 10_000_000
_KEY = attrgetter("key")
_FACET_SIZES = {name: FACET_SIZE for name, facet in FACETS.items() if facet.listed} | {"year": 10_000}


class Finder:
    def __init__(
        self, generation: Generation, settings: Settings, tuning: Tuning | None = None, vectors: "Vectors | None" = None
    ) -> None:
        self.generation, self.index, self.settings = generation, generation.index, settings
        self.tuning, self.vectors = tuning or Tuning(settings.weights), vectors
        self.count, self.lookups = self.index.size, Lookups(self.index, settings)
        self.sample = self.index.manifest.sample
        self._blind = cache(partial(_blind_finder, generation, settings))

    def tuned(self, tuning: Tuning) -> Self:
        other = copy(self)
        other.tuning = tuning
        return other

    def as_on_the_page(self) -> Self:
        """With related records, unless a search says otherwise."""
        return self.tuned(replace(self.tuning, related=True))

    def _seeing(self, state: SearchState) -> "Finder":
        """For a blind search, one with no headings, references or vectors, whose text holds the headings."""
        return self._blind().tuned(blind_tuning(self.tuning)) if isinstance(state, BlindState) else self

    def plan(self, state: SearchState) -> Plan:
        return self._seeing(state)._plan(state)

    def _plan(self, state: SearchState) -> Plan:
        tuning = self.tuning
        if state.references == "off" or state.narrower == "on":
            references = tuning.references and state.references == "on"
            tuning = replace(tuning, references=references, narrower=state.narrower == "on")
        with limited():
            request = read(state.q, state.field, state.literal == "on", self.lookups)
            wanted = (state.related == "on" if state.related else tuning.related) and state.sort == "relevance"
            plan = make_plan(self.generation, self.lookups, tuning, request, wanted)
        if plan.topic:
            plan.related = cache(partial(find_related, self.lookups, tuning, self.vectors, plan.topic))
        return plan

    def find(self, state: SearchState, plan: Plan, facets: bool = True) -> tuple[Results, int]:
        """The results, and how many complete hits there are: on this page alone if others lack something."""
        with limited():
            answer, lacking = self.run(state, plan, _FACET_SIZES if facets else {}, state.size)
            explainer = Explainer(plan.clauses, roots=lacking)
            followed = (one for clause in plan.clauses for one in clause.followed if one.news)
            results = Results(
                answer.total,
                [_hit(found, explainer, plan) for found in answer.hits],
                {name: self._facet(state, name, buckets) for name, buckets in answer.facets.items()},
                list(dict.fromkeys(Reference(one.typed, one.compiled.target, one.kind) for one in followed)),
                subjects=list(dict.fromkeys(label for clause in plan.clauses for label in clause.subjects)),
                understood=self._understood(plan),
                abandoned=self._understood(plan.abandoned) if plan.abandoned else [],
            )
        if not (related := plan.related()):
            return results, sum(not hit.missing for hit in results.hits) if lacking else answer.total
        self._explain_related(state, plan, related, answer, results)
        return results, answer.total - results.related_total

    def _explain_related(
        self, state: SearchState, plan: Plan, related: Related, answer: Answer, results: Results
    ) -> None:
        results.related_total = self.related_total(state, plan, answer.total)
        for hit in (hit for hit in results.hits if hit.id not in related.scores):
            hit.missing = []
        wants_headings = state.page == 1 and (plan.open_ended or results.related_total == answer.total)
        listed = [
            (hit, found) for hit, found in zip(results.hits, answer.hits, strict=True) if hit.id in related.scores
        ]
        if not listed and not wants_headings:
            return
        likeness, explainer = Likeness(self.lookups, self.tuning, related), Explainer(plan.clauses)
        for hit, found in listed:
            card = decode_card(found.data)
            chapter = explainer.chapter(card, related.passages.get(card.id, 0))
            hit.related, hit.matches = True, [likeness.reason(card), *(hit.matches or chapter)][:MAX_MATCHES]
        if wants_headings:
            results.headings = likeness.headings(self.vectors, results.subjects, explainer.highlighter)

    def related_total(self, state: SearchState, plan: Plan, total: int) -> int:
        """How many of a search's hits are related records."""
        if not (related := plan.related()):
            return 0
        if state.group == "work":
            return total - self.total(plan.complete, state)
        return self.total(Keys("id", tuple(related.scores)), state) if state.filtered else len(related.scores)

    def _understood(self, plan: Plan) -> list[Understood]:
        """A word that may or may not name a type, such as `musique` in `musique baroque`, is shown only alone."""
        request, shown = plan.request, dict[str, Understood]()
        for reading in sorted(plan.understood, key=lambda reading: reading.tokens[0].start):
            name, _colon, value = reading.filter.partition(":")
            alone = all(clause.token in reading.tokens for clause in plan.required)
            if request and name and (reading.effect != "also" or alone or len(plan.understood) > 1):
                typed, label = request.typed(reading.tokens), self.facet_label(name, value)
                one = Understood(typed, label, reading.filter, reading.effect != "filter", request.without(reading))
                shown.setdefault(reading.filter, one)
        return list(shown.values())

    def run(self, state: SearchState, plan: Plan, facets: dict[str, int], limit: int) -> tuple[Answer, bool]:
        """The engine's answer, and whether it takes in records that lack something."""
        index = self._seeing(state).index

        def ask(query: Query, probes: tuple[Query, ...] = ()) -> Answer:
            query, collapse = _without_excluded(query, state), "work" if state.group == "work" else None
            return index.search(
                Retrieval(query, filters_of(state), _sort(state), state.offset, limit, facets, collapse, probes)
            )

        with limited():
            if related := plan.related():
                return ask(related.query, (Either(()), *(clause.query for clause in plan.required))), True
            if not plan.open_ended:
                answer = ask(plan.complete)
                # Filters never decide between the two, or a facet's counts would not be what its links find.
                if answer.total or not plan.rank_closest or (state.filtered and index.count(plan.complete)):
                    return answer, False
            assert plan.rank_closest
            return ask(
                plan.rank_closest(), (plan.named or Either(()), *(clause.query for clause in plan.required))
            ), True

    def narrowed(self, query: Query, state: SearchState) -> Query:
        """The query within the state's filters."""
        return All((_without_excluded(query, state), *filters_of(state).values())) if state.filtered else query

    def total(self, query: Query, state: SearchState) -> int:
        """How many hits the query gives within the state's filters, counted as its results page would."""
        collapse = "work" if state.group == "work" else None
        return self.index.search(Retrieval(self.narrowed(query, state), limit=0, collapse=collapse)).total

    def hits(self, query: Query, limit: int, sort: tuple[Sort, ...] = (), collapse: str | None = None) -> list[Hit]:
        """The first records of an engine query, unexplained."""
        answer = self.index.search(Retrieval(query, sort=sort, limit=limit, collapse=collapse))
        return [_hit(found) for found in answer.hits]

    def facet_values(self, state: SearchState, name: str) -> list[FacetValue]:
        answer, _partial = self.run(state, self.plan(state), {name: EVERY_VALUE}, 0)
        return self._facet(state, name, answer.facets[name])

    def record(self, record_id: str) -> "Description | None":
        source = self.generation.source(record_id)
        return self.generation.describe(source) if source else None

    def highlighter(self, state: SearchState) -> Highlighter:
        plan = self.plan(state)
        lacking = plan.rank_closest is not None and (plan.open_ended or not self.index.count(plan.complete))
        lacking = lacking or plan.topic is not None
        return Explainer(plan.clauses, roots=lacking).highlighter

    def label(self, table: str, code: str) -> str:
        own = self.settings.codes.get(table)
        return _(own[code]) if own and code in own else shipped_label(table, code, language.get())

    def facet_label(self, name: str, value: str) -> str:
        if name == "title_entry":
            return next((bucket.label for bucket in self.index.buckets(name, [value]).values()), value)
        if name == "year" and "-" in value:
            first, _dash, last = value.partition("-")
            return period_label(first, last)
        if name == "work":
            return next((hit.title for hit in self.hits(Keys(name, (value,)), 1)), value)
        table = FACETS[name].codes if name in FACETS else None
        return self.label(table, value) if table else value

    def _facet(self, state: SearchState, name: str, buckets: list[Bucket]) -> list[FacetValue]:
        if not buckets and not state.filters:
            return []
        if name == "year":
            return [FacetValue(bucket.key, bucket.key, bucket.count) for bucket in sorted(buckets, key=_KEY)]
        chosen = {column_key(name, value): value for facet, value in state.filters if facet == name}
        label = str if FACETS[name].keyed == "heading" and not FACETS[name].codes else partial(self.facet_label, name)
        values = [FacetValue(chosen.get(b.key, b.label), label(b.label), b.count, b.key in chosen) for b in buckets]
        for key in chosen.keys() - {bucket.key for bucket in buckets} if chosen else ():
            others = tuple(choice for choice in state.filters if choice[0] != name)
            alone = state.change(filters=(*others, (name, chosen[key])))
            count = self.run(alone, self.plan(alone), {}, 0)[0].total
            values.append(FacetValue(chosen[key], self.facet_label(name, chosen[key]), count, True))
        return values


def _blind_finder(generation: Generation, settings: Settings) -> Finder:
    return Finder(Generation(BlindIndex(generation.index)), settings)


def period_label(first: object, last: object) -> str:
    if not first:
        return _("until %(year)s", year=last) if last else ""
    if not last:
        return _("since %(year)s", year=first)
    return str(first) if first == last else f"{first}–{last}"


@contextmanager
def limited() -> Iterator[None]:
    try:
        yield
    except TooManyTerms as error:
        message = _(
            "“%(start)s*” stands for more than %(limit)s words. Type more of the word.",
            start=error.args[0],
            limit=MAX_PREFIX_TERMS,
        )
        raise BadRequest(message) from error


def _hit(found: Found, explainer: Explainer | None = None, plan: Plan | None = None) -> Hit:
    card, missing = decode_card(found.data), []
    if plan and found.probes and not found.probes[0]:
        missing = [clause.typed for clause, held in zip(plan.required, found.probes[1:], strict=True) if not held]
    return Hit(
        card.id, card.title, card.year, card.authors, card.type, card.publication, card.series,
        "toc" in card.fields or "part" in card.fields, card.availability, card.call_number, card.cover, card.isbn,
        round(found.score, 4), missing, explainer.matches(card) if explainer else [], found.collapsed, card.work,
    )  # fmt: skip


def _keys(choices: tuple[tuple[str, str], ...]) -> dict[str, Query]:
    keys = defaultdict(list)
    for name, value in choices:
        keys[name].append(column_key(name, value))
    return {name: _years(listed) if name == "year" else Keys(name, tuple(listed)) for name, listed in keys.items()}


def _years(values: list[str]) -> Query:
    """Each a year, or a period such as `1980-1989` or `2015-`."""
    periods = [value.partition("-") for value in values]
    return Either(tuple(Range("year", first, (last or "9999") if dash else first) for first, dash, last in periods))


def filters_of(state: SearchState) -> dict[str, Query]:
    filters = _keys(state.filters)
    if state.year_from is not None or state.year_to is not None:
        last = 9999 if state.year_to is None else state.year_to
        span = Range("year", f"{state.year_from or 0:04}", f"{last:04}")
        filters["year"] = All((filters["year"], span)) if "year" in filters else span
    return filters


def _without_excluded(query: Query, state: SearchState) -> Query:
    return All((query,), excluded=tuple(_keys(state.excludes).values())) if state.excludes else query


def _sort(state: SearchState) -> tuple[Sort, ...]:
    """With no words to rank by, a series comes in volume order and anything else newest first."""
    if state.sort == "relevance" and state.field == "call_number" and state.q:
        return (Sort("call_number"),)
    if state.sort != "relevance" or state.q:
        return ORDERS[state.sort].keys
    series = [value for name, value in state.filters if name == "series"]
    if len(series) == 1:
        return Sort("volume", prefix=column_key("series", series[0]) + QUALIFIER * 2), Sort("year")
    return ORDERS["date"].keys
