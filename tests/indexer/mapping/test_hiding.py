"""What a library system suppresses, and what the library hides."""

import pytest

from indexer.generations.changes.rebuild import rebuild
from indexer.mapping.describe import describe
from indexer.mapping.profile import load_profiles
from indexer.mapping.public import public_record
from indexer.mapping.systems import Layout
from indexer.settings.hidden_copies import hidden_by, with_hidden
from indexer.settings.model import load_settings
from indexer.source import Source
from indexer.support.errors import ConfigError


def source(name, lines):
    pairs = (line.split(" ", 1) for line in lines)
    fields = [(tag, "  " + data.replace("$", "\x1f")) for tag, data in pairs]
    return Source("a", name, "00000nam  2200000   450 ", fields)


def profile(name, *choices):
    return load_profiles(with_hidden({}, choices))[name]


@pytest.mark.parametrize(
    ("lines", "suppressed"),
    [
        (["955 $n1", "995 $91$kX"], True),
        (["955 $n1"], True),
        (["955 $aLocal$n1", "090 $94"], True),
        (["942 $n1"], True),
        (["955 $n0", "995 $91$kX"], False),
        (["955 $5123456789:1$a1952$n1", "995 $91$kX"], False),
        (["955 $n12$r1952-1963", "995 $91$kX"], False),
        (["955 $ntome 2", "995 $kX"], False),
    ],
)
def test_koha_suppresses_a_unimarc_record_by_955(lines, suppressed):
    assert Layout(source("unimarc", lines), profile("unimarc")).suppressed == suppressed


@pytest.mark.parametrize(
    ("name", "choice", "visible", "hidden"),
    [
        ("unimarc", "location:S", ["995 $bM$eA$kOPEN"], ["995 $bM$eS$kSECRET"]),
        ("unimarc", "location:Réserve", ["995 $kOPEN"], ["995 $e Re\u0301serve $kSECRET"]),
        ("unimarc", "library:B", ["995 $bM$kOPEN"], ["995 $bB$kSECRET"]),
        ("unimarc", "library:B", ["950 $9id:1$aM$fOPEN$b1950-"], ["950 $9id:2$aB$bSECRET"]),
        ("unimarc", "availability:unavailable", ["995 $kOPEN$o0"], ["995 $kSECRET$o-1"]),
        ("unimarc", "status:unimarc/koha/o/3", ["995 $kOPEN$o33"], ["995 $kSECRET$21$o3"]),
        ("marc21", "status:marc21/koha/1/1", ["952 $aM$oOPEN$10"], ["952 $aM$oSECRET$11"]),
        ("unimarc", "location:S", ["995 $kOPEN", "996 $kOPEN$xA"], ["995 $cSECRET$kOPEN", "996 $kOPEN$xS"]),
        (
            "unimarc",
            "library:B",
            ["930 $5111111111:1$bM$aOPEN", "955 $5111111111:1$r1950-"],
            ["955 $5222222222:1$rSECRET", "930 $5222222222:1$bB"],
        ),
        (
            "marc21",
            "location:S",
            ["852 $bM$cA$hOPEN", "866 $a1950-"],
            ["852 $bM$cS", "853 $81$aSECRET", "863 $81.1$a1-5", "866 $aSECRET", "880 $6852-01$cS$hSECRET"],
        ),
        (
            "marc21",
            "availability:unavailable",
            ["ITM $r1$b1$iOPEN$fM$gA", "HLD $bM$cA$hOPEN$81234567"],
            ["ITM $r2$b0$iSECRET$fM$gA", "HLD $bM$cA$hSECRET$87654321", "HLD866 $aSECRET$87654321"],
        ),
    ],
)
def test_a_hidden_copy_leaves_no_trace(name, choice, visible, hidden):
    plain, hiding = profile(name), profile(name, choice)
    for lines in (visible + hidden, hidden + visible):
        whole = source(name, lines)
        assert describe(whole, plain).items != describe(source(name, visible), plain).items
        assert describe(whole, hiding).items == describe(source(name, visible), plain).items
        assert "SECRET" not in repr(Layout(whole, hiding).fields) + repr(public_record(whole, hiding).packed)
    assert Layout(source(name, hidden), hiding).suppressed
    assert not Layout(source(name, ["300 $aNo copy"]), hiding).suppressed


def test_choices_join_those_of_the_settings_file():
    own = with_hidden({"unimarc": {"hide": {"location": ["A"]}}}, ["location:B", "status:marc21/koha/1/1"])
    assert load_profiles(own)["unimarc"].hide.location == ("A", "B")
    assert hidden_by(own) == {"location:A", "location:B", "status:marc21/koha/1/1"}


@pytest.mark.parametrize("hide", [{"location": [""]}, {"location": "A"}, {"shelf": ["A"]}])
def test_a_wrong_hide_table_is_refused(hide):
    with pytest.raises(ConfigError, match=r"unimarc\.hide"):
        load_profiles({"unimarc": {"hide": hide}})


@pytest.mark.parametrize(("copy", "warned"), [("996 ## $kX$vM", [("not_in_export", 1)]), ("995 ## $kX$91", [])])
def test_the_report_says_once_what_pmb_leaves_out(tmp_path, copy, warned):
    (path := tmp_path / "records.txt").write_text("".join(f"001 {n}\n200 1# $aRegain\n{copy}\n\n" for n in "ab"))
    report = rebuild(tmp_path / "catalogue", [path], load_settings(None))
    assert [(group.kind, group.count) for group in report.warning_groups] == warned
