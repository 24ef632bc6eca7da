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
        ("unimarc", ["930 $5123456789:1$bM", "955 $5123456789:1$r1952-"], Copy("M", holdings="1952-")),
    ],
)
def test_each_layout_gives_its_copy(name, lines, item):
    assert described(name, *lines).items == [item]


def test_a_layout_can_be_forced():
    assert described("unimarc", "995 $kA", "930 $aB", system="sudoc").items == [Copy(call_number="B")]


def test_only_koha_has_its_number_in_999():
    assert described("marc21", "999 $c51$d51").system_number == "51"
    assert described("unimarc", "090 $a7$98", "995 $91$kX").system_number == "8"
    assert described("marc21", "999 $aX$wLC$c1$lS$mM").system_number == ""


def test_a_mercator_map_is_not_large_print():
    fixed = "008 " + " " * 22 + "bd" + " " * 16
    assert "accessibility" not in described("marc21", fixed, leader="00000nem").facets
    assert described("marc21", fixed).facets["accessibility"] == ["large_print"]
