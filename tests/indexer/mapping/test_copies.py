import pytest

from indexer.mapping.describe import describe
from indexer.mapping.description import Copy
from indexer.mapping.profile import load_profiles
from indexer.source import Source

PROFILES = load_profiles({})


def described(name, *lines, leader="00000nam", **more):
    fields = [(line[:3], line[4:] if line < "010" else "  " + line[4:].replace("$", "\x1f")) for line in lines]
    return describe(Source("a", name, leader, fields, **more), PROFILES[name])


@pytest.mark.parametrize(
    ("name", "lines", "item"),
    [
        ("marc21", ["952 $aM$oX$41$70$zSigned"], Copy("M", "", "X", "unavailable", note="Signed")),
        ("marc21", ["949 $aX$wLC$lS$mM$o.STAFF. no$o.PUBLIC. yes"], Copy("M", "S", "X", "available", note="yes")),
        ("marc21", ["999 $aX$wLC$kELSEWHERE$lS$mM"], Copy("M", "S", "X")),
        ("marc21", ["ITM $H1$nX$s1$wM$xS", "H52 $bM$hX"], Copy("M", "S", "X", "available")),
        ("marc21", ["ITM $r1$b0$uLOAN$iX$fM$gS"], Copy("M", "S", "X", "on_loan")),
        (
            "marc21",
            ["852 $bM", "853 $81$av.$i(year)", "863 $81.1$a1-5$i1990-1994"],
            Copy("M", holdings="v.1 (1990)-v.5 (1994)"),
        ),
        ("unimarc", ["995 $cOwner$kX", "996 $kX$vM$xS$1Détérioré"], Copy("M", "S", "X", "unavailable")),
        ("unimarc", ["996 $kX$vM$xS$1Document en bon état$31"], Copy("M", "S", "X")),  # It may be on loan.
        ("unimarc", ["996 $kX$vM$xS$1Disponible$31"], Copy("M", "S", "X")),
        ("unimarc", ["996 $kX$vM$xS$1Document en bon état$30"], Copy("M", "S", "X", "reference")),
        ("unimarc", ["995 $kX$n20990301$op"], Copy("", "", "X", "available")),
        ("unimarc", ["995 $aOwner"], Copy("Owner")),
        ("unimarc", ["995 $aOwner$bM$vno 3$lvol. 2"], Copy("M", holdings="no 3, vol. 2")),
        ("unimarc", ["995 $91$kX$o0$31"], Copy("", "", "X", "reference")),
        ("unimarc", ["995 $kX$2[DISPO][Disponible][0][1][]$81$92"], Copy("1", "2", "X", "available")),
        (
            "unimarc",
            ["950 $9id:4$aM$b1990-$cS$fX$i1993$jStaff"],
            Copy("M", "S", "X", holdings="1990- ; lacunes : 1993"),
        ),
        ("unimarc", ["930 $5123456789:1$bM", "955 $5123456789:1$r1952-"], Copy("M", holdings="1952-")),
    ],
)
def test_each_layout_gives_its_copy(name, lines, item):
    assert described(name, *lines).items == [item]


@pytest.mark.parametrize(
    ("doing", "lending", "status"),
    [
        ("En rayon", "p", "available"),
        ("En prêt", "p", "on_loan"),
        ("En rayon", "c", "reference"),
        ("En commande", "p", "unavailable"),
        ("En rayon", "d", "unavailable"),
        ("En animation", "p", ""),
    ],
)
def test_nanook_gives_a_status_in_brackets(doing, lending, status):
    field = f"995 $aM$kX$o{lending}$2[DISPO][Disponible][0][1][{doing}]$81$92"
    assert described("unimarc", field).items == [Copy("M", "2", "X", status)]


@pytest.mark.parametrize(
    ("own_title", "areas"), [("Notice de bulletin", []), ("Les îles, mai 2004", ["Les îles, mai 2004"])]
)
def test_an_issue_from_pmb_is_named_after_its_serial(own_title, areas):
    issue = described("unimarc", f"200 $a{own_title}$dArticle_expl_bulletin$hMarées$i27", "995 $kP", leader="00000naa")
    assert (issue.title, issue.type) == ("Marées, 27", "serial")
    assert [area.text for area in issue.areas] == areas
    assert issue.items == [Copy(call_number="P")]


def test_other_titles_from_pmb_are_read_as_usual():
    article = described("unimarc", "200 $aMarées$dTides", "996 $kX$vM", leader="00000naa")
    assert (article.title, article.type, article.areas) == ("Marées = Tides", "article", [])


def test_a_layout_can_be_forced():
    assert described("unimarc", "995 $kA", "930 $aB", system="sudoc").items == [Copy(call_number="B")]


def test_only_koha_has_its_number_in_999():
    assert described("marc21", "999 $c51$d51").system_number == "51"
    assert described("unimarc", "090 $a7$98", "995 $91$kX").system_number == "8"
    assert described("unimarc", "090 $a7", "995 $91$kX").system_number == ""
    assert described("marc21", "999 $aX$wLC$c1$lS$mM").system_number == ""


def test_a_mercator_map_is_not_large_print():
    fixed = "008 " + " " * 22 + "bd" + " " * 16
    assert "accessibility" not in described("marc21", fixed, leader="00000nem").facets
    assert described("marc21", fixed).facets["accessibility"] == ["large_print"]


@pytest.mark.parametrize(
    ("text", "volume"),
    [
        ("Tome 2", "Tome 2"),
        ("vol. IV", "vol. IV"),
        ("12", "12"),
        ("boîtier cassé, 2 CD", ""),
        ("à vérifier", ""),
        ("perdu ici", ""),
    ],
)
def test_only_a_number_in_995_l_is_taken_for_a_volume(text, volume):
    assert described("unimarc", f"995 $kA$l{text}").items == [Copy("", "", "A", "", "", volume)]
