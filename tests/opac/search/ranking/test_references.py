import pytest

LIST = """Automobiles
Voitures voir Automobiles
Étoiles de mer voir Astérides
Astérides
Bateaux
Péniches choisir Bateaux
Temps
Heure choisir Temps : Mesure
Temps : Mesure voir Temps
Querelles
Extorsion
Menaces choisir Querelles
Menaces choisir Extorsion
Mer
Océans voir Mer
Pêches
Brugnons voir Pêches
Poule voir Œuf
Œuf voir Poule
"""
AUTHORITIES = """
001 100
003 http://catalogue.bnf.fr/ark:/12148/cb11900001x
250 ## $aOiseaux
450 ## $aVolatiles
550 ## $5h$aRapaces

001 101
250 ## $aRapaces
550 ## $5h$aAigles

001 102
215 ## $aAllemagne
415 ## $aRFA

001 103
200 #1 $aGary$bRomain$f1914-1980
400 #1 $aKacew$bRoman
500 #1 $5e$aAjar$bÉmile

001 104
230 ## $aMille et une nuits
430 ## $aContes de Shéhérazade
"""
HEADINGS = {
    "auto": "606 ## $aAutomobiles$yItalie", "voiture": "606 ## $aVoiture", "course": "606 ## $aAutomobiles de course",
    "asterie": "606 ## $aAstérides", "mer": "606 ## $aMer", "peniche": "606 ## $aPéniches", "bateau": "606 ## $aBateaux",
    "temps": "606 ## $aTemps$xMesure", "agenda": "606 ## $aEmploi du temps", "querelle": "606 ## $aQuerelles",
    "racket": "606 ## $aExtorsion", "fruit": "606 ## $aPêches", "faute": "606 ## $aPéchés", "poule": "606 ## $aPoule",
    "oeuf": "606 ## $aŒuf", "bnf": "606 ## $311900001$aPiafs", "koha": "606 ## $aZoziaux$yRFA$9100",
    "aigle": "606 ## $aAigles", "rapace": "606 ## $aRapaces", "gary": "700 #1 $aGary$bRomain", "ajar": "700 #1 $aAjar$bÉmile",
    "nuits": "500 10 $aMille et une nuits$mfrançais", "dans": "606 ## $aTrafic aérien", "epars": "606 ## $aTrafic\n606 ## $aAérien",
}  # fmt: skip


@pytest.fixture(scope="module")
def books(shelf):
    records = "\n\n".join(f"001 {name}\n200 1# $aSans titre\n{field}" for name, field in HEADINGS.items())
    return shelf(records, [LIST, AUTHORITIES])


@pytest.mark.parametrize(
    ("q", "expected"),
    [
        ("voitures", {"auto", "voiture"}),
        ("voiture italie", {"auto"}),
        ("une étoile de mer", {"asterie"}),
        ("étoiles", set()),
        ("océan", {"mer"}),
        ("ÉTOILE (de mer)", {"asterie"}),
        ("heure", {"temps"}),
        ("menaces", {"querelle", "racket"}),
        ("brugnons", {"fruit"}),
        ("poule", {"poule", "oeuf"}),
        ("volatiles", {"bnf", "koha"}),
        ("allemagne", {"koha"}),
        ("bateaux", {"bateau"}),
    ],
)
def test_a_form_finds_its_heading_and_nothing_else(books, q, expected):
    assert set(books.ids(q, "subject")) == expected


def test_voir_replaces_a_heading_and_choisir_does_not(books):
    assert books.searcher.record("voiture").subjects[0].text == "Automobiles"
    assert books.searcher.record("koha").subjects[0].text == "Oiseaux -- Allemagne"
    assert books.searcher.record("peniche").subjects[0].text == "Péniches"
    assert books.ids("péniches") == ["peniche", "bateau"]
    assert [r.kind for r in books.search("péniches").references] == ["choose"]


def test_the_word_alone(books):
    results = books.search("voitures", references="off")
    assert ([hit.id for hit in results.hits], results.references) == (["voiture"], [])


