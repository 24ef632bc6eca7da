"""Which records are non-fiction, as `config/worklist.toml` says."""

from functools import cache

from indexer.engine.query import All, Either, Keys, Query, Range, Retrieval
from indexer.generations.state.generation import Generation
from indexer.schema import column_key
from indexer.settings.model import read_toml
from indexer.source import decode_source
from indexer.support.resources import CONFIG


@cache
def non_fiction() -> Query:
    """The query for the books that have a subject or a class of non-fiction, and no heading of fiction."""
    rules = read_toml(CONFIG / "worklist.toml")

    def named_in(column: str) -> Keys:
        return Keys(column, tuple(column_key(column, heading) for heading in rules["fiction"]))

    has_a_subject = Either((Range("subject"), Keys("dewey", tuple(rules["dewey"]))))
    is_fiction = Either((named_in("genre"), All((named_in("concept"),), excluded=(named_in("subject"),))))
    return All((Keys("type", tuple(rules["types"])), has_a_subject), excluded=(is_fiction,))


def lacking_a_subject(generation: Generation) -> set[str]:
    """The ids of the books that their class shows to be non-fiction, and that have no subject heading."""
    query = All((non_fiction(),), excluded=(Range("subject"),))
    total = generation.index.search(Retrieval(query, limit=0)).total
    hits = generation.index.search(Retrieval(query, limit=total, sources=True)).hits
    books = (generation.describe(decode_source(hit.data)) for hit in hits)
    fiction = tuple(read_toml(CONFIG / "worklist.toml")["fiction_classes"])
    return {book.id for book in books if not any(one.text.startswith(fiction) for one in book.classes)}
