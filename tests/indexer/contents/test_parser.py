"""The parser, on each kind of layout. What is expected is written as the editor's outline."""

from textwrap import dedent

import pytest

from indexer.contents.model import Line, Table
from indexer.contents.outline import to_outline
from indexer.contents.parser import parse
from indexer.contents.reading import read_pasted
from indexer.support.errors import InputError

LAYOUTS = {
    "wrapped lines and cut words": (
        """
        1 Les marées . . . . . . 3
        1.1 Pourquoi la mer monte deux fois par jour sur les côtes de l’At-
        lantique . . . . . . 4
        1.2 La baie du Mont-
        Saint-Michel . . . . . . 9
        """,
        """
        1 Les marées ..... 3
          1.1 Pourquoi la mer monte deux fois par jour sur les côtes de l’Atlantique ..... 4
          1.2 La baie du Mont-Saint-Michel ..... 9
        """,
    ),
    "labels alone": (
        """
        Préface vii
        Introduction 1
        Première partie
        Le sel
        Chapitre premier. Les marais 5
        Section 1. L’eau 6
        § 1. La vanne 6
        Section 2. Le vent 9
        Chapitre II
        Les mines 14
        DEUXIÈME PARTIE : LE POIVRE
        Chapitre I. La route 21
        Conclusion 30
        Annexe A Cartes 33
        """,
        """
        Préface ..... vii
        Introduction ..... 1
        Première partie Le sel
          Chapitre premier. Les marais ..... 5
            Section 1. L’eau ..... 6
              § 1. La vanne ..... 6
            Section 2. Le vent ..... 9
          Chapitre II Les mines ..... 14
        DEUXIÈME PARTIE : LE POIVRE
          Chapitre I. La route ..... 21
        Conclusion ..... 30
        Annexe A Cartes ..... 33
        """,
    ),
    "numbering that restarts": (
        """
        I. Le blé ..... 3
        A. Semer ..... 3
        1. Le sol ..... 4
        a) La craie ..... 4
        2. La graine ..... 5
        B. Faucher ..... 8
        II. Le pain ..... 12
        A. Pétrir ..... 13
        """,
        """
        I. Le blé ..... 3
          A. Semer ..... 3
            1. Le sol ..... 4
              a) La craie ..... 4
            2. La graine ..... 5
          B. Faucher ..... 8
        II. Le pain ..... 12
          A. Pétrir ..... 13
        """,
    ),
    "one style at two levels": (
        "1. Le blé 3\n1. Semer 3\n2. Faucher 5\n3. Battre 6\n2. Le pain 9\n1. Pétrir 9",
        "1. Le blé ..... 3\n  1. Semer ..... 3\n  2. Faucher ..... 5\n  3. Battre ..... 6\n"
        "2. Le pain ..... 9\n  1. Pétrir ..... 9",
    ),
    "lettered appendices": (
        "1 Le blé 3\n1.1 Semer 3\n2 Le pain 9\nA Recettes 20\nA.1 La miche 20\nB Mesures 24\nIndex 30",
        "1 Le blé ..... 3\n  1.1 Semer ..... 3\n2 Le pain ..... 9\n"
        "A Recettes ..... 20\n  A.1 La miche ..... 20\nB Mesures ..... 24\nIndex ..... 30",
    ),
    "numbers that end titles": (
        "Le siècle de Louis XIV\nLe roi 5\nLa crise de 1929 12\nParis 1900\nLa tour 20\nLe métro 31",
        "Le siècle de Louis XIV\n  Le roi ..... 5\n  La crise de 1929 ..... 12\n"
        "Paris 1900\n  La tour ..... 20\n  Le métro ..... 31",
    ),
    "authors under the page's line": (
        """
        Les digues ..... 7
        Anne Le Goff
        Les phares ..... 19
        Paul Martin et J.-P. Rey
        Les ports ..... 31
        Inès de Castro (Université de Brest)
        """,
        """
        Les digues // Anne Le Goff ..... 7
        Les phares // Paul Martin et J.-P. Rey ..... 19
        Les ports // Inès de Castro (Université de Brest) ..... 31
        """,
    ),
    "authors over titles": (
        "Avant-propos ..... 5\nAnne MOREL\nLes digues ..... 7\nPaul MARTIN\nLes phares de la\nManche ..... 19",
        "Avant-propos ..... 5\nLes digues // Anne MOREL ..... 7\nLes phares de la Manche // Paul MARTIN ..... 19",
    ),
    "authors after titles": (
        "Les digues, par Anne Morel ..... 7\nLa pêche, par tous les temps ..... 9",
        "Les digues // Anne Morel ..... 7\nLa pêche, par tous les temps ..... 9",
    ),
    "titles in capitals are not authors": (
        "Salt Marshes 3\nDeep Mines 9\nPepper Roads 14",
        "Salt Marshes ..... 3\nDeep Mines ..... 9\nPepper Roads ..... 14",
    ),
    "the page first": (
        "7 Les digues\nAnne Morel\n19 Les phares de la\nManche\nPaul Martin\n31 Les ports\nLuc Roy",
        "Les digues // Anne Morel ..... 7\nLes phares de la Manche // Paul Martin ..... 19\n"
        "Les ports // Luc Roy ..... 31",
    ),
    "pages on their own lines": (
        "Les digues\n7\nLes phares\n19\nLes ports\n31",
        "Les digues ..... 7\nLes phares ..... 19\nLes ports ..... 31",
    ),
    "two columns": (
        """
        1 Le blé ....... 3      2 Le pain ...... 12
          Semer ........ 4        Pétrir ....... 13
          Faucher ...... 8      3 La brioche ... 20
        """,
        "1 Le blé ..... 3\n  Semer ..... 4\n  Faucher ..... 8\n2 Le pain ..... 12\n  Pétrir ..... 13\n"
        "3 La brioche ..... 20",
    ),
    "two columns without leaders": (
        "1. Le blé        3    3. Le four      12\n2. Le pain       8    4. La mie       20",
        "1. Le blé ..... 3\n2. Le pain ..... 8\n3. Le four ..... 12\n4. La mie ..... 20",
    ),
    "labels set apart are no column": (
        "Chapitre 1     Le blé     3\nChapitre 2     Le pain    9\nChapitre 3     Le four    14",
        "Chapitre 1 Le blé ..... 3\nChapitre 2 Le pain ..... 9\nChapitre 3 Le four ..... 14",
    ),
    "a margin that shifts": (
        "Le blé ........ 3\n   Semer ...... 4\n\f         Faucher .... 8\n      Le pain ....... 12",
        "Le blé ..... 3\n  Semer ..... 4\n  Faucher ..... 8\nLe pain ..... 12",
    ),
    "running heads, and a list of figures": (
        """
        TABLE
        DES MATIÈRES
        1 Le blé 3
        1.1 Semer ..... 4
        1.2 Faucher ..... 6
        Histoire du pain iv
        1.3 Battre ..... 8
        TABLE DES MATIÈRES v
        2 Le pain 12
        Table des figures
        1 Un épi ..... 4
        """,
        "1 Le blé ..... 3\n  1.1 Semer ..... 4\n  1.2 Faucher ..... 6\n  1.3 Battre ..... 8\n2 Le pain ..... 12",
    ),
    "control characters": (
        "\ufeffLe ﬁlet\x08\t3\r\nLa sar\x02dine\x07\xa0\t9\x00\rLe thon\u200b\t12",
        "Le filet ..... 3\nLa sardine ..... 9\nLe thon ..... 12",
    ),
    "a conclusion in each chapter": (
        "Chapitre 1. Le blé 3\nSemer 4\nConclusion 8\nChapitre 2. Le pain 9\nPétrir 10\nConclusion 12\nIndex 15",
        "Chapitre 1. Le blé ..... 3\n  Semer ..... 4\n  Conclusion ..... 8\n"
        "Chapitre 2. Le pain ..... 9\n  Pétrir ..... 10\n  Conclusion ..... 12\nIndex ..... 15",
    ),
    "a dash that repeats a label": (
        "CHAPITRE Ier. Les Gaulois ..... 1\n   —   II. Les Romains ..... 015",
        "CHAPITRE Ier. Les Gaulois ..... 1\nCHAPITRE II. Les Romains ..... 15",
    ),
    "exercises beside the sections": (
        "1 Nombres 3\n1.1 Entiers 3\nExercices 9\n2 Suites 11\n100 ans de calcul 12\n2.1 Limites 13\nExercices 19",
        "1 Nombres ..... 3\n  1.1 Entiers ..... 3\n  Exercices ..... 9\n"
        "2 Suites ..... 11\n  100 ans de calcul ..... 12\n  2.1 Limites ..... 13\n  Exercices ..... 19",
    ),
    "a journal": (
        "Éditorial\nJean Roy 3\nGRAND DOSSIER\nAnne Morel\nLe sel 7\nLuc Rey\nLa Loire 21\nVARIA\nLéa Petit\nBrest 40",
        "Éditorial // Jean Roy ..... 3\nGRAND DOSSIER\n  Le sel // Anne Morel ..... 7\n"
        "  La Loire // Luc Rey ..... 21\nVARIA\n  Brest // Léa Petit ..... 40",
    ),
    "no pages": ("Le blé\n  Semer\n  Faucher\nLe pain", "Le blé\n  Semer\n  Faucher\nLe pain"),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_layout_is_read(layout):
    printed, expected = LAYOUTS[layout]
    assert to_outline([Table(read_pasted(dedent(printed)))]).strip() == dedent(expected).strip()


def test_recognised_boxes_make_rows_and_doubts_are_marked():
    lines = [
        Line("Les digues..,.·", 100, 500, 100, 130, confidence=0.99),
        Line("..7", 870, 900, 108, 134, confidence=0.99),
        Line("Les phares", 104, 300, 128, 160, confidence=0.6),
        Line("1O", 870, 900, 135, 162, confidence=0.99),
        Line("Les ports.....", 97, 600, 160, 190, confidence=0.99),
        Line("Les îles", 101, 250, 190, 220, confidence=0.99),
        Line("31", 870, 900, 186, 214, confidence=0.99),
    ]
    assert [(entry.title, entry.page, entry.doubtful) for entry in parse(lines)] == [
        ("Les digues", "7", False),
        ("Les phares", "10", True),
        ("Les ports", None, True),
        ("Les îles", "31", False),
    ]


def test_a_page_out_of_order_is_doubtful():
    entries = read_pasted("Un ..... 10\nDeux ..... 91\nTrois ..... 30\nQuatre ..... 40")
    assert [entry.title for entry in entries if entry.doubtful] == ["Deux"]


@pytest.mark.parametrize(
    "text",
    [
        "",
        "Bonjour",
        "Sommaire\n\n12",
        "Il pleuvait sur le port depuis le matin, et les\nbateaux restaient à quai.\nPersonne ne sortait.\nOn attendait.",
    ],
)
def test_what_is_no_table_is_refused(text):
    with pytest.raises(InputError) as refusal:
        read_pasted(text)
    assert refusal.value.notice.kind == "printed_no_table"
