"""Related records and headings, with the real model."""

import shutil

import pytest

import opac

RECORDS = """001 sommeil
200 1# $aNuits calmes
330 ## $aDes conseils aux parents dont le bébé ne s'endort pas.
606 ## $aTroubles du sommeil

001 potager
200 1# $aMon potager
330 ## $aSemer et récolter tomates, salades et carottes.
606 ## $aCultures potagères

001 chanson
200 1# $aHelp !
606 ## $aRock

001 voile
200 1# $aSeul sur l'océan
606 ## $aNavigation à voile

001 dentelle
200 1# $aDentelle aux fuseaux
606 ## $aDentelle

001 routes
200 1# $aRoutes

001 climat
200 1# $aClimatologie
606 ## $aClimatologie
"""


@pytest.fixture(scope="module")
def catalogue(tmp_path_factory):
    folder = tmp_path_factory.mktemp("meaning")
    (folder / "records.txt").write_text(RECORDS, "utf-8")
    opac.build(folder / "catalogue", folder / "records.txt", meaning=True)
    yield opac.open(folder / "catalogue")
    shutil.rmtree(folder)  # The model takes 120 MB.


@pytest.mark.parametrize(
    ("q", "record", "heading"),
    [
        ("how to help my child sleep", "sommeil", "Troubles du sommeil"),
        ("كيف أساعد طفلي على النوم", "sommeil", "Troubles du sommeil"),
        ("faire pousser des légumes", "potager", "Cultures potagères"),
    ],
)
def test_a_question_reaches_records_that_have_none_of_its_words(catalogue, q, record, heading):
    results = catalogue.search(q, related=True)
    first = results.hits[0]
    assert (first.id, first.related, first.matches[0].kind, results.headings[0].label) == (
        record,
        True,
        "meaning",
        heading,
    )
    assert record not in [hit.id for hit in catalogue.search(q).hits]


def test_gibberish_has_no_neighbours(catalogue):
    assert catalogue.search("qsdfgh xqzt", related=True).total == 0


@pytest.mark.parametrize(
    ("q", "suggested"),
    [
        ("réchauffement de la planète", ["climat"]),
        ("RÉCHAUFFEMENT DE LA PLANÈTE", ["climat"]),
        ("code de la route", []),
        ("brosse à dents", []),
        ("planche à repasser", []),
    ],
)
def test_a_record_is_suggested_only_if_its_heading_is_close_too(catalogue, q, suggested):
    assert [hit.id for hit in catalogue.search(q, view="page").also] == suggested
