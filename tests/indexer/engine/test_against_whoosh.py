"""The array paths against two references: Whoosh's own writer and searcher, and a naive BM25F."""

import math
import random
from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st
from whoosh import analysis, fields, index, sorting
from whoosh import query as wq

from indexer import schema
from indexer.engine import open_store
from indexer.engine.arrays import postings, reader
from indexer.engine.arrays.reader import ArrayIndex
from indexer.engine.interface import K1, B, Document
from indexer.engine.manifest import Manifest
from indexer.engine.query import (
    GLANCE,
    All,
    Either,
    Everything,
    Keys,
    Phrase,
    Prefix,
    Range,
    Retrieval,
    Sort,
    Weighted,
    Word,
)
from indexer.settings.model import load_settings

WORDS = ["ab", "abc", "b", "ca", "cb", "d", "e", "rare"]
FIELDS = {"title": 3.0, "toc": 1.0, "note": 0.5}
LANGUAGES = ["fre", "ger", "ita", "spa"]


def make_documents(count):
    rng = random.Random(7)

    def text():
        return " ".join(rng.choices(WORDS, [30, 8, 20, 6, 3, 12, 5, 0.3], k=rng.randint(1, 7)))

    for number in range(count):
        texts = {name: [text() for _ in range(rng.randint(1, 3))] for name in FIELDS if rng.random() < 0.7}
        columns = {
            "id": [f"d{number}"],
            "language": rng.sample(LANGUAGES, rng.randint(0, 2)),
            "year": [str(rng.randint(1990, 1999))] if rng.random() < 0.8 else [],
            "work": [f"w{rng.randint(0, 60)}"],
        }
        yield Document(f"d{number}", texts, columns, f"d{number}".encode(), b"source")


WRITTEN = list(make_documents(330))
DELETED = {f"d{number}" for number in range(0, 300, 11)}
DOCUMENTS = [document for document in WRITTEN if document.id not in DELETED]


def written(folder, config):
    """Two segments, then an update that deletes from both and adds a third."""
    (folder / "config.toml").write_text(config)
    store = open_store(folder, load_settings(folder / "config.toml"))
    with store.locked():
        with store.draft() as draft:
            draft.commit([draft.part_writer()(part) for part in (WRITTEN[:200], WRITTEN[200:300])], Manifest())
            store.switch(draft.name)
        with store.draft(store.open()) as draft:
            draft.delete(sorted(DELETED))
            draft.commit([draft.part_writer()(WRITTEN[300:])], Manifest())
            store.switch(draft.name)
    return store.open()


@pytest.fixture(scope="module")
def ours(tmp_path_factory, engine_config):
    return written(tmp_path_factory.mktemp("ours"), engine_config())


@pytest.fixture(scope="module")
def arrays(tmp_path_factory):
    """For what holds of the default engine alone: its files and its exact scores."""
    return written(tmp_path_factory.mktemp("arrays"), "")


@pytest.fixture(scope="module")
def stock(tmp_path_factory):
    keyword = fields.KEYWORD()
    text = {name: fields.TEXT(analysis.SpaceSeparatedTokenizer()) for name in FIELDS}
    created = index.create_in(
        tmp_path_factory.mktemp("stock"),
        fields.Schema(id=fields.STORED, language=keyword, year=keyword, **text),
    )
    with created.writer() as writer:
        for d in DOCUMENTS:
            values = {name: " | ".join(texts) for name, texts in d.fields.items()}
            writer.add_document(id=d.id, **values, **{name: " ".join(d.columns[name]) for name in ("language", "year")})
    with created.searcher() as searcher:
        yield searcher


@pytest.fixture(scope="module")
def stock_on_ours(arrays):
    with index.open_dir(arrays.folder).searcher() as searcher:
        yield searcher


words = st.sampled_from([*WORDS, "absent"])
weights = st.lists(st.sampled_from(list(FIELDS.items())), min_size=1, unique=True).map(tuple)
text_leaves = st.one_of(
    st.builds(Word, words, weights, st.just(0.0)),
    st.builds(Prefix, st.sampled_from(["a", "ab", "c", "r", "z"]), weights),
    st.builds(Phrase, st.lists(words, min_size=2, max_size=4).map(tuple), weights, st.just(0.0), st.just(0)),
)
column_leaves = st.one_of(
    st.builds(
        Keys,
        st.just("language"),
        st.lists(st.sampled_from([*LANGUAGES, "xxx"]), min_size=1, max_size=2).map(tuple),
    ),
    st.builds(Range, st.just("year"), st.sampled_from(["1980", "1993"]), st.sampled_from(["1993", "1997", "2020"])),
)


def trees(leaves):
    def branches(children):
        some, any_number = (
            st.lists(children, min_size=1, max_size=3).map(tuple),
            st.lists(children, max_size=1).map(tuple),
        )
        return st.builds(All, some, any_number, any_number) | st.builds(Either, some, st.booleans())

    return st.recursive(leaves, branches, max_leaves=6)


