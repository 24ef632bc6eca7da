"""What a request means, from the outside: what is understood, and what comes first."""

import pytest

from indexer.settings.model import load_settings
from indexer.support.errors import ConfigError

TYPES = {"book": "am", "music": "jm", "video": "gm", "audiobook": "im", "map": "em", "comic": "am"}


def record(key, kind, title, *fields):
    coded = ["676 ## $aBD"] if kind == "comic" else []
    return "\n".join([f"LDR 00000n{TYPES[kind]}0 2200000   450 ", f"001 {key}", f"200 1# $a{title}", *coded, *fields])


RECORDS = "\n\n".join(
    [
        record("blue", "music", "Kind of blue", "606 ## $aJazz", "700 #1 $aDavis$bMiles", "210 ## $d1959", "995 ## $bFIV$o0$kDC 1 DAV"),
        record("onj", "music", "Reminiscing", "710 02 $aOrchestre national de jazz", "210 ## $d1996", "995 ## $bCEN$o-1$kDC 1 ORC"),
        record("jazzbook", "book", "Le jazz en 100 cd", "606 ## $aJazz", "995 ## $bCEN$o0$k781.65 JAZ", "995 ## $bFIV$o0$kUS 781"),
        record("bo", "music", "Morricone", "606 ## $aMusique de film"),
        record("bobook", "book", "Composer pour l'écran", "606 ## $aMusique de film"),
        record("jungle", "video", "Le livre de la jungle", "210 ## $d1967"),
        record("tigre", "book", "Un tigre dans la jungle", "333 ## $aÀ partir de 6 ans"),
        record("bebe", "book", "Coucou", "333 ## $aDe 0 à 3 ans"),
        record("grand", "book", "Le grand large", "333 ## $aDès 9 ans", "106 ## $ad"),
        record("radford", "video", "1984", "210 ## $d2003"),
        record("brazil", "video", "Brazil", "210 ## $d1985", "101 0# $aeng"),
        record("dune", "video", "Dune", "210 ## $d1984"),
        record("france", "book", "La France en guerre", "607 ## $aFrance$z1914", "210 ## $d2016", "101 0# $afre"),
        record("anatole", "book", "Histoire comique", "700 #1 $aFrance$bAnatole"),
        record("hugo", "book", "Les travailleurs de la mer", "700 #1 $aHugo$bVictor", "608 ## $aRomans"),
        record("hugo2", "book", "Quatrevingt-treize", "700 #1 $aHugo$bVictor", "101 1# $aspa$cfre"),
        record("hugolu", "audiobook", "Claude Gueux", "700 #1 $aHugo$bVictor"),
        record("vie", "book", "Victor Hugo", "600 #1 $aHugo$bVictor$f1802-1885", "700 #1 $aMaurois$bAndré"),
        record("akira", "comic", "Akira", "101 1# $afre$cjpn", "333 ## $aÀ partir de 13 ans"),
        record("lou", "comic", "Lou", "333 ## $aÀ partir de 9 ans"),
        record("essai", "book", "Cases et bulles", "606 ## $aBandes dessinées"),
        record("carte", "map", "Plan relief", "607 ## $aLille"),
        record("postale", "book", "Cartes postales de Lille"),
    ]
)  # fmt: skip
CONFIG = """
codes.library = { FIV = "Médiathèque de Fives", CEN = "Centrale" }
wording.kinds = [{ words = ["galette"], filter = ["type:music"] }]
"""


@pytest.fixture(scope="module")
def books(shelf):
    return shelf(RECORDS, config=CONFIG)


