"""Turns parsed text into clauses: the things that a record may have or lack, each with its engine query."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from itertools import groupby

from msgspec import structs

from indexer.engine.query import All, Boost, Either, Everything, Keys, Phrase, Prefix, Query, Range, Weights, Word
from indexer.schema import FIELDS
from indexer.text.ampersands import spelt_out
from indexer.text.identifiers import compact, spellings
from indexer.text.keys import call_number_key
from indexer.text.tables import ACCENTED_NOUNS
from indexer.text.words import accented_words, words
from opac.search.ranking.references import FollowedReference, FoundForm, find_forms
from opac.search.ranking.tuning import Tuning
from opac.search.request.lookups import Lookups
from opac.search.request.model import Reading, Request, Respelling
from opac.search.request.syntax import Alternatives, Group, Node, Text
from opac.search.request.tokens import Token

RESPELT = 0.6
"""What another spelling counts for. It scores as a phrase does, which is more than a word."""
HEADINGS = frozenset({"subject", "reference"})
TITLES_AND_HEADINGS = HEADINGS | {"title"}
"""The fields that say what a whole record is about."""
_NOUNS = {noun.removesuffix("s") for noun in ACCENTED_NOUNS}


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
    """One thing that a record may have or lack: a word, a phrase or a choice."""

    typed: str
    query: Query
    required: bool = True
    sought: list[Sought] = field(default_factory=list)
    followed: list[FollowedReference] = field(default_factory=list)
    """The references by which a record may have it without having its words."""
    subjects: list[str] = field(default_factory=list)
    """The vocabulary's subjects that the form ending here names or leads to."""
    token: Token | None = None
    """Set for a plain word, as opposed to a phrase or a choice."""
    field: str = "all"
    word: Word | None = None
    """For a plain word that leads to no heading: itself, without its other spellings."""
    call_number: str = ""
    """The key that a record's call number must begin with to be given as a reason."""

    def set_required(self, required: bool) -> None:
        """Require it or not. Only required words are highlighted, or given as a reason."""
        self.required = required
        for sought in self.sought:
            sought.small = not required


def _left_out(request: Request, readings: Sequence[Reading]) -> set[Token]:
    """The words that are not searched: those that ask, and those that a reading stands in for."""
    left_out = {token for reading in readings if reading.effect != "also" for token in reading.tokens}
    left_out |= request.aside
    if any(not token.small and token not in left_out for token in request.tokens):
        return left_out
    # Only small words remain. They are not what is wanted, unless nothing else was understood.
    return set(request.tokens) if any(reading.effect == "filter" or reading.limit for reading in readings) else set()


class Translator:
    """Makes the clauses of a request's syntax tree."""

    def __init__(
        self, lookups: Lookups, tuning: Tuning, request: Request | None = None, readings: Sequence[Reading] = ()
    ) -> None:
        """With a request, its other spellings count, and the words that `readings` stand in for are left out."""
        self._lookups = lookups
        self._tuning = tuning
        self._readings = readings
        self._respellings = request.respellings if request else []
        self.variant = tuning.variant
        self.left_out = _left_out(request, readings) if request else set()

    def group(self, group: Group) -> tuple[list[Clause], tuple[Query, ...]]:
        """The group's clauses, and what it excludes."""
        clauses = [clause for node in group.wanted for clause in self._clauses(node)]
        if not any(clause.required for clause in clauses):
            for clause in clauses:
                clause.set_required(True)
        unwanted = (self._whole(node) for node in group.unwanted)
        return clauses, tuple(clause.query for clause in unwanted if clause)

    def _whole(self, node: Node) -> Clause | None:
        """One clause for a whole node, or None if it holds no word."""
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
            if node.field == "call_number":
                key = call_number_key(node.text)
                found = Either((Keys("call_number", (key,)), Range.starting("call_number", key)))
                return [Clause(node.text, found, field=node.field, call_number=key)] if key else []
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
        """The clause for a standard number. In the ISBN field, it is also found by its beginning."""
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
        """The clause for quoted text."""
        fields, terms = self._tuning.fields(node.field), tuple(term for token in node.tokens for term in token.terms)
        if not terms:
            return []
        query: Query = Phrase(terms, fields) if len(terms) > 1 else Word(terms[0], fields)
        clause = Clause(node.text, query, sought=[Sought(terms, fields, exact=True)], field=node.field)
        for spelt in (tuple(words(text)) for text in spelt_out(node.text)):
            clause.query = Either((clause.query, Phrase(spelt, fields)), best=True)
            clause.sought.append(Sought(spelt, fields, exact=True))
        tokens = node.tokens
        if [token.kind for token in tokens] == ["number"]:
            return [self._token(tokens[0], node.field, fields)]
        for form in self._forms(tokens, fields):
            if (form.start, form.end) == (0, len(tokens)):
                _follow([clause], [one for one in form.followed if one.is_news])
                clause.subjects += form.subjects
        return [clause]

    def _words(self, node: Text) -> list[Clause]:
        """A clause for each word, widened by the references, spellings and readings that it is part of."""
        fields = self._tuning.fields(node.field)
        clauses: dict[Token, Clause] = {}
        for is_left_out, run in groupby(node.tokens, self.left_out.__contains__):
            if not is_left_out:
                clauses |= self._run_of_words(list(run), node.field, fields)
        for respelling in self._respellings:
            if all(token in clauses for token in respelling.tokens):
                _respell([clauses[token] for token in respelling.tokens], respelling, fields)
        for reading in self._readings:
            if reading.effect == "also" and _may_stand_for_words(reading.query, node.field):
                for token in reading.tokens:
                    if token in clauses and not token.small:
                        _widen(clauses[token], reading.query)
        return list(clauses.values())

    def _run_of_words(self, tokens: list[Token], name: str, fields: Weights) -> dict[Token, Clause]:
        """The clauses of words that follow one another, with the references that their forms lead to."""
        clauses = {token: self._token(token, name, fields) for token in tokens}
        for form in self._forms(tokens, fields):
            covered = [clauses[token] for token in tokens[form.start : form.end]]
            _follow([clause for clause in covered if clause.required] or covered, form.followed)
            covered[-1].subjects += form.subjects
        return clauses

    def _forms(self, tokens: list[Token], fields: Weights) -> list[FoundForm]:
        if not self._tuning.references:
            return []
        return find_forms(self._lookups, tokens, {name for name, _weight in fields}, self._tuning.narrower)

    def _token(self, token: Token, name: str, fields: Weights) -> Clause:
        """The clause for one token, searched in the search field `name`."""
        term = token.terms[0]
        sought = [Sought(token.terms, fields, exact=not self.variant or token.small, small=token.small)]
        word = Word(term, fields, 0 if token.small else self.variant)
        query: Query = word
        if token.typed.lower().removesuffix("s") in _NOUNS and (spelt := self._as_spelt(token)):
            query = All((word, spelt))
        if token.kind == "prefix":
            query, sought = Prefix(term, fields), [Sought(token.terms, fields, exact=True, prefix=True)]
        elif token.kind == "run":
            query = Phrase(token.terms, fields, self.variant)
        elif token.kind == "initials":
            query = Either((query, Phrase(tuple(term), fields)), best=True)
            sought.append(Sought(tuple(term), fields, exact=True))
        elif token.kind == "number":
            numbers = spellings(token.typed)
            apart = All(tuple(Word(part, fields) for part in token.terms))
            as_written = Phrase(token.terms, fields) if len(token.terms) > 2 else apart
            query = Either((*(Word(number, fields) for number in numbers), as_written), best=True)
            sought = [Sought((part,), fields, exact=True) for part in numbers] + sought
        plain = word if query is word else None
        return Clause(token.typed, query, not token.small, sought, token=token, field=name, word=plain)

    def _as_spelt(self, token: Token) -> Query | None:
        """The records that have a noun with its accents, if any do, so that `thé` is not drowned in `the`."""
        index, spelt = self._lookups.index, accented_words(token.typed)
        # The first analysis indexed the accents of titles only.
        query = Word(spelt[0], (("accented", 1.0),)) if spelt and index.manifest.schema.analysis > 1 else None
        return query if query and index.count(query) else None


