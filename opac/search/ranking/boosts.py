"""What raises a record above others that have the same words: a title or heading typed whole, and so on."""

from indexer import schema
from indexer.engine.interface import Index
from indexer.engine.query import All, Boost, Either, Keys, Phrase, Query, Range, Weights, Word
from indexer.text.keys import MAX_KEY, QUALIFIER, concept_key, loose_key, title_key
from indexer.text.tables import ARTICLES, SMALL_WORDS
from indexer.text.words import accented_words
from opac.search.ranking.clauses import Clause
from opac.search.request.model import Request
from opac.search.request.tokens import Token

WHOLE_TITLE = 1000.0
"""More than words can score, so that a title typed whole comes first. Each kind of title gets a share."""
_TITLE_SHARES = {name: field.title_share for name, field in schema.FIELDS.items() if field.title_share}
PREFERRED = 40.0
"""More than words tell two complete hits apart by, so that what is preferred comes first."""
_SHORTENED = 0.8
"""For a title typed without its subtitle or article."""
MAX_NAME = 4
"""The most words that are taken for a person's name."""


def whole_titles(index: Index, fields: Weights, typed: list[list[str]]) -> list[Query | None]:
    """For each list of terms, the records that have it as a title, scoring its share; None if there are none."""
    shares = {
        name + mark: _TITLE_SHARES[name] * share
        for name, _weight in fields
        if name in _TITLE_SHARES
        for mark, share in (("", 1.0), ("~", _SHORTENED))
    }
    if not shares:
        return [None] * len(typed)
    prefixes = [title_key(terms) + QUALIFIER for terms in typed]
    queries: list[Query | None] = []
    for buckets in index.commonest_of_each("exact_title", prefixes, len(_TITLE_SHARES) * 2):
        worth = {bucket.key: shares.get(bucket.key.partition(QUALIFIER)[2]) for bucket in buckets}
        each = tuple(Boost(Keys("exact_title", (key,)), WHOLE_TITLE * share) for key, share in worth.items() if share)
        queries.append(Either(each, best=True) if each else None)
    return queries


def author_splits(terms: list[str], fields: Weights) -> list[tuple[Query, list[str]]]:
    """The ways of reading the terms as an author's name, before or after a title."""
    authors = tuple(field for field in fields if field[0] in ("author", "contributor"))
    splits: list[tuple[Query, list[str]]] = []
    for size in range(1, min(MAX_NAME + 1, len(terms) - 1) + 1) if authors else ():
        for name, title in ((terms[:size], terms[size:]), (terms[-size:], terms[:-size])):
            if named := tuple(Word(term, authors) for term in name if term not in SMALL_WORDS and len(term) > 1):
                splits.append((All(named), title))
    return splits


def whole_heading(clauses: list[Clause], fields: Weights) -> Query | None:
    """The records under a heading that is the whole of the words, or that the whole of them leads to."""
    plain = {clause: clause.token for clause in clauses if clause.token and clause.token.kind in ("word", "number")}
    if not plain or not any(name in ("subject", "reference") for name, _weight in fields):
        return None
    first = next(iter(plain))
    if len(plain) > 1 and plain[first].terms[0] in ARTICLES:
        del plain[first]
    return Either((_spelt_as(list(plain.values())), *_reached_by_all(list(plain))), best=True)


def _spelt_as(tokens: list[Token]) -> Query:
    """The records under a heading that is these words. Accents count if any was typed."""
    typed = " ".join(token.typed for token in tokens)
    if typed.isascii():
        terms = [term for token in tokens for term in token.terms]
        return Range.starting("concept", loose_key(terms)[:MAX_KEY] + QUALIFIER)
    key = concept_key(typed)
    return Keys("concept", (key, key.partition(QUALIFIER)[0] + QUALIFIER))


def _reached_by_all(clauses: list[Clause]) -> list[Query]:
    """The records under each subject that a see-reference reaches from all the required words."""
    return [
        Keys(way.column, way.keys)
        for way in clauses[0].followed
        if way.compiled.relation == "see"
        and way.column == "concept"
        and all(way in clause.followed for clause in clauses if clause.required)
    ]


def subject_boosts(clauses: list[Clause], fields: Weights, variant: float) -> list[Query]:
    """A boost for the records that have a few required words within one heading."""
    subjects = tuple(field for field in fields if field[0] in ("subject", "reference"))
    needed = tuple(c.token.terms[0] for c in clauses if c.token and c.token.kind == "word" and c.required)
    if subjects and 1 < len(needed) <= 4:
        return [Boost(Phrase(needed, subjects, variant, window=schema.VALUE_GAP // 2), 0.5)]
    return []


def number_boosts(request: Request, fields: Weights) -> list[Query]:
    """A boost for the records that have a number beside the same word, however the number is written."""
    phrases: set[tuple[str, ...]] = set()
    for respelling in request.respellings:
        typed = tuple(term for token in respelling.tokens for term in token.terms)
        length = len(respelling.terms)
        for phrase in respelling.beside:
            number_comes_first = phrase[:length] == respelling.terms
            as_typed = typed + phrase[length:] if number_comes_first else phrase[:-length] + typed
            phrases |= {phrase, as_typed}
    if not phrases:
        return []
    return [Boost(Either(tuple(Phrase(terms, fields) for terms in sorted(phrases))), PREFERRED / 2, constant=True)]


def accent_boosts(clauses: list[Clause], fields: Weights) -> list[Query]:
    """A boost for each word as it was accented: `pêches` and `péchés` find the same records, in another order."""
    if not any(name in ("title", "subject") for name, _weight in fields):
        return []
    spelt = {word for clause in clauses if clause.required for word in accented_words(clause.typed)}
    return [Boost(Word(word, (("accented", 1.0),)), 0.4) for word in sorted(spelt)]
