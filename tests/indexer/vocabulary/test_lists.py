import pytest

from indexer.vocabulary.lists import read_list
from indexer.vocabulary.model import Concept, Problem, StatedReference


def read(text):
    found = list(read_list(text.split("\n"), "list"))
    return (
        {s.label: s for s in found if isinstance(s, Concept)},
        [(s.source, s.kind, s.target) for s in found if isinstance(s, StatedReference)],
        [s.where for s in found if isinstance(s, Problem)],
    )


@pytest.mark.parametrize("bullet", ["", "\uf0b7 ", "- ", "•\t"])
@pytest.mark.parametrize(
    ("entry", "concepts", "redirects"),
    [
        ("Autos voir Voitures", [], [("Autos", "see", "Voitures")]),
        ("Autos\n\nVoir : Voitures", [], [("Autos", "see", "Voitures")]),
        ("Autos EM Voitures", [], [("Autos", "see", "Voitures")]),
        ("Vote, Droit de\nchoisir Élections", [], [("Vote, Droit de", "choose", "Élections")]),
        ("Mer ** Faune voir Faune : Mers", [], [("Mer -- Faune", "see", "Faune -- Mers")]),
        ("Rois voir Tsars\nou Sultans", [], [("Rois", "see", "Tsars"), ("Rois", "see", "Sultans")]),
        ("Rois voir Vrai ou faux", [], [("Rois", "see", "Vrai ou faux")]),
        ("Lys (fleur) (employé\npour le lis)", ["Lys (fleur)"], [("lis", "see", "Lys (fleur)")]),
        ("Apprendre à voir", ["Apprendre à voir"], []),
        ("Choisir un métier", ["Choisir un métier"], []),
        ("LAND USE POLICY", ["LAND USE POLICY"], []),
    ],
)
def test_entries(bullet, entry, concepts, redirects):
    found = read(f"A\n{bullet}Ail\n{bullet}{entry}\nZ\n{bullet}Zinc")
    assert (list(found[0]), *found[1:]) == (["Ail", *concepts, "Zinc"], redirects, [])


def test_wrapped_lines_are_joined_and_a_lost_bullet_is_reported():
    concepts, _redirects, problems = read("• Jeux de\nSociété\n• Cerfs-\nvolants\n• Ponts\nsuspendus\nPuits")
    assert list(concepts) == ["Jeux de Société", "Cerfs-volants", "Ponts suspendus", "Puits"]
    assert problems == ["list, line 7"]


def test_instructions_to_the_indexer_are_notes():
    concepts, redirects, problems = read("Fleurs voir au nom des fleurs\nThé (pour la boisson)")
    assert [c.notes for c in concepts.values()] == [["Voir au nom des fleurs"], ["Pour la boisson"]]
    assert redirects == problems == []


@pytest.mark.parametrize("codes", ["USE UF BT NT RT SN", "EM EP TG TS TA NA"])
def test_thesaurus_display(codes):
    use, uf, bt, nt, rt, sn = codes.split()
    concepts, redirects, problems = read(
        f"Chats\n  {sn} Domestiques\n     seulement\n  {uf} Matous\n     Minets\n  {bt} Félins\n"
        f"  {nt}1 Siamois\n    {nt}2 Thaïs\n  {rt}: Chiens\nFélins\nSiamois\nThaïs\nMatous\n  {use} Chats"
    )
    cats = concepts["Chats"]
    assert (cats.broader, cats.narrower, cats.related) == (["Félins"], ["Siamois"], ["Chiens"])
    assert cats.notes == ["Domestiques seulement"]
    assert concepts["Siamois"].narrower == ["Thaïs"]
    assert "Matous" not in concepts
    assert redirects == [("Matous", "see", "Chats"), ("Minets", "see", "Chats")]
    assert problems == ["list, line 9"]


@pytest.mark.parametrize(
    "line", ["Autos voir", "Autos (vieilles", "Autos => Voitures", "???", "TG", "Autos;Voitures", "Autos\tVoitures"]
)
def test_a_line_not_understood_spares_its_neighbours(line):
    concepts, redirects, problems = read(f"Ail\n{line}\nZinc")
    assert (list(concepts), redirects, problems) == (["Ail", "Zinc"], [], ["list, line 2"])
