import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from indexer.engine import interface
from opac.search.browse.nearby import editions, similar
from opac.search.browse.nearby import shelf as neighbours
from opac.search.help.completion import complete
from opac.search.request.state import MAX_QUERY_LENGTH, BadRequest

TITLES = {
    "etre": "Être OU ne pas être", "eux": "Eux", "de": "De l'un à l'autre", "mash": "M*A*S*H", "sauf": "TOUT SAUF TOI",
    "titre": "Titre: une histoire (vraie", "brest": "Paris -Brest", "onu": "L'O.N.U. demain", "sncf": "La SNCF hier",
    "sharp": "Apprendre C#", "c": "Apprendre C", "tokyo": "東京の歴史", "kyoto": "京都と東北", "the": "Le thé vert",
    "vert": "Le rayon vert", "chat": "Chat noir", "chatb": "Chat botté", "arabe": "ألف ليلة وليلة",
}  # fmt: skip
RECORDS = (
    "\n\n".join(f"001 {key}\n200 1# $a{title}" for key, title in TITLES.items())
    + """

001 germinal
010 ## $a2-07-041142-7
101 0# $afre
200 1# $aGerminal$eroman
214 #0 $d1999
606 ## $aMineurs$yFrance
700 #1 $aZola$bÉmile
995 ## $kR ZOL 2

001 germinal-en
101 1# $aeng
200 1# $aThe miners are running
500 10 $aGerminal$manglais
700 #1 $aZola$bÉmile

001 etude
101 0# $afre
200 1# $aGerminal de Zola$eZola et Germinal
604 ## $aZola$bÉmile$tGerminal
606 ## $aMineurs
995 ## $kR ZOL 10

001 contes
101 0# $afre
200 1# $aRecueil sur l'électricité
327 1# $aNaïs Micoulin
359 1# $bRunning$bChapitre
606 ## $aBicyclettes
995 ## $kA 1
"""
)


@pytest.fixture(scope="module")
def books(shelf):
    return shelf(RECORDS, "001 a\n250 ## $aBicyclettes\n450 ## $aVélos")


@pytest.mark.parametrize("key", TITLES)
def test_a_pasted_title_comes_first(books, key):
    title = TITLES[key]
    for q in (title, title.upper(), f"« {title} »", f'"{title}', title.replace("'", "")):
        assert books.ids(q)[0] == key, q


@pytest.mark.parametrize("q", ["zola germinal", "Germinal / Émile Zola", "germinal, zola"])
def test_author_and_title_come_before_a_study(books, q):
    assert books.ids(q)[0] == "germinal"


@pytest.mark.parametrize(
    ("q", "expected"),
    [
        ("onu", {"onu"}), ("S.N.C.F.", {"sncf"}), ("c# apprendre", {"sharp"}), ("東京", {"tokyo"}), ("الف", {"arabe"}),
        ("vert thé", {"the"}), ("les verts", {"the", "vert"}), ("chat -noir", {"chatb"}), ("chat AND NOT botté", {"chat"}),
        ("(noir OU botté) chat", {"chat", "chatb"}), ("onu OR sncf SAUF hier", {"onu"}), ("élect*", {"contes"}),
        ("author:zola -titre:miners", {"germinal"}), ("sujet:(mineurs france)", {"germinal"}), ("runs", {"germinal-en"}),
        ("ISBN 978-2-07-041142-9", {"germinal"}), ("isbn:2 07 041", {"germinal"}), ("2070411427 zola", {"germinal"}),
        ("avez-vous des livres sur les vélos, svp ?", {"contes"}), ("!!!", set()),
    ],
)  # fmt: skip
def test_what_a_query_means(books, q, expected):
    assert set(books.ids(q)) == expected


def test_the_closest_records_say_what_they_lack(books):
    hits = books.search("les mineurs de France Belgique").hits
    assert [(hit.id, hit.missing) for hit in hits[:2]] == [
        ("germinal", ["Belgique"]),
        ("etude", ["France", "Belgique"]),
    ]


def test_a_question_is_followed_by_the_closest_records(books):
    assert [(hit.id, hit.missing) for hit in books.search("Où sont les mineurs en France ?").hits] == [
        ("germinal", []),
        ("etude", ["France"]),
    ]
    assert books.search("mineurs France").total == 1


@pytest.mark.parametrize(
    ("q", "suggestion"),
    [
        ("electricte", "électricité"),
        ("Germnial zola", "Germinal zola"),
        ("francemineurs", "france mineurs"),
        ("nais micolin", "nais micoulin"),
    ],
)
def test_did_you_mean(books, q, suggestion):
    assert books.search(q).suggestions[0] == suggestion


