import random

import pytest

from indexer.mapping.describe import Mapper, describe
from indexer.mapping.document import to_document
from indexer.mapping.profile import load_profiles
from indexer.source import Source

PROFILES = load_profiles({})


def test_title_is_punctuated_without_the_material(mapped):
    d = mapped("200 1# $aFlore$bTexte imprimé$dFlora$eguide$h2$iLes mousses$fA. Dupont$gB. Durand")
    assert (d.title, d.responsibility) == ("Flore = Flora : guide. 2, Les mousses", ["A. Dupont ; B. Durand"])
    assert mapped("200 1# $aPourquoi ?$iSuite :$eessai").title == "Pourquoi ? Suite : essai"


@pytest.mark.parametrize(
    "typed",
    [
        "\x88Les \x89ailes",
        "\x98Les \x9cailes",
        "<<Les >>ailes",
        "≠NSB≠Les ≠NSE≠ailes",
        "#NSB#Les#NSE#ailes",
        "Les @ailes",
        "Les ailes",
    ],
)
def test_non_sort_marks(mapped, typed):
    (title,) = mapped(f"200 1# $a{typed}").titles
    assert (title.text, title.filing) == ("Les ailes", "ailes")


@pytest.mark.parametrize("text", ["Toi @ moi", "Écrire à jean@example.org", "Il a dit << non >>"])
def test_lookalikes_of_marks_stay(mapped, text):
    assert mapped(f"200 1# $a{text}").title == text


@pytest.mark.parametrize(
    ("subfields", "shown"),
    [
        (
            "$aExposition$eLouis$k14$hroi de France$mDijon$nPalais des ducs",
            "Exposition. Louis 14, roi de France. Dijon, Palais des ducs",
        ),
        ("$aLoi$bRecueil$j1901$j1950", "Loi. Recueil. 1901-1950"),
        ("$aTraité$j1957$d0325$mRome", "Traité. 1957-03-25. Rome"),
        ("$aVente$bTableaux$j2001$d0102$j2001$d0104$mLyon", "Vente. Tableaux. 2001-01-02 - 2001-01-04. Lyon"),
        ("$aExposition$mNice$oPromenade des Anglais$j2010", "Exposition. Nice, Promenade des Anglais. 2010"),
        ("$aMélanges$eBloch$fMarc$g1886-1944", "Mélanges. Bloch, Marc (1886-1944)"),
        ("$aSacre$eCharles$lX$k10$hroi de France$j1825", "Sacre. Charles X (10), roi de France. 1825"),
    ],
)
def test_form_titles(mapped, subfields, shown):
    assert mapped(f"503 1# {subfields}").form_titles[0].text == shown


def test_uniform_title(mapped):
    assert (
        mapped("500 10 $aTristan$mbreton$xAdaptation$k1999").uniform_titles[0].text
        == "Tristan (breton). Adaptation. 1999"
    )


@pytest.mark.parametrize(
    ("fields", "year"),
    [
        (["100 ## $a20200101d1984    m", "210 ## $d1990"], 1984),
        (["100 ## $a20200101", "210 ## $dcop. 1990", "214 #0 $dDL 1991"], 1991),
        (["100 ## $a20200101u9999", "219 #0 $d[1875?]"], 1875),
        (["100 ## $a20200101d0000", "210 ## $d19XX"], None),
    ],
)
def test_year(mapped, fields, year):
    assert mapped(*fields).year == year


def test_coded_facets(mapped):
    d = mapped(
        "101 1# $aUsa$aENG$a   $cger",
        "106 ## $ad",
        "333 ## $bAdolescents",
        "334 ## $bGoncourt$c1919",
        "334 ## $aJazz mag$b4/5",
        "676 ## $a820 EK",
        "676 ## $a891 SC",
        "676 ## $aJ.R",
    )
    assert d.facets == {
        "language": ["eng"], "original_language": ["ger"], "accessibility": ["large_print"], "audience": ["Adolescents"],
        "award": ["Goncourt"], "nationality": ["EK", "RS"], "dewey": ["800"],
    }  # fmt: skip


def test_parts_plain_or_embedded(mapped):
    d = mapped(
        "464 #1 $tUn$oconte$fP. Petit",
        "464 #1 $12001 $aDeux$fG. Sand$1700 1$aSand$bGeorge$12001 $aTrois",
        "464 #1 $aQuatre$3http://example.org/4.mp3",
    )
    assert [(p.title, p.responsibility, p.authors) for p in d.parts] == [
        ("Un : conte", "P. Petit", []),
        ("Deux", "G. Sand", ["Sand, George"]),
        ("Trois", "", []),
        ("Quatre", "", []),
    ]


def test_series_are_not_repeated_and_find_their_volume(mapped):
    d = mapped("225 2# $aRepères$v12", "410 #0 $tRepères (Paris)$v12", "461 #1 $tLes Thibault", "461 #1 $v3")
    assert [(series.title, series.volume) for series in d.series] == [("Repères (Paris)", "12"), ("Les Thibault", "3")]


