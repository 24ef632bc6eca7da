"""What is made of the model's text."""

import pytest

from indexer.contents.pictures.models import _tidied


@pytest.mark.parametrize(
    ("read", "meant"),
    [
        ("3. 一 《 Demain 》（１）", "3. — « Demain »(1)"),
        ("Ⅳ  Possibilité d'’agir ", "IV Possibilité d’agir"),
        ("第一章", "第一章"),
        ("Le 2ᵉ étage…", "Le 2ᵉ étage…"),
    ],
)
def test_signs_are_latin_unless_the_text_is_chinese(read, meant):
    assert _tidied(read) == meant