@pytest.mark.parametrize(
    ("q", "filters", "ids"),
    [
        ("cd de jazz", ["type:music"], "blue onj"),
        ("JAZZ CDS", ["type:music"], "blue onj"),
        ("galettes de jazz", ["type:music"], "blue onj"),
        ('disques "kind of blue"', ["type:music"], "blue"),
        ("cd jazz -blue", ["type:music"], "onj"),
        ("bonjour, je voudrais un cd de jazz disponible svp", ["type:music", "availability:available"], "blue"),
        ("cd à Fives", ["type:music", "library:FIV"], "blue"),
        ("jazz à la médiathèque de Fives", ["library:FIV"], "jazzbook blue"),
        ("brazil en dvd", ["type:video"], "brazil"),
        ("livres audio", ["type:audiobook"], "hugolu"),
        ("livres en gros caractères", ["type:book", "accessibility:large_print"], "grand"),
        ("movies in English", ["type:video", "language:eng"], "brazil"),
        ("libros en español", ["type:book", "language:spa"], "hugo2"),
        ("أفلام باللغة الإنجليزية", ["type:video", "language:eng"], "brazil"),
        ("bd traduites du japonais", ["type:comic", "original_language:jpn"], "akira"),
        ("films des années 80", ["type:video", "year:1980-1989"], "brazil dune"),
        ("movies from the 1960s", ["type:video", "year:1960-1969"], "jungle"),
        ("dvd entre 1960 et 1984", ["type:video", "year:1960-1984"], "dune jungle"),
        ("jazz publié avant 1996", ["year:-1995"], "blue"),
        ("guerre depuis 2015", ["year:2015-"], "france"),
        ("dvd 1984", ["type:video", "year:1984"], "radford dune"),
        ("pour un enfant de six ans", ["audience:À partir de 6 ans"], "tigre bebe"),
        ("bd à partir de 13 ans", ["type:comic", "audience:À partir de 13 ans"], "akira lou"),
        ("bd dès 9 ans", ["type:comic", "audience:À partir de 9 ans"], "lou akira"),
        ("mangas", ["type:comic"], "akira"),
        ("mangas bd", ["type:comic"], "akira"),
        ("bd ou mangas", ["type:comic"], "akira lou"),
        ("la France en 1914", [], "france"),
        ("guerre en France", [], "france"),
        ("le livre de la jungle", [], "jungle"),
        ("1984", [], "radford dune"),
        ("cartes de lille", [], "carte postale"),
    ],
)  # fmt: skip
def test_what_is_understood_and_found(books, q, filters, ids):
    results = books.search(q)
    assert [one.filter for one in results.understood] == filters
    assert [hit.id for hit in results.hits if not hit.missing] == ids.split()


@pytest.mark.parametrize(
    ("q", "first", "then"),
    [
        ("un livre de victor hugo", "hugo hugo2", "vie"),
        ("books by hugo", "hugo hugo2", "vie"),
        ("livres sur victor hugo", "vie", "hugo hugo2"),
        ("romans de victor hugo", "hugo", "hugo2 hugolu vie"),
        ("livres sur la france", "france", "anatole"),
        ("musique de film", "bo bobook", ""),
        ("bandes dessinées", "essai", "akira lou"),
        ("jazz en 100 cd", "jazzbook", ""),
    ],
)
def test_to_prefer_is_to_rank_first(books, q, first, then):
    ids, size = books.ids(q), len(first.split())
    assert (set(ids[:size]), set(ids[size:])) == (set(first.split()), set(then.split()))


@pytest.mark.parametrize(
    "asked",
    [{"q": "cd jazz", "literal": "on"}, {"q": "cd jazz", "field": "title"}, {"q": '"cd" jazz'}, {"q": "titre:cd jazz"}],
)
def test_where_no_filter_is_read(books, asked):
    assert (books.search(**asked).understood, books.ids(**asked)) == ([], ["jazzbook"])


def test_a_reading_that_finds_nothing_is_given_up(books):
    results = books.search("dvd de miles davis")
    assert (results.understood, [one.label for one in results.abandoned]) == ([], ["Film"])
    assert [(hit.id, hit.missing) for hit in results.hits] == [("blue", ["dvd"])]
    assert books.search("cd de milez").suggestions == ["cd de miles"]


def test_each_reading_can_be_removed_and_is_a_filter_that_works(books):
    kind, period = books.search("des cd de jazz publiés avant 1990").understood
    assert (kind.typed, kind.label, kind.without) == ("cd", "Music", "jazz publiés avant 1990")
    assert (period.label, period.without) == ("until 1989", "des cd de jazz")
    assert books.ids("jazz", filter=[kind.filter, period.filter]) == ["blue"]


def test_a_facets_count_is_what_its_link_finds(books):
    values = books.search("cd de jazz").facets["library"]
    found = [books.search("cd de jazz", filter=f"library:{value.value}").total for value in values]
    assert [value.count for value in values] == found == [1, 1]


@pytest.mark.parametrize(
    ("q", "field", "ids", "shown"),
    [
        ("781.65 jaz", "all", ["jazzbook"], "781.65 JAZ"),
        ("781.6", "all", ["jazzbook"], "781.65 JAZ"),
        ("US 781", "all", ["jazzbook"], "US 781"),
        ("dc 1", "call_number", ["blue", "onj"], "DC 1 DAV"),
        ("cote:DC 1 O", "all", ["onj"], "DC 1 ORC"),
    ],
)
def test_call_numbers(books, q, field, ids, shown):
    first = books.search(q, field).hits[0].matches[0]
    assert (books.ids(q, field), first.kind, first.text) == (ids, "call_number", shown)


def test_a_wrong_entry_in_the_librarys_wording_is_named(tmp_path):
    (tmp_path / "own.toml").write_text('wording.kinds = [{ words = ["galette"], filter = ["support:cd"] }]')
    with pytest.raises(ConfigError, match=r"wording\.kinds\[0\]\.filter"):
        load_settings(tmp_path / "own.toml")