def test_a_name_and_title_heading_may_be_embedded(mapped):
    assert mapped("604 ## $1700 1$aHugo$bVictor$150010$aHernani$xCritique").subjects[0].elements == [
        "Hugo, Victor. Hernani",
        "Critique",
    ]


def test_items(mapped):
    d = mapped(
        "930 ## $aDOUBLE",
        "995 ## $bA$cB$kR HUG$o0$n2027-01-05$p12.00",
        "995 ## $bA$kUSU$o1",
        "995 ## $bA$kX$o0",
        "995 ## $kY",
    )
    assert [(i.library, i.call_number, i.status, i.due) for i in d.items] == [
        ("B", "R HUG", "on_loan", "2027-01-05"),
        ("A", "USU", "reference", ""),
        ("A", "X", "available", ""),
        ("", "Y", "", ""),
    ]


def test_a_second_script_goes_beside_the_first(mapped):
    d = mapped(
        "200 1# $6a01$7ba$aVojna i mir",
        "200 1# $6a01$7ca$aВойна и мир",
        "700 #1 $6a02$aTolstoj$bLev",
        "700 #1 $6a02$aТолстой$bЛев",
    )
    assert [title.text for title in d.titles] == ["Vojna i mir", "Война и мир"]
    assert [(name.text, name.original) for name in d.names] == [("Tolstoj, Lev", "Толстой, Лев")]


def test_marc21(mapped):
    d = mapped(
        "008 850101s1984    nyu     o     000 0 eng d",
        "100 1# $6880-01$aTolstoy, Leo,$d1828-1910,$eauthor.",
        "240 10 $aRasskazy.$lEnglish",
        "245 14 $aThe tales :$ba selection /$cLeo Tolstoy.",
        "505 00 $g1.$tThe raid /$rtr. by L. Maude --$tTwo hussars.",
        "505 80 $aAlbert -- Lucerne.",
        "650 #0 $aSoldiers$zRussia$vFiction.",
        "830 #0 $aPenguin classics ;$v12.",
        "880 1# $6100-01/(N$aТолстой, Лев.",
        profile="marc21",
    )
    assert (d.title, d.titles[0].filing, d.year, d.type) == (
        "The tales : a selection",
        "tales : a selection",
        1984,
        "ebook",
    )
    assert [(n.text, n.roles, n.original) for n in d.names] == [("Tolstoy, Leo, 1828-1910", ["author"], "Толстой, Лев")]
    assert [(e.title, e.info) for e in d.contents[0].entries] == [
        ("1. The raid", "tr. by L. Maude"),
        ("Two hussars", None),
        ("Albert", None),
        ("Lucerne", None),
    ]
    assert (d.subjects[0].text, d.uniform_titles[0].text, d.series[0].volume) == (
        "Soldiers -- Russia -- Fiction",
        "Rasskazy. English",
        "12",
    )


def test_intermarc_is_only_a_table(mapped):
    d = mapped(
        "090 ## $aLatin 9474",
        "100 ## $aBourdichon$mJean",
        "143 ## $aHeures$mRome",
        "245 1# $aGrandes heures",
        "600 6# $aAnnonciation",
        profile="intermarc",
    )
    assert (d.type, d.authors, d.form_titles[0].text) == ("manuscript", ["Bourdichon, Jean"], "Heures. Rome")
    assert (d.subjects[0].text, d.items[0].call_number) == ("Annonciation", "Latin 9474")


PIECES = [
    *(f"\x1f{code}" for code in "abcdfptvxz1369P"),
    "\x1f",
    " ",
    "1",
    "200",
    "700",
    "a01",
    "245-01",
    "Le ",
    "é",
    "@",
    "<<",
    ">>",
    "\x9c",
    "\x88",
    ".",
    "--",
    "(",
    "\u200e",
    "\x01",
]


@pytest.mark.parametrize("name", PROFILES)
def test_no_field_is_too_odd_to_map(name):
    rng, tags = random.Random(1), [*PROFILES[name].fields, "880"]
    for _ in range(2000):
        fields = [(rng.choice(tags), "".join(rng.choices(PIECES, k=rng.randint(0, 10)))) for _ in range(6)]
        document = to_document(describe(Source("x", name, " " * 24, fields), PROFILES[name]), b"")
        assert not set("\x88\x9c\u200e\x01") & set("".join(map("".join, document.fields.values()))), fields


def test_remembered_fields_give_what_fresh_ones_do():
    rng = random.Random(2)
    fields = [
        ("700", " 1\x1faHugo\x1f4070"),
        ("702", " 1\x1faHugo\x1f4440"),
        ("606", "  \x1faMer\x1fyItalie"),
        ("300", "  \x1faNote"),
        ("214", " 0\x1fcSeuil\x1fd1990"),
        ("210", "  \x1fd1985"),
    ]
    mapper = Mapper(PROFILES["unimarc"])
    for _ in range(100):
        source = Source("x", "unimarc", " " * 24, rng.choices(fields, k=4))
        assert mapper.describe(source) == describe(source, PROFILES["unimarc"])