def _may_stand_for_words(query: Query, field: str) -> bool:
    """Whether a reading applies to words searched in this field: an author's, or a volume's."""
    if field == "all":
        return True
    return field == "author" if isinstance(query, Keys) else field in ("title", "series")


def _widen(clause: Clause, *others: Query) -> None:
    """Let other queries stand for a clause."""
    own = clause.query.queries if isinstance(clause.query, Either) and clause.query.best else (clause.query,)
    clause.query = Either((*own, *others), best=True)


def _respell(clauses: list[Clause], respelling: Respelling, fields: Weights) -> None:
    """Let another spelling stand for these clauses."""
    if respelling.names_only:
        fields = tuple(field for field in fields if FIELDS[field[0]].reason == "author")
    if respelling.topics_only:
        fields = tuple(field for field in fields if field[0] in TITLES_AND_HEADINGS)
    if not fields:
        return
    spelt = [Phrase(terms, fields) if len(terms) > 1 else Word(terms[0], fields) for terms in respelling.phrases]
    required = [clause for clause in clauses if clause.required] or clauses
    for clause in required:
        _widen(clause, *(Boost(query, RESPELT / len(required)) for query in spelt))
    required[0].sought += (Sought(terms, fields, exact=True) for terms in respelling.phrases)


def _follow(clauses: list[Clause], followed: list[FollowedReference]) -> None:
    """Let a record under the heading count as having each word of the form, and rank on all of them."""
    if followed:
        for clause in clauses:
            _widen(clause, *(one.query() for one in followed))
            clause.word = None
            clause.followed += followed


def conjunction(clauses: list[Clause], boosts: tuple[Query, ...] = (), excluded: tuple[Query, ...] = ()) -> Query:
    """The records that have every required clause. The other clauses and the boosts only rank them."""
    required = tuple(dict.fromkeys(clause.query for clause in clauses if clause.required))
    optional = tuple(dict.fromkeys(clause.query for clause in clauses if not clause.required))
    return All(required or (Everything(),), optional + boosts, excluded)


def in_fields(query: Query, names: Collection[str]) -> Query:
    """The query, with its words searched only in those of their fields that are named."""
    match query:
        case Word() | Prefix() | Phrase():
            fields = tuple(field for field in query.fields if field[0] in names)
            return structs.replace(query, fields=fields) if fields else Either(())
        case All():
            return All(tuple(in_fields(part, names) for part in query.required), excluded=query.excluded)
        case Either():
            return Either(tuple(in_fields(part, names) for part in query.queries), query.best)
        case Boost():
            return structs.replace(query, query=in_fields(query.query, names))
    return query