def stock_ids(searcher, query):
    """Whoosh finds each leaf. Its compound matchers have known faults, so sets combine them."""
    if isinstance(query, All):
        found = set.intersection(*(stock_ids(searcher, part) for part in query.required))
        return found.difference(*(stock_ids(searcher, part) for part in query.excluded))
    if isinstance(query, Either):
        return set().union(*(stock_ids(searcher, part) for part in query.queries))
    if isinstance(query, Keys):
        leaves = [wq.Term(query.column, key) for key in query.keys]
    elif isinstance(query, Range):
        leaves = [wq.TermRange(query.column, query.low, query.high)]
    elif isinstance(query, Phrase):
        leaves = [wq.Phrase(name, list(query.terms)) for name, _ in query.fields]
    elif isinstance(query, Prefix):
        leaves = [wq.Prefix(name, query.start) for name, _ in query.fields]
    else:
        leaves = [wq.Term(name, query.term) for name, _ in query.fields]
    return {hit["id"] for leaf in leaves for hit in searcher.search(leaf, limit=None)}


def found_ids(answer):
    return [hit.data.decode() for hit in answer.hits]


@given(trees(text_leaves | column_leaves))
def test_hits_and_facet_counts_are_whooshs(ours, stock, query):
    answer = ours.search(Retrieval(query, limit=1000, facets={"language": 10}))
    expected = stock_ids(stock, query)
    assert set(found_ids(answer)) == expected
    assert answer.total == len(expected)
    counts = {}
    if expected:
        numbers = {n for n, stored in stock.reader().iter_docs() if stored["id"] in expected}
        facet = sorting.FieldFacet("language", allow_overlap=True, maptype=sorting.Count)
        counts = stock.search(wq.Every(), filter=numbers, groupedby={"language": facet}, limit=None).groups("language")
    assert {bucket.key: bucket.count for bucket in answer.facets["language"]} == {k: n for k, n in counts.items() if k}


@given(trees(text_leaves))
def test_whoosh_searches_what_we_wrote(stock_on_ours, stock, query):
    assert stock_ids(stock_on_ours, query) == stock_ids(stock, query)


@given(st.lists(st.sampled_from(WORDS), min_size=2, max_size=3), weights, st.sampled_from([0, 2]), st.booleans())
def test_reading_a_common_words_positions_by_field_changes_no_answer(arrays, terms, searched, window, filtered):
    phrase = Phrase(tuple(terms), searched, 0.0, window)
    request = Retrieval(All((Range("year", "1990", "1992"), phrase)) if filtered else phrase, limit=1000)
    expected, fresh = arrays.search(request), ArrayIndex(arrays.folder, arrays.layout, 1 << 20)
    unfiltered = Retrieval(phrase, limit=1000)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(postings, "COMMON", 0)
        found, afterwards = fresh.search(request), fresh.search(unfiltered)
    assert found == expected
    assert afterwards == arrays.search(unfiltered)


def test_whoosh_sees_the_whole_index(stock_on_ours):
    assert stock_on_ours.doc_count() == len(DOCUMENTS)
    top = stock_on_ours.search(wq.Term("title", "rare"), limit=1)[0]
    assert top.score > 0
    assert set(stock_on_ours.schema.names()) == {"id", *schema.FIELDS}


def naive_scores(term, searched):
    tokens = {d.id: {name: " ".join(values).split() for name, values in d.fields.items()} for d in DOCUMENTS}
    totals = Counter()
    for name, weight in searched:
        held = {key: texts[name] for key, texts in tokens.items() if name in texts}
        average = sum(map(len, held.values())) / len(held)
        for key, text in held.items():
            if term in text:
                totals[key] += weight * text.count(term) / (1 - B + B * len(text) / average)
    idf = math.log(1 + (len(DOCUMENTS) - len(totals) + 0.5) / (len(totals) + 0.5))
    return Counter({key: idf * total * (K1 + 1) / (total + K1) for key, total in totals.items()})


@given(st.lists(words, min_size=1, max_size=3), weights)
def test_scores_are_bm25f(arrays, terms, searched):
    expected = sum((naive_scores(term, searched) for term in terms), Counter())
    answer = arrays.search(Retrieval(Either(tuple(Word(term, searched) for term in terms)), limit=1000))
    assert {hit.data.decode(): hit.score for hit in answer.hits} == pytest.approx(dict(expected), rel=1e-5)
    assert [hit.score for hit in answer.hits] == sorted((hit.score for hit in answer.hits), reverse=True)


@given(
    trees(text_leaves) | st.just(Everything()),
    st.integers(41, 150),
    st.sampled_from([(), (Sort("year", True),)]),
    st.sampled_from([None, "work"]),
)
def test_pages_neither_repeat_nor_skip(ours, query, size, sort, collapse):
    whole = ours.search(Retrieval(query, sort=sort, limit=1000, collapse=collapse))
    pages = [
        ours.search(Retrieval(query, sort=sort, offset=at, limit=size, collapse=collapse))
        for at in range(0, whole.total + 1, size)
    ]
    assert [found for page in pages for found in found_ids(page)] == found_ids(whole)
    assert len(whole.hits) == whole.total


