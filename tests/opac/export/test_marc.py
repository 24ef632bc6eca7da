import pymarc
import pytest

from indexer.mapping.international import with_327
from indexer.marc.export import as_iso2709
from indexer.marc.record import MarcRecord


def converted(*tables):
    fields = [("001", "a"), ("200", "1 $aTitre"), ("330", "  $aRésumé"), *(("359", table) for table in tables)]
    record = MarcRecord("00000nam  2200000   450 ", [(tag, data.replace("$", "\x1f")) for tag, data in fields])
    (read,) = pymarc.MARCReader(b"".join(as_iso2709([with_327(record)])), force_utf8=True)
    assert [field.tag for field in read.fields if field.tag != "327"] == ["001", "200", "330"]
    assert read.fields[-1].tag == "330"
    return ["".join([*f.indicators, *(f"${code}{text}" for code, text in f.subfields)]) for f in read.get_fields("327")]


@pytest.mark.parametrize(
    ("tables", "notes"),
    [
        (["2 $bUn$p9$cDeux$p11"], ["11$bUn$p9$cDeux$p11"]),
        (["2 $p9$bUn$cDeux$p11$cTrois"], ["11$bUn$p9$cDeux$cTrois$p11"]),
        (["2 $v1$bUn$iHuit", "2 $v1$bDeux", "1 $vAnnexes$bTrois"], ["11$bVol. 1$cUn$iHuit", " 1$cDeux", " 1$bAnnexes$cTrois"]),
        (["0 $v2$aUn. Deux"], ["1 $aVol. 2 : Un. Deux"]),
        (["2 $p3"], []),
    ],
)  # fmt: skip
def test_359_becomes_327(tables, notes):
    assert converted(*tables) == notes


def test_a_long_table_is_split_between_entries():
    table = "".join(f"$bÉpisode {n}$p{n}" for n in range(700))
    first, second = converted(f"1 {table}")
    assert (first[:2], second[:4], first[2:] + second[2:]) == ("11", " 1$b", table)
