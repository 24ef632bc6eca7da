import pytest

from indexer.quality.similar import variants
from indexer.settings.quality_rules import RULES

EDITION = "200 1# $aLa mare\n210 ## $cPlon\n700 #1 $aSand$bGeorge$4070"
CASES = {
    "sound": ("010 ## $a2-07-036002-4 (br.)$z123\n700 #1 $aCamus$bAlbert$4070", None),
    "untitled": ("200 1# $fAnonyme", "no_title"),
    "indicator": ("200 0# $aContes", "title_indicator"),
    "garbled": ("330 ## $aLes f\ufffdes", "garbled_text"),
    "staff-note": ("830 ## $aSecr\ufffdt", None),
    "skipped": ("359 2# $bUn$dDeux", "contents_structure"),
    "pages-only": ("359 2# $p12", "contents_structure"),
    "performer": ("327 1# $aPluie$gMartin", "contents_structure"),
    "continued": ("327 11 $bUn$cDeux\n327 11 $dTrois$p4", None),
    "free-text": ("327 1# $aUn$aDeux\n359 0# $aTrois", None),
    "flat": ("359 1# $bUn$cDeux", "contents_indicator"),
    "unlinked": ("225 1# $aThorgal$v2", "series_link"),
    "linked": ("225 1# $aThorgal$v3\n461 #1 $tThorgal$v3", None),
    "translated": ("200 1# $aMiroirs$gtrad. de l’arabe par A. Wade", "original_language"),
    "from-english": ("101 1# $afre$ceng", None),
    "mute": ("101 0# $ceng", "no_language"),
    "undated": ("100 ## $a20200101d19XX", "no_year"),
    "bad-isbn": ("010 ## $a2-07-036002-5", "isbn"),
    "bad-issn": ("011 ## $a0022-6115", "issn"),
    "role": ("702 #1 $aBlake$bQuentin$4Ill", "name_role"),
    "large": ("608 ## $aLivres en gros caractères", "large_print"),
    "coded": ("106 ## $ad\n205 ## $aÉd. en gros caractères", None),
    "series": ("410 #0 $tThorgals", "similar_series"),
    "first": (EDITION, None),
    "second": (EDITION, "duplicate_record"),
    "online": (EDITION + "\n135 ## $adr", None),
    "volume": (EDITION + "\n461 #1 $tŒuvres$v2", None),
    "isbn-10": ("010 ## $a2-07-036002-4\n200 1# $aJumeau", None),
    "isbn-13": ("010 ## $a9782070360024\n200 1# $aJumeau", "duplicate_record"),
    "essay": ("676 ## $a330.1", "no_subject"),
    "with-subject": ("606 ## $aBicyclettes\n676 ## $a796.6", None),
    "novel": ("676 ## $a843", None),
    "comic": ("676 ## $a741.594", None),
    "preferred": ("606 ## $aBicyclettes$xHistoire", None),
    "rejected": ("606 ## $aVélos", "rejected_heading"),
    "unknown": ("606 ## $aTrottinettes", "unknown_heading"),
    "free-term": ("610 ## $aPatins", None),
    "accent": ("700 #1 $aCésaire$bAimé$4070", None),
    "no-accent": ("700 #1 $aCesaire$bAime$4070", "similar_headings"),
}


@pytest.fixture(scope="module")
def findings(audited, typed):
    return audited(typed({name: lines for name, (lines, _) in CASES.items()}), "Vélos voir Bicyclettes")


@pytest.mark.parametrize("name", CASES)
def test_a_record_breaks_only_its_rule(findings, name):
    broken = [rule for rule, found in findings.items() for one in found if one.record == name]
    assert broken == [rule for rule in [CASES[name][1]] if rule]


def test_every_rule_has_a_case():
    assert {rule for _, rule in CASES.values()} == {None, *RULES}


def test_a_finding_names_what_to_compare_with(findings):
    assert [(one.found, one.other) for one in findings["rejected_heading"]] == [("Vélos", "Bicyclettes")]
    assert {frozenset((one.record, one.other)) for one in findings["duplicate_record"]} == {
        frozenset(("first", "second")),
        frozenset(("isbn-10", "isbn-13")),
    }


def test_unimarc_rules_spare_marc21(audited):
    fixed = "200101s2001    xxu           000 0 eng d"
    found = audited(f"001 m\n008 {fixed}\n020 ## $a0141008722\n245 10 $aOwls\n700 1# $aSmith, Ann")
    assert [rule for rule in found if found[rule]] == ["isbn"]


@pytest.mark.parametrize(
    ("rare", "common", "names", "alike"),
    [
        ("Medias", "Médias", False, True),
        ("Architecure navale", "Architecture navale", False, True),
        ("Erchitecture navale", "Architecture navale", False, True),
        ("Retraités", "Retraite", False, False),
        ("Pêches", "Péchés", False, False),
        ("Expositions 1900", "Expositions 1901", False, False),
        ("Martine, Pierre", "Martin, Pierre", True, False),
        ("Flaubbert, Gustave (1821-1880)", "Flaubert, Gustave (1821-1880)", True, True),
    ],
)
def test_near_duplicates(rare, common, names, alike):
    assert variants({rare: 1, common: 5}, lambda form: False, names) == ({rare: common} if alike else {})


def test_two_forms_of_the_vocabulary_are_not_duplicates():
    assert variants({"Échec": 1, "Échecs": 5}, lambda form: True) == {}


def test_sheets_of_a_map_are_not_duplicates(audited, typed):
    assert (
        audited(typed({"north": EDITION, "south": EDITION}).replace("00000nam", "00000nem"))["duplicate_record"] == []
    )