def test_narrower_subjects_on_request(books):
    assert set(books.ids("oiseaux")) == {"bnf", "koha"}
    assert set(books.ids("oiseaux", narrower="on")[2:]) == {"rapace", "aigle"}


@pytest.mark.parametrize(
    ("q", "expected"),
    [("roman kacew", ["gary", "ajar"]), ("Kacew", ["gary"]), ("roman", []), ("ajar, emile", ["ajar", "gary"])],
)
def test_name_variants_and_pseudonyms(books, q, expected):
    assert books.ids(q, "author") == expected


def test_a_variant_of_a_uniform_title(books):
    assert books.ids("contes de shéhérazade", "title") == ["nuits"]


def test_the_typed_homograph_comes_first(books):
    assert books.ids("pêche", "subject") == ["fruit", "faute"]
    assert books.ids("péché", "subject") == ["faute", "fruit"]


def test_words_in_one_heading_outrank_words_in_two(books):
    assert books.ids("aérien trafic", "subject") == ["dans", "epars"]


SHORTENED = """
001 1
250 ## $aKhoi-Khoi (peuple d'Afrique)
450 ## $aHottentots (peuple d'Afrique)

001 2
250 ## $aPériphériques
450 ## $aSouris (informatique)
450 ## $aScanners (informatique)
450 ## $aZorglub (informatique)

001 3
200 #1 $aMolière
400 #1 $aPoquelin$bJean-Baptiste
400 #1 $aTapissier$bJean
400 #1 $aBéjart$bJean
"""
THESAURUS = """@prefix skos: <http://www.w3.org/2004/02/skos/core#> .
<urn:1> a skos:Concept ; skos:prefLabel "Français"@fr , "Francés"@es , "French"@en .
<urn:2> a skos:Concept ; skos:prefLabel "Épargne"@fr ; skos:altLabel "Économies"@fr .
<urn:3> a skos:Concept ; skos:prefLabel "Économie"@fr .
"""
FIELDS = {
    "khoi": "606 ## $aKhoi-Khoi (peuple d'Afrique)", "clavier": "606 ## $aPériphériques", "conte": "330 ## $aUne souris.",
    "scanner": "606 ## $aScanners", "avare": "700 #1 $aMolière", "danse": "700 #1 $aBéjart$bMaurice",
    "france": "607 ## $aFrance", "langue": "606 ## $aFrançais", "livret": "606 ## $aÉpargne$yFrance",
    "pib": "606 ## $aÉconomie$yFrance", **{f"bd{n}": "330 ## $aLe retour de Zorglub." for n in range(4)},
}  # fmt: skip


@pytest.fixture(scope="module")
def doubtful(shelf):
    records = "\n\n".join(f"001 {name}\n200 1# $aSans titre\n{field}" for name, field in FIELDS.items())
    return shelf(records, [SHORTENED, THESAURUS])


@pytest.mark.parametrize(("q", "record"), [("Hottentots", "khoi"), ("hottentot", "khoi"), ("Poquelin", "avare")])
def test_a_rejected_form_is_followed_without_its_qualifier_or_its_forename(doubtful, q, record):
    assert doubtful.ids(q) == [record]
    assert [one.kind for one in doubtful.search(q).references] == ["see"]


@pytest.mark.parametrize(
    ("q", "expected"),
    [
        ("souris", {"conte"}),
        ("souris informatique", {"clavier"}),
        ("scanners", {"scanner"}),
        ("zorglub", {"bd0", "bd1", "bd2", "bd3"}),
        ("tapissier", set()),
        ("béjart", {"danse"}),
    ],
)
def test_a_shortened_form_is_not_followed_if_it_may_mean_something_else(doubtful, q, expected):
    assert set(doubtful.ids(q)) == expected


@pytest.mark.parametrize(
    ("q", "expected"),
    [("France", {"france", "livret", "pib"}), ("économie France", {"pib"}), ("French", {"langue"})],
)
def test_a_heading_in_use_is_not_rewritten(doubtful, q, expected):
    assert set(doubtful.ids(q)) == expected
