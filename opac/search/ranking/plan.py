"""From a request to the queries that are run."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby, takewhile

from indexer.engine.query import All, Boost, Bucket, Either, Everything, Keys, Query, Weighted, Word
from indexer.generations.state.generation import Generation
from indexer.text.tables import ARTICLES
from opac.search.ranking import known_items
from opac.search.ranking.boosts import PREFERRED, accent_boosts, number_boosts, subject_boosts, whole_heading
from opac.search.ranking.clauses import Clause, Translator, conjunction
from opac.search.ranking.tuning import Tuning
from opac.search.ranking.wider.closest import closest
from opac.search.ranking.wider.feedback import topical
from opac.search.ranking.wider.related import FEW_WORDS, Related, Topic
from opac.search.request.dates import newest_first
from opac.search.request.lookups import Lookups
from opac.search.request.model import Reading, Request

LONG = 5
"""From this many required words, or four in a sentence of seven, the closest records always follow."""
_MAX_NAME = 4


@dataclass
class Plan:
    clauses: list[Clause]
    complete: Query
    """The records that lack nothing."""
    rank_closest: Callable[[], Query] | None = None
    """Makes the query for those, then the records that lack something. None if there is only one thing to lack."""
    open_ended: bool = False
    """A question or a long text: the closest records follow even when some are complete."""
    named: Query | None = None
    """The records that the request names outright, as by a whole title. They lack nothing, however it was spaced."""
    request: Request | None = None
    understood: list[Reading] = field(default_factory=list)
    abandoned: "Plan | None" = None
    """The plan that read facets in the words, if it found nothing."""
    topic: Topic | None = None
    """If related records are wanted, and the request is for a subject."""
    related: Callable[[], Related | None] = lambda: None

    @cached_property
    def required(self) -> list[Clause]:
        return list({clause.query: clause for clause in self.clauses if clause.required}.values())


def make_plan(generation: Generation, known: Lookups, tuning: Tuning, request: Request, related: bool = False) -> Plan:
    return _Planner(generation, known, tuning, request, related).plan() if request.q else Plan([], Everything())


def _either(*queries: Query | None, best: bool = False) -> Query | None:
    given = tuple(filter(None, queries))
    return Either(given, best) if len(given) > 1 else next(iter(given), None)


class _Words:
    """The clauses of a request, once some readings have taken their words."""

    def __init__(self, planner: "_Planner", understood: list[Reading]) -> None:
        request, self.readings = planner.request, [*understood, *planner.request.hints]
        everyday = planner.lookups.phrasebook.everyday
        self.translator = Translator(planner.generation, planner.tuning, request, self.readings, everyday)
        self.clauses, self.excluded = self.translator.group(request.tree)
        self.tokens = [token for token in request.tokens if token not in self.translator.left_out]
        by_facet: dict[str, list[Query]] = {}
        for reading in (reading for reading in understood if reading.effect == "filter"):
            name = reading.filter.partition(":")[0]  # Two types are a choice, but two bounds are a period.
            by_facet.setdefault(reading.filter if name == "year" else name, []).append(reading.query)
        self.filters = tuple(Boost(Either(tuple(queries), best=True), PREFERRED) for queries in by_facet.values())

    @property
    def matching(self) -> Query:
        """Without the scores, to count."""
        return All((*(c.query for c in self.clauses if c.required), *self.filters), excluded=self.excluded)


class _Planner:
    def __init__(self, generation: Generation, known: Lookups, tuning: Tuning, request: Request, related: bool) -> None:
        self.generation, self.lookups, self.tuning, self.request = generation, known, tuning, request
        self.index, self.fields = generation.index, tuning.fields(request.field)
        self._related, self._item = related, False
        """Whether the text is a citation or a call number."""

    def plan(self) -> Plan:
        request, index, literal = self.request, self.index, _Words(self, [])
        title = known_items.titled(index, self.fields, request, bool(literal.excluded)) if literal.clauses else None
        title = self._in_order(literal, request.terms, title if title and index.count(title) else None)
        cited = known_items.cited(index, self.fields, request)
        named = _either(title, cited if cited and index.count(cited) else None, best=True)
        titled, self._item = named is not None, named is not title
        if request.field == "all" and not literal.excluded and (shelved := known_items.shelved(index, request)):
            named, self._item = _either(named, shelved[1], best=True), self._item or " " in shelved[0]
            literal.clauses.append(Clause("", shelved[1], required=False, call_number=shelved[0]))
        # `Le livre de la jungle` asks for no type.
        if not request.understood or (title and request.terms[0] in ARTICLES and len(request.terms) > 2):
            return self._ranked(literal, named, titled)
        read = _Words(self, request.understood)
        plan = self._read(read, literal, named, titled)
        if not read.filters or index.count(read.matching):
            return plan
        # The closest records of that type will do only if it is the words that find nothing.
        words = All(tuple(clause.query for clause in read.clauses if clause.required))
        if plan.rank_closest and not index.count(words) and index.count(All((Either(words.required), *read.filters))):
            return plan
        fallback = self._ranked(literal, named, titled)
        fallback.abandoned = plan
        return fallback

    def _read(self, read: _Words, literal: _Words, named: Query | None, titled: bool) -> Plan:
        """A title or a heading typed whole comes before what its words may also mean."""
        heading = None if self.request.aside or literal.excluded else whole_heading(literal.clauses, self.fields)
        heading = Boost(heading, known_items.NAMED, constant=True) if heading and self.index.count(heading) else None
        begun = None if literal.excluded else known_items.title_begun(self.index, self.request.terms)
        if named := _either(named, heading, begun, best=True):
            as_words = conjunction(literal.clauses, excluded=literal.excluded)
            named = Either((named, as_words if read.clauses else All((Boost(named, 0), as_words))))
        plan = self._ranked(read, named, titled, excusing=True)
        for clause in literal.clauses if named else ():
            if clause.token not in read.tokens:  # To explain those records.
                plan.clauses.append(
                    Clause(clause.typed, clause.query, False, clause.sought, call_number=clause.call_number)
                )
        plan.understood = self.request.understood
        return plan

    def _in_order(self, words: _Words, terms: list[str], title: Query | None) -> Query | None:
        """The records of a title, with the volumes of a series of that name unless it is a subject too."""
        series = known_items.in_order(self.index, self.fields, terms, title) if terms and not words.excluded else None
        return series if series and not self.lookups.concepts(terms) else title

    def _rest_as_title(self, words: _Words) -> Query | None:
        """What is left once the asking and the facets are taken out, unless it is an author or a subject asked for."""
        tokens = words.tokens
        if not tokens or len(tokens) == len(self.request.tokens) or words.excluded:
            return None
        if any(hint.tokens and all(t.small or t in hint.tokens for t in tokens) for hint in self.request.hints):
            return None
        found = []
        for skipped in range(len(list(takewhile(lambda token: token.small, tokens[:2]))) + 1):
            if terms := [term for token in tokens[skipped:] for term in token.terms]:
                title = known_items.titled_as(self.index, self.fields, self.request, tokens[skipped:], terms)
                found.append(self._in_order(words, terms, title))
        rest = _either(*found, best=True)
        return Boost(rest, 0.4) if rest else None

    def _boosts(self, words: _Words) -> list[Query]:
        clauses, fields = words.clauses, self.fields
        boosts = [*subject_boosts(clauses, fields, words.translator.variant), *accent_boosts(clauses, fields)]
        boosts += [] if self.request.question or _is_long(clauses) else number_boosts(self.request, fields)
        boosts += (Boost(reading.query, PREFERRED) for reading in words.readings if reading.effect != "filter")
        leading = (
            len(list(takewhile(lambda clause: not clause.required, clauses)))
            if words.filters or self.request.aside
            else 0
        )
        if heading := whole_heading(clauses[leading:], fields):
            # Books about Voltaire do not push his own aside.
            terms = tuple(term for token in words.tokens[leading:] for term in token.terms)
            by = (
                len(terms) <= _MAX_NAME
                and "author" in dict(fields)
                and not self.request.hints
                and self.lookups.concepts(list(terms))
            )
            boosts.append(
                Boost(heading, 2.0 if by and self.lookups.people["author", terms] else PREFERRED, constant=True)
            )
        return boosts if clauses else [*boosts, newest_first()]

    def _is_for_a_subject(self, words: _Words, plan: Plan) -> bool:
        """Plain words, which name no author, volume, series, number or citation."""
        request, required = self.request, plan.required
        plain = all(c.token and c.token.kind != "prefix" and c.field in ("all", "subject") for c in required)
        if (
            not required
            or not plain
            or words.excluded
            or self._item
            or any(hint.names_item for hint in request.hints if self.index.count(hint.query))
        ):
            return False
        if any(c.token and c.token.kind == "number" and len(c.token.terms) != 2 for c in required):
            return False
        if plan.named and (_is_ordered(plan.named) or known_items.has_author(self.index, plan.named)):
            return False
        terms = [term for token in words.tokens for term in token.terms]
        if request.field == "all" and len(terms) <= _MAX_NAME and not any(hint.tokens for hint in request.hints):
            written, about = self.lookups.people["author", tuple(terms)], self.lookups.concepts(terms)
            return sum(b.count for b in written) <= max(
                sum(b.count for b in about), 0 if not written else self._as_word(words, written)
            )
        return True

    def _as_word(self, words: _Words, written: list[Bucket]) -> int:
        """How many titles or summaries have a lone surname, such as `Jardin`, as a word."""
        if len(words.tokens) > 1:
            return 0
        others = Keys("author", tuple(bucket.key for bucket in written))
        return (
            self.index.count(All((Word(words.tokens[0].terms[0], topical(self.fields), 1.0),), excluded=(others,))) // 4
        )

    def _ranked(self, words: _Words, named: Query | None, titled: bool, excusing: bool = False) -> Plan:
        request, clauses, excluded = self.request, words.clauses, words.excluded
        if not clauses and not words.filters:
            return Plan([], All((), excluded=excluded) if excluded else Either(()), request=request)
        rest = self._rest_as_title(words)
        within = All((rest, *words.filters)) if rest else None
        # However long, a title that the catalogue has is not a description of a need.
        open_ended = (request.question or bool(request.aside) or _is_long(clauses)) and not titled
        open_ended = open_ended and not (within and self.index.count(within))
        if open_ended or excusing:
            _excuse_function_words(clauses)
        boosts = self._boosts(words)

        def whole(query: Query) -> Query:
            query = All((query, *words.filters)) if words.filters else query
            # Volumes in order keep their order, whatever their words score.
            query = Either((query, within), best=_is_ordered(within)) if within else query
            return Either((query, named), best=_is_ordered(named)) if named else query

        plan = Plan(
            clauses, whole(conjunction(clauses, tuple(boosts), excluded)), named=_either(named, within), request=request
        )
        if self._related and not (titled and len(plan.required) > FEW_WORDS) and self._is_for_a_subject(words, plan):
            heading = whole_heading(plan.required[:1] and clauses[clauses.index(plan.required[0]) :], self.fields)
            text = " ".join(
                request.typed(list(run))
                for out, run in groupby(request.tokens, lambda t: t not in words.tokens)
                if not out
            )
            plan.topic = Topic(
                text,
                [clause for clause in clauses if clause.required],
                plan.complete,
                words.filters,
                heading,
                open_ended,
            )
        if len(plan.required) > 1:
            plan.open_ended = open_ended
            plan.rank_closest = lambda: whole(closest(self.lookups, self.tuning, clauses, boosts, excluded))
        return plan


def _is_ordered(query: Query) -> bool:
    """Whether it puts volumes in order."""
    if isinstance(query, Boost):
        return _is_ordered(query.query)
    if isinstance(query, All | Either):
        return any(map(_is_ordered, query.required if isinstance(query, All) else query.queries))
    return isinstance(query, Weighted) and query.column == "sequence"


def _is_long(clauses: list[Clause]) -> bool:
    required = sum(clause.required for clause in clauses)
    return required >= LONG or (required >= 4 and len(clauses) >= LONG + 2)


def _excuse_function_words(clauses: list[Clause]) -> None:
    idle = [clause for clause in clauses if clause.token and clause.token.function]
    if sum(clause.required for clause in idle) < sum(clause.required for clause in clauses):
        for clause in idle:
            clause.required = False
            for sought in clause.sought:
                sought.small = True
