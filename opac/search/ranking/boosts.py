"""What raises a record above others that have the same words: a title or heading typed whole, and so on."""

from indexer import schema
from indexer.engine.interface import Index
from indexer.engine.query import All, Boost, Either, Keys, Phrase, Query, Range, Weights, Word
from indexer.text.keys import MAX_KEY, QUALIFIER, concept_key, loose_key, title_key
from indexer.text.tables import ARTICLES, SMALL_WORDS
from indexer.text.words import accented_words
from opac.search.ranking.clauses import Clause
from opac.search.request.model import Request

WHOLE_TITLE = 1000.0
"""More than words can score, so that a title typed whole comes first. Each kind of title gets a share."""
_TITLE_SHARES = {name: field.title_share for name, field in schema.FIELDS.items() if field.title_share}
PREFERRED = 40.0
"""More than words tell two complete hits apart by, so that what is preferred comes first."""
_SHORTENED = 0.8
"""For a title typed without its subtitle or article."""
_MAX_NAME = 4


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
    for size in range(1, min(_MAX_NAME + 1, len(terms) - 1) + 1) if authors else ():
        for name, title in ((terms[:size], terms[size:]), (terms[-size:], terms[:-size])):
            if named := tuple(Word(term, authors) for term in name if term not in SMALL_WORDS and len(term) > 1):
                splits.append((All(named), title))
    return splits


def whole_heading(clauses: list[Clause], fields: Weights) -> Query | None:
    """The records under a heading that is the whole of the words, or that the whole of them leads to."""
    plain = [clause for clause in clauses if clause.token and clause.token.kind in ("word", "number")]
    if not plain or not any(name in ("subject", "reference") for name, _weight in fields):
        return None
    if len(plain) > 1 and plain[0].token and plain[0].token.terms[0] in ARTICLES:
        plain = plain[1:]
    terms = [term for clause in plain if clause.token for term in clause.token.terms]
    headings: list[Query] = [Range.starting("concept", loose_key(terms)[:MAX_KEY] + QUALIFIER)]
    if not (typed := " ".join(clause.typed for clause in plain)).isascii():
        key = concept_key(typed)
        headings = [Keys("concept", (key, key.partition(QUALIFIER)[0] + QUALIFIER))]
    for one in plain[0].followed:
        whole = all(one in clause.followed or not clause.required for clause in plain)
        if whole and one.compiled.relation == "see" and one.column == "concept":
            headings.append(Keys(one.column, one.keys))
    return Either(tuple(headings), best=True)


def subject_boosts(clauses: list[Clause], fields: Weights, variant: float) -> list[Query]:
    """For words within one heading."""
    subjects = tuple(field for field in fields if field[0] in ("subject", "reference"))
    needed = tuple(c.token.terms[0] for c in clauses if c.token and c.token.kind == "word" and c.required)
    if subjects and 1 < len(needed) <= 4:
        return [Boost(Phrase(needed, subjects, variant, window=schema.VALUE_GAP // 2), 0.5)]
    return []


def number_boosts(request: Request, fields: Weights) -> list[Query]:
    """`louis 14` is a king, however his number is written, before it is a Louis and a 14."""
    phrases = {terms for respelling in request.respellings for terms in respelling.beside}
    for one in (respelling for respelling in request.respellings if respelling.beside):
        typed = tuple(term for token in one.tokens for term in token.terms)
        for terms in one.beside:
            leads = terms[: len(one.terms)] == one.terms
            phrases.add(typed + terms[len(one.terms) :] if leads else terms[: -len(one.terms)] + typed)
    return [Boost(Either(tuple(Phrase(t, fields) for t in sorted(phrases))), PREFERRED / 2, True)] if phrases else []


def accent_boosts(clauses: list[Clause], fields: Weights) -> list[Query]:
    """`pêches` and `péchés` find the same records, but not in the same order."""
    if not any(name in ("title", "subject") for name, _weight in fields):
        return []
    spelt = {word for clause in clauses if clause.required for word in accented_words(clause.typed)}
    return [Boost(Word(word, (("accented", 1.0),)), 0.4) for word in sorted(spelt)]
