"""Turns parsed text into clauses: the things that a record may have or lack, each with its engine query."""

from dataclasses import dataclass, field

from indexer.engine.query import All, Boost, Either, Everything, Phrase, Prefix, Query, Weights, Word
from indexer.generations.generation import Generation
from indexer.text.identifiers import compact, spellings
from indexer.text.words import words
from opac.search.ranking.references import FollowedReference, Span, find_spans
from opac.search.ranking.tuning import Tuning
from opac.search.request.syntax import Alternatives, Group, Node, Text
from opac.search.request.tokens import Token, tokenise

VARIANT = 0.6
"""What another form of a word counts for, beside the form that was typed."""


@dataclass
class Sought:
    """Terms to recognise in a hit's text, to explain and highlight it."""

    terms: tuple[str, ...]
    fields: Weights
    exact: bool = False
    prefix: bool = False
    small: bool = False


@dataclass(eq=False)
class Clause:
    typed: str
    query: Query
    required: bool = True
    sought: list[Sought] = field(default_factory=list)
    followed: list[FollowedReference] = field(default_factory=list)
    subjects: list[str] = field(default_factory=list)
    token: Token | None = None
    """Set for a plain word, as opposed to a phrase or a choice."""
    field: str = "all"


class Translator:
    def __init__(self, generation: Generation, tuning: Tuning, variant: float = VARIANT) -> None:
        self._generation, self._tuning = generation, tuning
        self.variant = variant if tuning.stemming else 0.0

    def group(self, group: Group) -> tuple[list[Clause], tuple[Query, ...]]:
        """The group's clauses, and what it excludes."""
        clauses = [clause for node in group.wanted for clause in self._clauses(node)]
        if not any(clause.required for clause in clauses):
            for clause in clauses:
                clause.required = True
                for sought in clause.sought:
                    sought.small = False
        unwanted = (self._whole(node) for node in group.unwanted)
        return clauses, tuple(clause.query for clause in unwanted if clause)

    def _whole(self, node: Node) -> Clause | None:
        clauses, excluded = self.group(node if isinstance(node, Group) else Group([node]))
        if not clauses and not excluded:
            return None
        return Clause(
            " ".join(clause.typed for clause in clauses),
            conjunction(clauses, excluded=excluded),
            sought=[sought for clause in clauses for sought in clause.sought],
            followed=[one for clause in clauses for one in clause.followed],
        )

    def _clauses(self, node: Node) -> list[Clause]:
        if isinstance(node, Text):
            if node.field == "isbn":
                return self._identifier(node.text)
            return self._phrase(node) if node.quoted else self._words(node)
        options = list(filter(None, map(self._whole, node.options if isinstance(node, Alternatives) else [node])))
        if not options:
            return []
        return [
            Clause(
                " | ".join(option.typed for option in options),
                Either(tuple(option.query for option in options)),
                sought=[sought for option in options for sought in option.sought],
                followed=[one for option in options for one in option.followed],
            )
        ]

    def _identifier(self, text: str) -> list[Clause]:
        """In the ISBN field, a number is also found by its beginning."""
        fields, typed = self._tuning.fields("isbn"), text.strip()
        start = compact(typed).removeprefix("isbn").removeprefix("issn")
        if not start:
            return []
        whole = spellings(start)
        queries: list[Query] = [Boost(Word(spelling, fields), 2) for spelling in whole]
        if len(start) >= 3:
            queries.append(Prefix(start, fields))
        sought = [Sought((spelling,), fields, exact=True, prefix=True) for spelling in whole]
        return [Clause(typed, Either(tuple(queries), best=True), sought=sought, field="isbn")]

    def _phrase(self, node: Text) -> list[Clause]:
        fields, terms = self._tuning.fields(node.field), tuple(words(node.text))
        if not terms:
            return []
        query: Query = Phrase(terms, fields) if len(terms) > 1 else Word(terms[0], fields)
        clause = Clause(node.text, query, sought=[Sought(terms, fields, exact=True)], field=node.field)
        tokens = tokenise(node.text)
        if [token.kind for token in tokens] == ["number"]:
            return [self._token(tokens[0], node.field, fields)]
        for span in self._spans(tokens, fields):
            if (span.start, span.end) == (0, len(tokens)):
                _follow([clause], [one for one in span.followed if one.news])
                clause.subjects += span.subjects
        return [clause]

    def _words(self, node: Text) -> list[Clause]:
        fields, tokens = self._tuning.fields(node.field), tokenise(node.text)
        clauses = [self._token(token, node.field, fields) for token in tokens]
        for span in self._spans(tokens, fields):
            covered = clauses[span.start : span.end]
            _follow([clause for clause in covered if clause.required] or covered, span.followed)
            covered[-1].subjects += span.subjects
        return clauses

    def _spans(self, tokens: list[Token], fields: Weights) -> list[Span]:
        if not self._tuning.references or not tokens:
            return []
        return find_spans(self._generation, tokens, {name for name, _ in fields}, self._tuning.narrower)

    def _token(self, token: Token, name: str, fields: Weights) -> Clause:
        term = token.terms[0]
        sought = [Sought(token.terms, fields, exact=not self.variant or token.small, small=token.small)]
        query: Query = Word(term, fields, 0 if token.small else self.variant)
        if token.kind == "prefix":
            query, sought = Prefix(term, fields), [Sought(token.terms, fields, exact=True, prefix=True)]
        elif token.kind == "run":
            query = Phrase(token.terms, fields)
        elif token.kind == "initials":
            query = Either((query, Phrase(tuple(term), fields)), best=True)
            sought.append(Sought(tuple(term), fields, exact=True))
        elif token.kind == "number":
            numbers = spellings(token.typed)
            apart = All(tuple(Word(part, fields) for part in token.terms))
            as_written = Phrase(token.terms, fields) if len(token.terms) > 2 else apart
            query = Either((*(Word(number, fields) for number in numbers), as_written), best=True)
            sought = [Sought((part,), fields, exact=True) for part in numbers] + sought
        return Clause(token.typed, query, not token.small, sought, token=token, field=name)


def _follow(clauses: list[Clause], followed: list[FollowedReference]) -> None:
    """A record under the heading counts as having each word of the form, and as ranking on all of them."""
    if followed:
        for clause in clauses:
            clause.query = Either((clause.query, *(one.query() for one in followed)), best=True)
            clause.followed += followed


def conjunction(clauses: list[Clause], boosts: tuple[Query, ...] = (), excluded: tuple[Query, ...] = ()) -> Query:
    required = tuple(dict.fromkeys(clause.query for clause in clauses if clause.required))
    optional = tuple(dict.fromkeys(clause.query for clause in clauses if not clause.required))
    return All(required or (Everything(),), optional + boosts, excluded)
