"""What raises a record above others that have the same words: a title or heading typed whole, and so on."""

from indexer import schema
from indexer.engine.interface import Index
from indexer.engine.query import All, Boost, Either, Keys, Phrase, Query, Range, Weights, Word
from indexer.text.keys import MAX_KEY, QUALIFIER, concept_key, loose_key, title_key
from indexer.text.stopwords import ARTICLES, SMALL_WORDS
from indexer.text.words import accented_words
from opac.search.ranking.clauses import Clause

WHOLE_TITLE = 1000.0
"""More than words can score, so that a title typed whole comes first. Each kind of title gets a share."""
_TITLE_SHARES = {name: field.title_share for name, field in schema.FIELDS.items() if field.title_share}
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


def subject_boosts(clauses: list[Clause], fields: Weights, variant: float) -> list[Query]:
    """For words within one heading, and more for a heading that is the whole query."""
    subjects = tuple(field for field in fields if field[0] in ("subject", "reference"))
    plain = [clause for clause in clauses if clause.token and clause.token.kind == "word"]
    if not subjects or not plain:
        return []
    boosts: list[Query] = []
    terms = [clause.token.terms[0] for clause in plain if clause.token]
    needed = tuple(term for clause, term in zip(plain, terms, strict=True) if clause.required)
    if 1 < len(needed) <= 4:
        boosts.append(Boost(Phrase(needed, subjects, variant, window=schema.VALUE_GAP // 2), 0.5))
    if len(terms) > 1 and terms[0] in ARTICLES:
        terms, plain = terms[1:], plain[1:]
    headings: list[Query] = [Range.starting("concept", loose_key(terms)[:MAX_KEY] + QUALIFIER)]
    if not (typed := " ".join(clause.typed for clause in plain)).isascii():
        key = concept_key(typed)
        headings = [Keys("concept", (key, key.partition(QUALIFIER)[0] + QUALIFIER))]
    firm = (
        r
        for r in plain[0].followed
        if r.compiled.relation == "see" and all(r in c.followed or not c.required for c in plain)
    )
    headings += (Keys(one.column, one.keys) for one in firm if one.column == "concept")
    return [*boosts, Boost(Either(tuple(headings)), 2.0, constant=True)]


def accent_boosts(clauses: list[Clause], fields: Weights) -> list[Query]:
    """`pêches` and `péchés` find the same records, but not in the same order."""
    if not any(name in ("title", "subject") for name, _weight in fields):
        return []
    spelt = {word for clause in clauses if clause.required for word in accented_words(clause.typed)}
    return [Boost(Word(word, (("accented", 1.0),)), 0.4) for word in sorted(spelt)]
