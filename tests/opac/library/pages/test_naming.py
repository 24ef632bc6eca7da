import pytest

from opac.library.pages.naming import PageNames
from opac.library.pages.store import Page

NAMES = PageNames(
    {
        "hours": Page("Horaires d’ouverture"),
        "fees": Page("Tarifs 2027 et accès", other_names=("carte perdue",)),
        "history": Page("Histoire de la médiathèque"),
        "films": Page("Art et essai"),
        "nothing": Page("Où ?"),
    }
)
NAMED = {
    "hours": ["horaires d'ouverture", "HORAIRE", "quels sont les horaires ?", "heures d’ouverture de la bibliothèque"],
    "fees": ["tarif", "plan d'acces", "cartes perdues", "tarifs médiathèque de Roubaix"],
    "history": ["l'histoire de la mediatheque"],
    "films": ["arts et essais"],
}


@pytest.mark.parametrize("slug", NAMED)
def test_a_search_names_a_page(slug):
    for search in NAMED[slug]:
        assert NAMES.named_by(search, "La Grand-Plage, Roubaix") == [slug], search


@pytest.mark.parametrize(
    "search", ["", "le", "ouverture", "horaires des marées", "histoire", "médiathèque", "art", "carte", "2027"]
)
def test_sharing_a_word_is_not_naming(search):
    assert NAMES.named_by(search) == []
