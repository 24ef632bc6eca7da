import pytest

from opac.search.request.state import BadRequest, SearchState

RECORDS = """
001 botanique
101 0# $afre
200 1# $aTraité de botanique
214 #0 $cMasson$d1990
359 2# $v2$bLes plantes sans fleurs$p11$cFougères royales$p34$cMousses$p60

001 fougere
101 0# $afre$aeng
200 1# $aUne fougère
214 #0 $d2005
606 ## $aAéronefs$yFrance
700 #1 $aVerne$bJules

001 fougeres
101 0# $ager
200 1# $aTrois fougères
214 #0 $d2001
606 ## $aAvions

001 lie
200 1# $a<<Le >>tour en 80 jours
517 1# $aQuatre-vingts jours
606 ## $3A9$aVieille forme
500 10 $aOdyssée$mfrançais
"""
AUTHORITIES = """
001 A9
250 ## $aAvions
450 ## $aAéronefs
450 ## $aPlus lourds que l'air
"""


@pytest.fixture(scope="module")
def books(shelf):
    return shelf(RECORDS, AUTHORITIES)


def test_a_chapter_is_given_with_its_parents_page_and_anchor(books):
    (match,) = books.search("royale").hits[0].matches
    assert (match.kind, match.text, match.page) == ("toc", "Fougères royales", "34")
    assert (match.parents, match.volume, match.anchor) == (["Les plantes sans fleurs"], "2", "toc-2")


def test_the_exact_form_outranks_another(books):
    assert books.ids("fougere", "title") == ["fougere", "fougeres"]
    assert books.ids("FOUGÈRES", "title") == ["fougeres", "fougere"]


def test_a_phrase_does_not_run_across_entries(books):
    assert books.ids('"fougères royales"') == ["botanique"]
    assert books.ids('"royales mousses"') == []


def test_rejected_and_linked_headings_count_as_the_preferred_one(books):
    assert books.facet("subject") == {"Avions": 3}
    results = books.search("plus lourds que l'air", "subject")
    assert results.total == 3
    assert [(r.source, r.target, r.kind) for r in results.references] == [("plus lourds que l’air", "Avions", "see")]
    assert {hit.matches[0].kind for hit in results.hits} == {"reference"}
    assert books.ids("air", "subject") == []


def test_a_heading_link_finds_the_whole_heading(books):
    assert books.ids(filter="heading:Avions -- France") == ["fougere"]


def test_a_hidden_title_is_found_but_not_told(books):
    (hit,) = books.search("quatre vingts jours", "title").hits
    assert hit.title == "Le tour en 80 jours"
    assert (hit.matches[0].kind, hit.matches[0].text) == ("variant_title", "")


def test_title_search_covers_uniform_titles_and_not_chapters(books):
    assert books.search("odyssee", "title").hits[0].matches[0].kind == "uniform_title"
    assert books.ids("mousses", "title") == []


def test_values_of_a_facet_combine_with_or_and_can_be_excluded(books):
    assert books.ids(filter=["language:eng", "language:ger"]) == ["fougere", "fougeres"]
    assert books.ids(filter="language:fre", exclude="language:eng") == ["botanique"]
    assert books.ids(filter=["year:1990", "year:2005"], year_to=2000) == ["botanique"]
    assert books.ids(year_from=1990, year_to=2001) == ["fougeres", "botanique"]
    assert books.facet("language", filter="language:ger") == {"French": 2, "English": 1, "German": 1}


def test_titles_sort_without_their_article(books):
    assert books.ids(sort="title") == ["fougere", "lie", "botanique", "fougeres"]


@pytest.mark.parametrize(
    "pair",
    [
        ("field", "x"),
        ("page", "0"),
        ("size", "101"),
        ("year_to", "١٩"),
        ("filter", "colour:red"),
        ("exclude", "type"),
    ],
)
def test_a_bad_parameter_is_named(pair):
    with pytest.raises(BadRequest, match=pair[0]):
        SearchState.from_params([pair])


def test_a_state_survives_its_url():
    state = SearchState("a b", "toc", (("author", "X: Y"),), (("type", "book"),), 0, 1999, "title", 3, 50)
    assert SearchState.from_params(state.params()) == state
