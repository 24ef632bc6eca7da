import unicodedata

import pytest
from hypothesis import given
from hypothesis import strategies as st

from indexer.text.identifiers import record_number, spellings
from indexer.text.keys import heading_key
from indexer.text.stems import base_form
from indexer.text.words import words


@pytest.mark.parametrize(
    ("text", "terms"),
    [
        ("L’Œuvre d'Ésope", "l oeuvre d esope"),
        ("Straße, Łódź, ﬁn", "strasse lodz fin"),
        ("arc-en-ciel/2", "arc en ciel 2"),
        ("l'O.N.U. et la S.N.C.F", "l onu et la sncf"),
        ("C++, C# et C.", "c++ c# et c"),
        ("1+1, a+b #2", "1 1 a b 2"),
        ("Война́ и МИР", "воина и мир"),
        ("東京の本", "東 京 の 本"),
        ("كِتَاب", "كتاب"),
        ("हिन्दी", "हिन्दी"),
        ("biblio\u00adthèque\u200e", "bibliotheque"),
    ],
)
def test_words(text, terms):
    assert words(text) == terms.split()


@given(st.text(st.characters(max_codepoint=0x52F)))
def test_composition_does_not_matter(text):
    assert words(unicodedata.normalize("NFD", text)) == words(unicodedata.normalize("NFC", text))


@pytest.mark.parametrize(
    "forms",
    [
        "cheval chevaux",
        "travail travaux",
        "bateau bateaux",
        "metal metaux",
        "tuyau tuyaux",
        "jeu jeux",
        "oeil yeux",
        "aerien aeriennes",
        "francais francaise",
        "national nationaux nationales",
    ],
)
def test_forms_of_one_word(forms):
    assert len(set(map(base_form, forms.split()))) == 1


@pytest.mark.parametrize(
    "pair", ["mer mere", "univers universite", "paris pari", "fils fil", "port porte", "cours cour"]
)
def test_different_words_stay_apart(pair):
    assert len(set(map(base_form, pair.split()))) == 2


def test_headings_file_in_french_order():
    ordered = ["École", "Ecole -- Histoire", "École normale", "Écoles", "Tome 2", "Tome 10", "Zèbres"]
    assert sorted(sorted(ordered), key=heading_key) == ordered
    assert heading_key("Etats-Unis") == heading_key("états unis.")
    assert heading_key("Pêches") != heading_key("Péchés")


def test_an_isbn_has_both_lengths():
    assert spellings("0-8044-2957-X (br.)") == ["080442957x", "9780804429573"]
    assert spellings("978 0 8044 2957 3") == ["9780804429573", "080442957x"]


def test_a_bnf_number_is_the_same_everywhere():
    assert {
        record_number(n) for n in ("11931715", "FRBNF119317150", "http://catalogue.bnf.fr/ark:/12148/cb11931715w")
    } == {"11931715"}


@given(st.text("aB.7 -_'+#", max_size=80) | st.text(st.characters(max_codepoint=127)))
def test_the_path_for_ascii_agrees_with_the_general_one(text):
    assert words(text) == words(text + " é")[:-1]
