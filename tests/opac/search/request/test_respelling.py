"""The same thing, written another way."""

import pytest

from opac.search.help.completion import complete
from opac.search.request.state import SearchState

TITLES = {
    "h4": "Henri IV", "h3": "Henri III$een 4 tableaux", "f1": "François Ier", "s18": "Lyon au XVIIIe siècle",
    "s17": "Le dix-septième siècle", "sept": "Les sept samouraïs", "douze": "12 hommes en colère",
    "mille": "Cent mille milliards de poèmes", "groupe": "10 000 litres d'horreur", "nuits": "Les mille et une nuits",
    "verdun": "Verdun$e1914-1918", "poilus": "Poilus de 14-18", "saint": "Saint-Malo", "hui": "Vivre aujourd'hui",
    "wonder": "Wonder Woman", "basket": "Le basketball", "devoir": "Le devoir accompli", "voir": "L'art de voir",
    "the": "Boire le thé", "wall": "The wall",
    "zh": "中國歷史", "kana": "ドラえもん", "ar": "قصص الأطفال", "ru": "Сказки народов мира",
    "n1": "Nana$h1", "n2": "Nana$hTome 2", "n10": "Nana$h10$iEn 2 temps", "n3": "Nana, vol. III", "zola": "Nana",
    "serre": "Tout planter sauf les courges", "noir": "Lapin noir", "blanc": "Lapin blanc", "premier": "Le premier homme",
}  # fmt: skip
RECORDS = (
    "\n\n".join(f"001 {key}\n200 1# $a{title}" for key, title in TITLES.items())
    + """

001 b2
200 1# $aLe secret de l'espadon
225 2# $aLes aventures de Blake$v2

001 b1
200 1# $aLa marque jaune
225 2# $aLes aventures de Blake$v1
330 ## $aBlake en 2 actes.

001 hobbit
200 1# $aLe hobbit
210 ## $cStock$d1969
700 #1 $aTolkien$bJohn Ronald Reuel

001 hobbit2
200 1# $aLe hobbit
210 ## $cBourgois$d2012
700 #1 $aTolkien$bJohn Ronald Reuel

001 fils
200 1# $aLire le Hobbit de Tolkien
330 ## $aLe hobbit, Paris, Bourgois, 2012, 300 p.
700 #1 $aTolkien$bChristopher

001 clezio
200 1# $aDésert
606 ## $aGuerre mondiale (1939-1945)
606 ## $aBicyclettes
700 #1 $aLe Clézio$bJean-Marie

001 gorki
200 1# $aLa mère
700 #1 $aGor\u02b9kij$bMaksim
"""
)


@pytest.fixture(scope="module")
def books(shelf):
    return shelf(RECORDS, "Vélocipèdes voir Bicyclettes")


@pytest.mark.parametrize(
    ("q", "ids"),
    [
        ("henri 4", "h4 h3"), ("henri quatre", "h4"), ("francois 1er", "f1"), ("françois premier", "f1"),
        ("18e siècle", "s18"), ("lyon 18ème siecle", "s18"), ("XVIIe siècle", "s17"), ("7 samourais", "sept"),
        ("douze hommes", "douze"), ("100 000 milliards", "mille"), ("10000 litres", "groupe"), ("dix mille litres", "groupe"),
        ("1001 nuits", "nuits"), ("verdun 14-18", "verdun"), ("poilus 1914-1918", "poilus"), ("poilus 1914-18", "poilus"),
        ("seconde guerre mondiale", "clezio"), ("st malo", "saint"), ("aujourdhui", "hui"), ("wonderwoman", "wonder"),
        ("basket ball", "basket"), ("leclezio", "clezio"), ("devoir", "devoir"), ("de voir", "voir"),
        ("jrr tolkien", "hobbit hobbit2"), ("tolkien J. R. R.", "hobbit hobbit2 fils"), ("gor'kij", "gorki"),
        ("thé", "the"), ("历史", "zh"), ("どらえもん", "kana"), ("أطفال", "ar"), ("сказка народы", "ru"),
        ("nana tome 2", "n2 n10"), ("nana t3", "n3"), ("nana 3", "n3"), ("blake vol. 2", "b2 b1"), ("blake tome II", "b2"),
        ("nana", "zola n1 n2 n3 n10"), ("aventures de blake", "b1 b2"),
        ('lapin -"noir"', "blanc"), ("LAPIN SAUF NOIR", "blanc"), ("PEUT-ON TOUT PLANTER SAUF LES COURGES ?", "serre"),
    ],
)  # fmt: skip
def test_what_is_found(books, q, ids):
    assert books.ids(q) == ids.split()


def test_a_noun_is_not_taken_for_the_function_word_that_it_looks_like(books):
    assert books.search("comment boire le son du thé ?").hits[0].missing == ["son"]
    assert books.search("comment boire son thé ?").hits[0].missing == []


@pytest.mark.parametrize(
    "q",
    [
        "Tolkien, J. R. R. (2012). Le hobbit (2e éd.). Paris : Bourgois.",
        "TOLKIEN, John Ronald Reuel. Le hobbit. Paris : Bourgois, 2012, 300 p.",
        "J. R. R. Tolkien, « Le Hobbit », trad. fr., Paris, Bourgois, 2012, p. 12-14.",
        "Le hobbit / J.R.R. Tolkien. - Paris : C. Bourgois, 2012",
        "tolkien le hobbit bourgois 2012",
    ],
)
def test_a_citation_puts_its_edition_first(books, q):
    assert books.ids(q)[:2] == ["hobbit2", "hobbit"]


@pytest.mark.parametrize(
    ("q", "marked"),
    [
        ("henri 4", ["Henri", "IV"]),
        ("wonderwoman", ["Wonder", "Woman"]),
        ("历史", ["歷", "史"]),
        ("أطفال", ["الأطفال"]),
        ("homme volant première", ["premier", "homme"]),
    ],
)
def test_whatever_matched_is_highlighted(books, q, marked):
    title = books.search(q).hits[0].title
    assert [text for text, hit in books.searcher.listing(SearchState(q)).highlighter().split(title) if hit] == marked


def test_suggestions_make_sense_and_know_the_vocabulary(books):
    assert books.search("velocipdes").suggestions == ["velocipedes"]
    assert books.search("ww2 lapin").suggestions == books.search("x2").suggestions == []


def test_a_forename_alone_is_completed(books):
    assert [found.text for found in complete(books.searcher.lookups, "christo")] == ["Tolkien, Christopher"]


def test_ways_out_count_works_when_grouped(books):
    (way,) = books.search("hobbit", group="work", filter="type:map").ways_out
    assert way.count == books.search("hobbit", group="work").total == 2
