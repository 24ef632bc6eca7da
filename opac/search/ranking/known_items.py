"""The records that a request names outright: by their title, their series, their call number or a citation."""

import re

from indexer.engine.interface import Index
from indexer.engine.query import All, Boost, Either, Keys, Query, Range, Retrieval, Weighted, Weights, Word
from indexer.mapping.card import decode_card
from indexer.text.keys import QUALIFIER, call_number_key, filing_key, sequence_key, title_key
from indexer.text.tables import VOLUME_WORDS, without_article
from opac.search.ranking.boosts import WHOLE_TITLE, author_splits, whole_titles
from opac.search.request.model import Request
from opac.search.request.tokens import Token, terms_of

NAMED = WHOLE_TITLE * 0.45
"""For a record that is named by something less sure than its title."""
_RESPELT = 0.9
"""What a title counts for when its numbers were written otherwise."""
_WITH_AUTHOR = 0.5
"""The same, when its author was typed with it."""
_SHORT_TITLE = 3
"""A cited title of up to this many words needs its author: its year is not enough."""
_MAX_RESPELT = 16
_MAX_VOLUMES = 300
_MAX_NAMES = 16


def _best(queries: list[Query]) -> Query | None:
    return Either(tuple(queries), best=True) if queries else None


def titled(index: Index, fields: Weights, request: Request, excludes: bool) -> Query | None:
    """The records that have the whole text as a title, whatever syntax its punctuation and capitals look like."""
    if not excludes:
        return titled_as(index, fields, request, request.tokens, request.terms)
    (whole,) = whole_titles(index, fields, [request.terms])
    if whole and (dashed := re.findall(r"(?<!\S)-\S+", request.q.lower())):
        # `chat -noir` must not bring "Chat noir"; only a title that has the dash too.
        titles = [decode_card(hit.data).title.lower() for hit in index.search(Retrieval(whole, limit=5)).hits]
        return whole if any(all(word in title for word in dashed) for title in titles) else None
    return whole


def titled_as(index: Index, fields: Weights, request: Request, tokens: list[Token], terms: list[str]) -> Query | None:
    """The records that have these terms as a title: as typed, with numbers written otherwise, or with an author."""
    respelt = _respelt(request, tokens)
    splits = author_splits(terms, fields)
    as_typed, *others = whole_titles(index, fields, [terms, *respelt, *(title for _author, title in splits)])
    queries = [as_typed] if as_typed else []
    queries += (Boost(title, _RESPELT) for title in others[: len(respelt)] if title)
    for (author, _terms_of_title), title in zip(splits, others[len(respelt) :], strict=True):
        if title:
            queries.append(Boost(All((title, author)), _WITH_AUTHOR))
    return _best(queries)


def _respelt(request: Request, tokens: list[Token]) -> list[list[str]]:
    """The terms of the tokens, once for each other spelling of some of them."""
    spellings = []
    for respelling in request.respellings:
        only_spaced_otherwise = "".join(respelling.terms) == "".join(terms_of(respelling.tokens))
        if (
            not only_spaced_otherwise
            and not respelling.topics_only
            and all(token in tokens for token in respelling.tokens)
        ):
            before = tokens[: tokens.index(respelling.tokens[0])]
            after = tokens[tokens.index(respelling.tokens[-1]) + 1 :]
            spellings.append([*terms_of(before), *respelling.terms, *terms_of(after)])
    return spellings[:_MAX_RESPELT]


def title_begun(index: Index, terms: list[str]) -> Query | None:
    """The records whose title opens with these words, three at least."""
    start = filing_key(" ".join(without_article(terms))) + " "
    found = len(terms) > 2 and index.commonest("title_entry", start, 1)
    return Boost(Range.starting("title_entry", start), NAMED) if found else None


def in_order(index: Index, fields: Weights, terms: list[str], title: Query | None) -> Query | None:
    """The volumes of the series that these terms name, in order, after any other record of that title."""
    prefix = sequence_key(terms)
    if (
        not any(name in ("title", "series") for name, _weight in fields)
        or len(index.commonest("sequence", prefix, 2)) < 2
    ):
        return None
    keys = [bucket.key for bucket in index.browse("sequence", prefix, _MAX_VOLUMES) if bucket.key.startswith(prefix)]
    volumes = Weighted("sequence", tuple((key, WHOLE_TITLE * 0.9 - place / 10) for place, key in enumerate(keys)))
    exact = Boost(Keys("exact_title", (f"{title_key(terms)}{QUALIFIER}title",)), WHOLE_TITLE * 0.2)
    others = [All((title,), (Boost(title, WHOLE_TITLE * 0.2, constant=True),), (volumes,))] if title else []
    return _best([All((volumes,), (exact,)), *others])


def shelved(index: Index, request: Request) -> tuple[str, Query] | None:
    """The key of the call numbers that begin as the text does, and their records."""
    key = call_number_key(request.q) if len(request.tokens) < 10 else ""
    if not (" " in key or (key.isdigit() and len(key) > 2)) or not index.commonest("call_number", key, 1):
        return None
    decimal = re.search(r"[0-9][.,][0-9]+$", request.q)
    begun = Range.starting("call_number", key if decimal else key + " ")
    # `u2` and `300` are more likely to be words.
    sure = " " in key and (len(key) > 5 or key.count(" ") > 1 or " " in request.q)
    whole = Keys("call_number", (key,))
    query = Either((Boost(whole, NAMED + 20 if sure else 0.2), Boost(begun, NAMED if sure else 0.1)), best=True)
    return (key, query) if index.count(query) else None


def cited(index: Index, fields: Weights, request: Request) -> Query | None:
    """The records whose title is a run of the words, and whose author or year is among the other words."""
    if not request.cited or "title" not in dict(fields):
        return None
    runs = {f"{title_key(terms_of(run))}{QUALIFIER}title{mark}": run for run in request.cited for mark in ("", "~")}
    return _best([_citation(key, runs[key], request, fields) for key in index.buckets("exact_title", list(runs))])


def _citation(key: str, title: list[Token], request: Request, fields: Weights) -> Query:
    """The records of one title that the rest of a citation confirms. The cited edition comes first."""
    authors = tuple((name, 1.0) for name in ("author", "contributor") if name in dict(fields))
    publishers = (("publisher", 1.0),) if "publisher" in dict(fields) else ()
    rest = terms_of([token for token in request.tokens if token not in title and not (token.small or token.function)])
    names = [term for term in dict.fromkeys(rest) if term.isalpha() and len(term) > 1 and term not in VOLUME_WORDS]
    year = Keys("year", tuple(term[:4] for term in rest if term[:4].isdigit()))
    author = Either(tuple(Word(term, authors) for term in names[:_MAX_NAMES]))
    length = sum(not token.small for token in title)
    confirmation = Either((author, year)) if length > _SHORT_TITLE else author
    titled = Boost(Keys("exact_title", (key,)), NAMED + 10 * min(length, 10))
    edition: tuple[Query, ...] = (Boost(year, 5), *(Word(term, publishers) for term in names[-_MAX_NAMES:]))
    return All((titled, confirmation), edition)


def has_author(index: Index, named: Query) -> bool:
    """Whether some of these records were named by a title together with its author."""
    match named:
        case All(required=(_title, All())):
            return index.count(named) > 0
        case All(required=parts) | Either(queries=parts):
            return any(has_author(index, part) for part in parts)
        case Boost(query=inner):
            return has_author(index, inner)
    return False
