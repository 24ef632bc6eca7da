"""From what was typed to the queries that are run, in short named steps."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from indexer.engine.interface import Index
from indexer.engine.query import All, Boost, Either, Everything, Query, Retrieval, Weights
from indexer.generations.generation import Generation
from indexer.mapping.card import decode_card
from indexer.text.words import words
from opac.search.ranking.boosts import accent_boosts, author_splits, subject_boosts, whole_titles
from opac.search.ranking.clauses import Clause, Translator, conjunction
from opac.search.ranking.closest import closest
from opac.search.ranking.tuning import Tuning
from opac.search.request.questions import FUNCTION_WORDS, is_question, wanted_part
from opac.search.request.syntax import parse

LONG = 5
"""From this many required words, or four in a sentence of seven, the closest records always follow."""


@dataclass
class Plan:
    clauses: list[Clause]
    complete: Query
    """The records that lack nothing."""
    rank_closest: Callable[[], Query] | None = None
    """Makes the query for those, then the records that lack something. None if there is only one thing to lack."""
    open_ended: bool = False
    """A question or a long text: the closest records follow even when some are complete."""
    titled: Query | None = None
    """The records whose title was typed whole, maybe with its author. They lack nothing, however it was spaced."""

    @cached_property
    def required(self) -> list[Clause]:
        return list({clause.query: clause for clause in self.clauses if clause.required}.values())


def make_plan(generation: Generation, tuning: Tuning, q: str, field: str) -> Plan:
    if not q:
        return Plan([], Everything())
    translator, fields = Translator(generation, tuning), tuning.fields(field)
    wanted = wanted_part(q) if field != "isbn" else None
    clauses, excluded = translator.group(parse(wanted or q, field))
    if not clauses:
        return Plan([], All((), excluded=excluded) if excluded else Either(()))
    titled = _titled(generation.index, fields, q, wanted, bool(excluded))
    open_ended = is_question(q) or bool(wanted) or _is_long(clauses)
    # However long, a title that the catalogue has is not a description of a need.
    open_ended = open_ended and not (titled and generation.index.count(titled))
    if open_ended:
        _excuse_function_words(clauses)
    boosts = [*subject_boosts(clauses, fields, translator.variant), *accent_boosts(clauses, fields)]
    plan = Plan(clauses, _or_titled(conjunction(clauses, tuple(boosts), excluded), titled), titled=titled)
    if len(plan.required) > 1:
        plan.open_ended = open_ended
        plan.rank_closest = lambda: _or_titled(closest(generation.index, tuning, clauses, boosts, excluded), titled)
    return plan


def _titled(index: Index, fields: Weights, q: str, wanted: str | None, excludes: bool) -> Query | None:
    """A title wins over whatever syntax its punctuation and capitals may look like."""
    splits = author_splits(words(wanted or q), fields) if not excludes else []
    typed = [words(q), words(wanted or ""), *(title for _author, title in splits)]
    whole, asked_for, *with_author = whole_titles(index, fields, typed)
    if whole and excludes and (dashed := re.findall(r"(?<!\S)-\w+", q.lower())):
        # `chat -noir` must not bring "Chat noir"; only a title that has the dash too.
        found = index.search(Retrieval(whole, limit=5)).hits
        if not any(all(word in decode_card(hit.data).title.lower() for word in dashed) for hit in found):
            return None
    lesser = [All((title, author)) for (author, _terms), title in zip(splits, with_author, strict=True) if title]
    named = [*filter(None, [whole]), *(Boost(query, 0.5) for query in (asked_for, *lesser) if query)]
    return Either(tuple(named), best=True) if named else None


def _is_long(clauses: list[Clause]) -> bool:
    required = sum(clause.required for clause in clauses)
    return required >= LONG or (required >= 4 and len(clauses) >= LONG + 2)


def _or_titled(query: Query, titled: Query | None) -> Query:
    return Either((query, titled)) if titled else query


def _excuse_function_words(clauses: list[Clause]) -> None:
    idle = [c for c in clauses if c.token and c.token.kind == "word" and _is_function_word(c.typed, c.token.terms[0])]
    if sum(clause.required for clause in idle) < sum(clause.required for clause in clauses):
        for clause in idle:
            clause.required = False
            for sought in clause.sought:
                sought.small = True


def _is_function_word(typed: str, term: str) -> bool:
    return term in FUNCTION_WORDS and not (len(typed) > 1 and typed.isupper())
