"""The wider search keeps apart the words that only look alike."""

import pytest

from indexer.text.stems import french_root
from opac.search.ranking.clauses import Sought
from opac.search.results.highlight import Highlighter

UNRELATED = [
    ("sein", "seine"),
    ("mal", "malle"),
    ("port", "porte"),
    ("ports", "porter"),
    ("mer", "meres"),
    ("loup", "loupe"),
    ("franc", "france"),
]
RECORDS = """001 ramoneur
200 1# $aLe petit ramoneur
607 ## $aHauts-de-Seine

001 ministere
200 1# $aAu sein du ministère
606 ## $aAdministration

001 vaincre
200 1# $aVaincre le cancer
606 ## $aOncologie

001 depistage
200 1# $aLe sein : dépister un cancer
606 ## $aMammographie
"""


@pytest.mark.parametrize(("one", "other"), UNRELATED)
def test_unrelated_words_share_no_root_and_no_highlight(one, other):
    assert french_root(one) != french_root(other)
    for typed, written in ((one, other), (other, one)):
        assert Highlighter([Sought((typed,), ())], roots=True).split(written) == [(written, False)]


@pytest.mark.parametrize("family", ["porte portes porter portait", "port ports", "jardin jardiner", "aide aider aides"])
def test_a_family_keeps_its_root(family):
    assert len(set(map(french_root, family.split()))) == 1


@pytest.mark.parametrize(("typed", "written"), [("box", "boxes"), ("churches", "church"), ("bake", "baking")])
def test_english_forms_are_still_highlighted(typed, written):
    assert Highlighter([Sought((typed,), ())]).split(written) == [(written, True)]


def test_a_heading_is_offered_only_if_it_answers_most_of_the_request(shelf):
    results = shelf(RECORDS).search("dépister le cancer du sein au ministère", related="on")
    assert "ramoneur" not in [hit.id for hit in results.hits]
    assert [heading.label for heading in results.headings] == ["Mammographie"]


@pytest.mark.parametrize(("one", "other"), [("cour", "cours"), ("cours", "course"), ("fil", "fils")])
def test_a_word_that_always_ends_in_s_is_its_own_root(one, other):
    assert french_root(one) != french_root(other)
