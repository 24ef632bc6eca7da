"""What a record's page tells programs: COinS for reference managers, schema.org for search engines."""

from urllib.parse import quote, urlencode

from opac.export.citation import CHAPTER, Agent, Citation

_SCHEMA_ROLES = ("editor", "translator")


def coins(cited: Citation, url: str) -> str:
    """An OpenURL 1.0 context object, for the title of a `span.Z3988`."""
    authors = [agent.inverted for agent in cited.authors]
    people = [("aucorp" if agent.corporate else "au", agent.inverted) for agent in cited.authors]
    if cited.kind.csl == "book":
        form = "book"
        pairs = [("genre", "book"), ("btitle", cited.title), *people, ("place", cited.place), ("pub", cited.publisher)]
        pairs += [("edition", cited.edition), ("series", cited.series), ("isbn", cited.isbn)]
    elif cited.kind == CHAPTER:
        form = "book"
        pairs = [("genre", "bookitem"), ("atitle", cited.title), ("btitle", cited.container), *people]
        pairs += [("place", cited.place), ("pub", cited.publisher), ("isbn", cited.isbn), ("pages", cited.pages)]
    elif cited.kind.csl == "article-journal":
        form = "journal"
        pairs = [("genre", "article"), ("atitle", cited.title), ("jtitle", cited.container), *people]
        pairs += [("issn", cited.issn), ("volume", cited.volume), ("issue", cited.issue), ("pages", cited.pages)]
    else:
        form = "dc"
        pairs = [("title", cited.title), *(("creator", name) for name in authors), ("publisher", cited.publisher)]
        pairs += [("language", cited.language), ("identifier", url)]
    head = [("ctx_ver", "Z39.88-2004"), ("rft_val_fmt", f"info:ofi/fmt:kev:mtx:{form}"), ("rft_id", url)]
    described = [(f"rft.{key}", value) for key, value in (*pairs, ("date", cited.year)) if value]
    return urlencode(head + described, quote_via=quote)


def json_ld(cited: Citation, url: str) -> dict[str, object]:
    """A record as a schema.org object. `url` is the address of its page."""
    book = cited.kind.schema in ("Book", "Audiobook")
    others = [agent for agent in cited.agents if not agent.credited and agent.role not in _SCHEMA_ROLES]
    series = cited.series and {"@type": "CreativeWorkSeries", "name": cited.series}
    host = {"@type": "Book" if cited.kind == CHAPTER else "Periodical", "name": cited.container}
    thing = {
        "@context": "https://schema.org",
        "@type": cited.kind.schema,
        "@id": url,
        "url": url,
        "name": cited.title,
        "author": list(map(_agent, cited.authors)),
        **{role: list(map(_agent, cited.having(role))) for role in _SCHEMA_ROLES},
        "contributor": list(map(_agent, others)),
        "publisher": cited.publisher and {"@type": "Organization", "name": cited.publisher},
        "datePublished": cited.year,
        "inLanguage": cited.language,
        "description": cited.abstract,
        "keywords": cited.keywords,
        "isPartOf": host if cited.container else series,
        "pagination": cited.pages,
        "isbn": book and cited.isbn,
        "bookEdition": book and cited.edition,
        "issn": cited.kind.schema == "Periodical" and cited.issn,
    }
    return {name: value for name, value in thing.items() if value}


def _agent(agent: Agent) -> dict[str, str]:
    return {"@type": "Organization" if agent.corporate else "Person", "name": f"{agent.given} {agent.family}".strip()}
