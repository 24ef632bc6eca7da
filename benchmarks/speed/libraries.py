"""tantivy and stock Whoosh, in process, given the text and facet values that our mapping yields."""

import time
from itertools import islice
from pathlib import Path

from benchmarks.speed.measure import Figures, size_on_disk, timed
from benchmarks.speed.workload import FACETS, PAGE, Search, documents
from indexer.engine.interface import Document
from indexer.schema import SEARCHED_FIELDS
from indexer.text.keys import LABEL
from indexer.text.words import words
from opac.search.request.declarations import FIELDS

_TITLES, _SUBJECTS = FIELDS["title"].covers, FIELDS["subject"].covers
GROUPS = {
    "titles": _TITLES,
    "subjects": _SUBJECTS,
    "others": tuple(name for name in SEARCHED_FIELDS if name not in _TITLES + _SUBJECTS),
}
"""Three text fields where we search sixteen, which favours the peers."""
_SEARCHED = {"all": list(GROUPS), "title": ["titles"], "subject": ["subjects"]}


def _texts(document: Document) -> dict[str, list[str]]:
    return {
        group: [" ".join(words(value)) for name in names for value in document.fields.get(name, ())]
        for group, names in GROUPS.items()
    }


def _values(document: Document) -> dict[str, list[str]]:
    return {name: list({value.partition(LABEL)[0] for value in document.columns.get(name, ())}) for name in FACETS}


def measure_tantivy(records: Path, folder: Path, warm_up: list[Search], searches: list[Search]) -> Figures:
    """Indexing is timed without reading and mapping the records."""
    import tantivy
    from tantivy import Occur, Query

    builder = tantivy.SchemaBuilder()
    for name in GROUPS:
        builder.add_text_field(name, tokenizer_name="whitespace")
    for name in FACETS:
        builder.add_text_field(name, fast=True, tokenizer_name="raw")
    builder.add_unsigned_field("date", fast=True).add_bytes_field("card", stored=True)
    folder.mkdir()
    index = tantivy.Index(schema := builder.build(), str(folder))
    made = []
    for document in documents(records):
        made.append(one := tantivy.Document(**_texts(document), **_values(document), card=document.card))
        one.add_unsigned("date", int((document.columns["year"] or ["0"])[0]))
    started, writer = time.perf_counter(), index.writer(400_000_000, 1)
    for one in made:
        writer.add_document(one)
    writer.commit()
    writer.wait_merging_threads()
    figures = Figures("tantivy", len(made), time.perf_counter() - started, size_on_disk(folder))
    index.reload()
    searcher, counted = index.searcher(), {name: {"terms": {"field": name, "size": 10}} for name in FACETS}

    def leaf(search: Search, name: str, term: str) -> Query:
        if search.kind == "phrase":
            return Query.phrase_query(schema, name, list(search.terms))
        return (
            Query.regex_query(schema, name, f"{term}.*")
            if search.kind == "prefix"
            else Query.term_query(schema, name, term)
        )

    def ask(search: Search) -> int:
        parts = [
            Query.boolean_query([(Occur.Should, leaf(search, name, term)) for name in _SEARCHED[search.field]])
            for term in search.terms[: 1 if search.kind == "phrase" else None]
        ]
        parts += [Query.term_query(schema, "language", search.language)] if search.language else []
        query = Query.boolean_query([(Occur.Must, part) for part in parts])
        found = searcher.search(query, PAGE, order_by_field="date" if search.kind == "sort" else None)
        searcher.aggregate(query, counted)
        for _score, address in found.hits:
            searcher.doc(address)
        return int(found.count)  # type: ignore[attr-defined]

    figures.passes["engine alone"] = timed(ask, warm_up, searches, repeats=2)
    return figures


def measure_whoosh(records: Path, count: int, folder: Path, searches: list[Search]) -> Figures:
    """On the first `count` records, read by pymarc once for the time that it takes."""
    import pymarc
    from whoosh import analysis, fields, index, query, sorting

    folder.mkdir()
    text = {name: fields.TEXT(analysis.SpaceSeparatedTokenizer()) for name in GROUPS}
    keywords = {name: fields.KEYWORD(commas=True) for name in FACETS}
    made, started = list(islice(documents(records), count)), time.perf_counter()
    created = index.create_in(folder, fields.Schema(card=fields.STORED, **text, **keywords))
    with records.open("rb") as stream, created.writer(limitmb=256) as writer:
        for document, _record in zip(made, pymarc.MARCReader(stream, force_utf8=True), strict=False):
            texts = {name: " | ".join(values) for name, values in _texts(document).items()}
            writer.add_document(card=document.card, **texts, **{k: ",".join(v) for k, v in _values(document).items()})
    figures = Figures("Stock Whoosh", len(made), time.perf_counter() - started, size_on_disk(folder))
    with created.searcher() as searcher:

        def ask(search: Search) -> int:
            names, kind = _SEARCHED[search.field], query.Prefix if search.kind == "prefix" else query.Term
            parts = [query.Or([kind(name, term) for name in names]) for term in search.terms]
            if search.kind == "phrase":
                parts = [query.Or([query.Phrase(name, list(search.terms)) for name in names])]
            parts += [query.Term("language", search.language)] if search.language else []
            facets = {name: sorting.FieldFacet(name, allow_overlap=True, maptype=sorting.Count) for name in FACETS}
            found = searcher.search(
                query.And(parts), limit=PAGE, groupedby=facets, sortedby="year" if search.kind == "sort" else None
            )
            for hit in found:
                hit.fields()
            return len(found)

        figures.passes["engine alone"] = timed(ask, [], searches)
    return figures