@pytest.mark.parametrize("descending", [False, True])
def test_records_without_the_sort_key_come_last(ours, descending):
    years = {d.id: d.columns["year"] for d in DOCUMENTS}
    order = [
        years[found]
        for found in found_ids(ours.search(Retrieval(Everything(), sort=(Sort("year", descending),), limit=1000)))
    ]
    dated = sorted(filter(None, years.values()), reverse=descending)
    assert order == dated + [[]] * (len(order) - len(dated))


def test_a_facet_is_counted_without_its_own_filter(ours):
    filters = {"language": Keys("language", ("fre",)), "year": Range("year", "1995")}
    answer = ours.search(Retrieval(Everything(), filters, facets={"language": 10}))
    recent = [d for d in DOCUMENTS if d.columns["year"] >= ["1995"]]
    expected = Counter(code for d in recent for code in d.columns["language"])
    assert {bucket.key: bucket.count for bucket in answer.facets["language"]} == expected
    assert answer.total == expected["fre"]


def test_collapsing_counts_works(ours):
    answer = ours.search(Retrieval(Everything(), collapse="work", limit=1000, facets={"language": 10}))
    pairs = {(d.columns["work"][0], code) for d in DOCUMENTS for code in d.columns["language"]}
    assert answer.total == len({d.columns["work"][0] for d in DOCUMENTS})
    assert sum(hit.collapsed for hit in answer.hits) == len(DOCUMENTS)
    assert {bucket.key: bucket.count for bucket in answer.facets["language"]} == Counter(code for _, code in pairs)


def test_a_window_stays_within_one_value(ours):
    expected = {d.id for d in DOCUMENTS if any({"ca", "e"} <= set(value.split()) for value in d.fields.get("toc", ()))}
    assert (
        set(found_ids(ours.search(Retrieval(Phrase(("ca", "e"), (("toc", 1.0),), window=16), limit=1000)))) == expected
    )


def test_whoosh_finds_every_term_of_a_large_dictionary(tmp_path):
    terms = [f"mot{number}" for number in range(5000)]
    store = open_store(tmp_path, load_settings())
    with store.locked(), store.draft() as draft:
        draft.commit(
            [draft.part_writer()([Document("d", {"title": terms, "note": terms[:9]}, {"id": ["d"]}, b"", b"")])],
            Manifest(),
        )
        store.switch(draft.name)
    with index.open_dir(store.open().folder).reader() as reader:
        assert [term for term in terms if reader.doc_frequency("title", term) != 1] == []
        assert list(reader.field_terms("note")) == terms[:9]
        assert ("title", "mot5000") not in reader


@pytest.mark.parametrize("limit", [7, 250, 1000])
def test_ties_go_by_id(ours, limit):
    ids = sorted(document.id for document in DOCUMENTS)
    assert found_ids(ours.search(Retrieval(Everything(), limit=limit))) == ids[:limit]
    firsts = sorted({d.columns["work"][0]: d.id for d in sorted(DOCUMENTS, key=lambda d: d.id, reverse=True)}.values())
    assert found_ids(ours.search(Retrieval(Everything(), limit=limit, collapse="work"))) == firsts[:limit]


def test_an_unknown_query_is_an_error(ours):
    with pytest.raises(AssertionError, match="unreachable"):
        ours.search(Retrieval(All((Sort("year"),))))


def test_a_field_or_a_column_that_the_generation_lacks_is_empty(ours):
    assert ours.count(Word("ab", (("later", 1.0),))) == ours.count(Range("later")) == 0
    answer = ours.search(Retrieval(Everything(), sort=(Sort("later"),), facets={"later": 5}))
    assert (answer.total, answer.facets) == (len(DOCUMENTS), {"later": []})
    assert ours.browse("later", "", 5) == ours.commonest("later", "a", 5) == []


def test_a_record_scores_what_its_best_key_is_worth(ours):
    worth = {"fre": 3.0, "ita": 1.5, "xxx": 9.0}
    hits = ours.search(Retrieval(Weighted("language", tuple(worth.items())), limit=1000)).hits
    expected = {d.id: max(worth.get(code, 0) for code in ["", *d.columns["language"]]) for d in DOCUMENTS}
    assert {hit.data.decode(): hit.score for hit in hits} == {key: score for key, score in expected.items() if score}


@pytest.mark.parametrize("sort", [(), (Sort("year"),)])
def test_choosing_a_page_from_a_sample_changes_no_answer(arrays, monkeypatch, sort):
    for term in WORDS:
        request = Retrieval(Word(term, (("title", 1.0), ("note", 2.0))), sort=sort, offset=2, limit=3)
        expected = arrays.search(request)
        with monkeypatch.context() as patched:
            patched.setattr(reader, "_SAMPLED", 3)
            assert arrays.search(request) == expected


def test_a_glance_stops_counting_once_a_value_has_two_records(arrays, monkeypatch):
    monkeypatch.setattr("indexer.engine.arrays.columns._FIRST_LOOK", 1)

    def commonest(column, size):
        (bucket,) = arrays.search(Retrieval(Word("ab", (("title", 1.0),)), facets={column: size})).facets[column]
        return bucket.count

    assert 2 <= commonest("year", GLANCE) < commonest("year", 1)
    assert commonest("id", GLANCE) == 1