def test_a_suggestion_always_has_results(books):
    assert books.search("germnial bicyclettes").suggestions == []
    assert books.search("germnial", filter="type:map").suggestions == []


def test_ways_out(books):
    ways = books.search("zola", filter=["language:fre", "type:map"]).ways_out
    assert [(way.kind, way.value, way.count) for way in ways] == [("filter", "map", 2)]
    assert [(way.value, way.count) for way in books.search("chapitre", "title").ways_out] == [("toc", 1), ("all", 1)]
    assert [way.value for way in books.search("running", "title").ways_out] == ["toc"]


def test_editions_are_grouped_when_asked(books):
    results = books.search("germinal", group="work")
    assert (results.total, [hit.editions for hit in results.hits]) == (2, [2, 1])
    assert books.facet("author", "germinal", group="work") == {"Zola, Émile": 1}
    assert set(books.ids(filter=f"work:{results.hits[0].work}")) == {"germinal", "germinal-en"}


def test_from_a_record_to_others(books):
    record = books.searcher.record("germinal")
    assert [hit.id for hit in editions(books.searcher, record, 5)] == ["germinal-en"]
    assert [hit.id for hit in similar(books.searcher, record, 5)] == ["etude"]
    assert [hit.id for hit in neighbours(books.searcher, record, 1)] == ["contes", "germinal", "etude"]


@pytest.mark.parametrize(
    ("typed", "first"),
    [
        ("le th", "Le thé vert"),
        ("le ray", "Le rayon vert"),
        ("emile zo", "Zola, Émile"),
        ("bicy", "Bicyclettes"),
        ("velo", "Vélos"),
    ],
)
def test_every_completion_finds_its_records(books, typed, first):
    completions = complete(books.searcher.lookups, typed)
    assert completions[0].text == first
    assert [books.search(filter=c.filter).total for c in completions] == [c.count for c in completions]


def test_the_default_engine_limits_what_a_prefix_stands_for(books, monkeypatch):
    if books.searcher.settings.engine != "whoosh":
        pytest.skip("OpenSearch matches a prefix without listing its words")
    monkeypatch.setattr("indexer.engine.arrays.lexicon.MAX_PREFIX_TERMS", 1)
    with pytest.raises(BadRequest, match=str(interface.MAX_PREFIX_TERMS)):
        books.search("mi*")


def test_limits(books):
    for q, limit in (
        ("a" * (MAX_QUERY_LENGTH + 1), MAX_QUERY_LENGTH),
        ("\ufdfa" * 300, MAX_QUERY_LENGTH),  # One sign that folds to four words.
        ("(" * 21 + "a" + ")" * 21, 20),
        ("zol* " * 21, 20),
        ("ZOL* " * 21 + "?", 20),
    ):
        with pytest.raises(BadRequest, match=str(limit)):
            books.search(q)
    assert books.ids("zola mineurs " * 380)


PIECES = st.sampled_from(
    [
        *" ()\"«»-*:?.'",
        " ",
        " ",
        " OU ",
        " ET ",
        " SAUF ",
        "titre:",
        "isbn:",
        "zola",
        "le ",
        "vélos",
        "978207",
        "東",
        "je cherche ",
        "A.B.",
        *(
            "cd ",
            "de ",
            " en anglais",
            "pour ",
            "6 ans",
            " depuis ",
            "1984",
            " tome ",
            "3",
            "XIV",
            "vingt ",
            "sur ",
            "romans ",
        ),
    ]
)


@settings(max_examples=150)
@given(
    st.lists(PIECES | st.text(max_size=3), max_size=16).map("".join),
    st.sampled_from(["all", "title", "subject", "isbn"]),
)
def test_any_text_gets_an_answer(books, q, field):
    results = books.search(q, field, size=100)
    assert results.total == len(results.hits)
    assert [bool(hit.missing) for hit in results.hits] == sorted(bool(hit.missing) for hit in results.hits)


@pytest.mark.parametrize(("limit", "expected"), [(11, ["Paris -Brest"]), (10, [])])
def test_completion_counts_what_is_typed_after_folding(books, monkeypatch, limit, expected):
    monkeypatch.setattr("opac.search.help.completion.MAX_TYPED", limit)
    ten_signs = "paris bre\ufb06"  # The last is the ligature of s and t.
    assert [found.text for found in complete(books.searcher.lookups, ten_signs, "title")] == expected
