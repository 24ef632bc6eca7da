"""A term that says *voir* twice leads a search to both targets, and tells nothing about which a record meant."""

import pytest

LIST = """Querelles
Extorsion
Bicyclettes
Menaces voir Querelles
Menaces voir Extorsion
Vélos voir Bicyclettes
"""
HEADINGS = {"menace": "Menaces", "querelle": "Querelles", "racket": "Extorsion", "velo": "Vélos"}


@pytest.fixture(scope="module")
def books(shelf):
    records = (f"001 {name}\n200 1# $aSans titre\n606 ## $a{heading}" for name, heading in HEADINGS.items())
    return shelf("\n\n".join(records), LIST)


def test_a_heading_is_replaced_only_if_it_has_one_target(books):
    assert books.facet("subject") == {"Menaces": 1, "Querelles": 1, "Extorsion": 1, "Bicyclettes": 1}


@pytest.mark.parametrize("field", ["all", "subject"])
def test_a_search_follows_both_targets(books, field):
    assert sorted(books.ids("menaces", field)) == ["menace", "querelle", "racket"]


def test_one_target_does_not_lead_to_the_other(books):
    assert (books.ids("querelles"), books.ids("extorsion")) == (["querelle"], ["racket"])
