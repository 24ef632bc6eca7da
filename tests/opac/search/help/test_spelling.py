"""Corrections on the results page: which are searched, which are only offered, and which are never made."""

import pytest

TITLES = {
    "dino": ("Le réveil des dinosaures", "Marchais", "Léa"),
    "philo": ("Petite philosophie du matin", "Ferrier", "Luc"),
    "potter": ("Harry Potter", "Rowling", "Joanne"),
    "ari": ("Ari et son chien", "Lenoir", "Anne"),
    "poids": ("Un père sous le poids des ans", "Lenoir", "Anne"),
    "camps": ("L’étranger dans les camps du nord", "Ferrier", "Luc"),
    "irlande": ("Voyage à pied en Irlande et ailleurs", "Marchais", "Léa"),
    "chardon": ("Le chardon bleu", "Nothomb", "Amélie"),
    "lola": ("Lola", "Marchais", "Léa"),
    "bateau": ("Le grand bateau blanc", "Ferrier", "Luc"),
    "barreau": ("Histoire d’un marteau", "Ferrier", "Luc"),
    "manteau": ("Histoire d’un manteau", "Ferrier", "Luc"),
}
RECORDS = "\n\n".join(
    f"001 {key}\n101 0# $afre\n200 1# $a{title}\n700 #1 $a{surname}$b{forename}"
    for key, (title, surname, forename) in TITLES.items()
)


@pytest.fixture(scope="module")
def library(shelf):
    return shelf(RECORDS)


@pytest.mark.parametrize(
    ("typed", "searched", "first"),
    [
        ("dinozor", "dinosaures", "dino"),
        ("filozofie", "philosophie", "philo"),
        ("Amélie Notomb", "Amélie Nothomb", "chardon"),
        ("ari poter", "harry potter", "potter"),
        ("le chardn bleu", "le chardon bleu", "chardon"),
        ("le charbon bleu", "le chardon bleu", "chardon"),
        ("reveuil des dinosaures", "réveil des dinosaures", "dino"),
    ],
)
def test_a_clear_correction_is_searched(library, typed, searched, first):
    results = library.search(typed, view="page")
    assert (results.corrected.typed, results.corrected.searched) == (typed, searched)
    assert results.hits[0].id == first and not any(hit.missing for hit in results.hits)


@pytest.mark.parametrize(
    "typed", ["perte de poids", "l'étranger camus", "voyage en Islande", "voyage en islande", "zola", "charbon"]
)
def test_a_real_word_or_name_is_left_alone(library, typed):
    results = library.search(typed, view="page")
    assert (results.total, results.corrected, results.suggestions) == (0, None, [])


def test_two_corrections_as_likely_are_offered_and_not_searched(library):
    results = library.search("matteau", view="page")
    assert (results.total, results.corrected) == (0, None)
    assert sorted(results.suggestions) == ["manteau", "marteau"]


def test_literal_corrects_nothing_and_programs_are_only_told(library):
    for params in ({"view": "page", "literal": "on"}, {}):
        results = library.search("filozofie", **params)
        assert (results.total, results.corrected, results.suggestions) == (0, None, ["philosophie"])


def test_a_filter_does_not_decide_whether_to_correct(library):
    assert library.search("filozofie", view="page", filter="type:map").corrected.searched == "philosophie"
    assert library.search("histoire d’un marteau", view="page", filter="type:map").corrected is None
