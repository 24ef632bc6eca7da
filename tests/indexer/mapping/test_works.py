import pytest

from indexer.mapping.document import to_document
from indexer.mapping.works import work_key
from opac.export.citation import cite

AUTHOR = "700 #1 $aDumas$bAlexandre"


@pytest.mark.parametrize(
    ("one", "other", "same"),
    [
        (["200 1# $aLa reine Margot", "225 2# $aFolio$v12"], ["200 1# $aReine Margot$eroman", "225 2# $aGF$v7"], True),
        (["200 1# $aLe sphinx rouge", "461 #1 $tGrands romans$v3"], ["200 1# $aLe sphinx rouge"], True),
        (["200 1# $aBragelonne$hTome 2"], ["200 1# $aBragelonne$hTome 2"], True),
        (["200 1# $aBragelonne", "461 #1 $tBragelonne$v1"], ["200 1# $aBragelonne", "461 #1 $tBragelonne$v2"], False),
        (["200 1# $aBragelonne$etome 1"], ["200 1# $aBragelonne$etome 2"], False),
        (["200 1# $aLettres$eà Mélanie"], ["200 1# $aLettres$eà mon fils"], False),
        (["200 1# $aŒuvres", "210 ## $cLaffont"], ["200 1# $aŒuvres", "210 ## $cGallimard"], False),
    ],
)
def test_what_counts_as_another_edition(mapped, one, other, same):
    assert (work_key(mapped(*one, AUTHOR)) == work_key(mapped(*other, AUTHOR))) == same


def test_the_author_comes_before_whoever_wrote_the_preface(mapped):
    record = mapped("200 1# $aT", "701 #1 $aYourcenar$bMarguerite$4080", "701 #1 $aCavafy$bConstantin$4070")
    assert [name.text for name in record.names] == ["Cavafy, Constantin", "Yourcenar, Marguerite"]
    assert record.authors == [agent.inverted for agent in cite(record).authors] == ["Cavafy, Constantin"]


def test_contained_works_are_titles_and_chapters_are_not(mapped):
    lines = "327 1# $aPréface$aBoule de suif", "327 #1 $bLe nez$zGogol", "359 0# $aTexte", "461 #1 $tContes$v1"
    fields = to_document(mapped(*lines), b"").fields
    assert (fields["contained_work"], fields["contained_author"]) == (["Boule de suif"], ["Gogol"])
    assert fields["set_title"] == ["Contes"]
    lines = "505 00 $tThe dead /$rJoyce --$tIndex", "505 0# $aSoils -- Rocks"
    fields = to_document(mapped(*lines, profile="marc21"), b"").fields
    assert (fields["contained_work"], fields["contained_author"]) == (["The dead"], ["Joyce"])


def test_the_dates_of_a_title_are_kept(mapped):
    assert mapped("200 1# $aArchives$j1901-1950").title == "Archives, 1901-1950"


def test_earlier_and_later_titles_follow_their_indicator(mapped):
    record = mapped("780 00 $tA", "780 05 $tB", "785 06 $tC", "785 0# $tD", profile="marc21")
    assert [relation.label for relation in record.relations] == ["Continues", "Absorbed", "Split into", "Continued by"]
