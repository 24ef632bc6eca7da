"""The order of the records that lack a word. Each record expected ahead lies between two twins that it would otherwise
tie with, so that no way of breaking ties passes."""

import pytest

TITLES = {
    "near1": "Volcans rouges verts bleus jaunes gris noirs blancs glaciers",
    "near2": "Volcans glaciers rouges verts bleus jaunes gris noirs blancs",
    "near3": "Volcans rouges verts bleus jaunes gris noirs blancs glaciers",
    "best": "Abeilles ruches miel apiculture",
    "feedback1": "Pollen carrelage",
    "feedback2": "Pollen apiculture",
    "feedback3": "Pollen plomberie",
    "unasked": "Apiculture",
    "root1": "Phares tapisserie",
    "root2": "Phares navigation",
    "root3": "Phares menuiserie",
    **{f"other{number}": f"Recueil divers{number}" for number in range(20)},
}


@pytest.fixture(scope="module")
def ranked(shelf):
    books = shelf("\n\n".join(f"001 {name}\n200 1# $a{title}" for name, title in TITLES.items()))
    return lambda q: [hit.id for hit in books.search(q).hits]


def test_neighbours_in_the_query_count_more_as_neighbours_in_the_record(ranked):
    found = ranked("volcans glaciers islande")
    assert found[0] == "near2" and sorted(found) == ["near1", "near2", "near3"]


def test_the_words_of_the_best_record_lift_others_and_add_none(ranked):
    found = ranked("abeilles ruches miel pollen")
    assert found[:2] == ["best", "feedback2"] and sorted(found[2:]) == ["feedback1", "feedback3"]


def test_a_word_of_the_same_root_counts(ranked):
    found = ranked("phares bretagne navigateurs")
    assert found[0] == "root2" and sorted(found) == ["root1", "root2", "root3"]
