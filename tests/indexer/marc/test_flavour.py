import pytest

from indexer.marc.flavour import flavour
from indexer.marc.record import MarcRecord

BOOK_100 = "100   $a20200101d1994    m  y0frey50      ba"
AUTHORITY_100 = "100   $a20200101afrey50      ba0"
FIXED = "008 " + "x" * 40


@pytest.mark.parametrize(
    ("kind", "lines", "expected"),
    [
        (" ", ["200 1 $aTitre"], ("unimarc", False)),
        ("x", [BOOK_100, "200 1 $aTitre"], ("unimarc", False)),
        ("a", [BOOK_100, FIXED, "200 1 $aTitre"], ("unimarc", False)),
        ("a", [AUTHORITY_100, "200  1$aSand"], ("unimarc", True)),
        (" ", ["200  1$aSand$bGeorge"], ("unimarc", True)),
        (" ", ["250   $aVélos"], ("unimarc", True)),
        ("z", ["100 1 $aSand", "245 10$aIndiana"], ("marc21", False)),
        ("a", [FIXED, "150   $aBicycles"], ("marc21", True)),
        ("z", ["100 1 $aSand, George"], ("marc21", True)),
    ],
)
def test_fields_count_more_than_the_leader(kind, lines, expected):
    fields = [(line[:3], line[4:].replace("$", "\x1f")) for line in lines]
    assert flavour(MarcRecord(f"00000n{kind}".ljust(24), fields)) == expected
