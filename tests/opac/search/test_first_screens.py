"""Sentences whose first screen would mislead if they were taken word for word."""

import pytest

RECORDS = """
001 pompier
200 1# $aDevenir pompier

001 peintre
200 1# $aVermeer en son temps

001 chats
200 1# $aTrois chats
333 ## $aÀ partir de 4 ans

001 ferme
200 1# $aLa ferme
330 ## $aUne vache, un chat. Le texte est en anglais, et les films en sont tirés.
333 ## $aÀ partir de 6 ans

001 cours
200 1# $aMéthode de chinois
300 ## $aLes caractères servent aussi en coréen.

001 essai
101 0# $aeng
200 1# $aLe film noir américain
"""


@pytest.fixture(scope="module")
def library(shelf):
    return shelf(RECORDS)


@pytest.mark.parametrize(
    ("q", "expected"),
    [
        ("comment devenir pompier", ["pompier"]),
        ("Je prépare un exposé sur Vermeer", ["peintre"]),
        ("mon fils doit rendre un dossier sur Vermeer", ["peintre"]),
        ("ma fille de 6 ans adore les chats", ["chats", "ferme"]),
        ("films en anglais", []),
        ("apprendre le chinois", ["cours"]),
        ("apprendre le coréen", []),
        ("film noir", ["essai"]),
    ],
)
def test_the_results_answer_the_request(library, q, expected):
    assert library.ids(q, view="page") == expected
