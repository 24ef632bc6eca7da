"""Years, carriers, languages, escapes, links and name-title headings, as cataloguers write them."""

import pytest

from indexer.mapping.authorities import to_concept
from indexer.mapping.dates import read_year
from indexer.marc.record import MarcRecord
from tests.indexer.mapping.conftest import PROFILES


def leader(kind):
    return f"00000n{kind}  2200000   450 "


@pytest.mark.parametrize(
    ("written", "year"),
    [
        ("M. DC. XLVIII.", 1648),
        ("l'an MDCCLXXXIIII", 1784),
        ("A.D. MMII", 2002),
        ("M.D.xcij", 1592),
        ("120 mm", None),
        ("DL 2018", 2018),
        ("1398 h. [1978]", 1978),
        ("1377 (1998)", 1998),
        ("1398 h.", None),
        ("an VII [1799]", 1799),
        ("1967 [i.e. 1968]", 1968),
        ("1985 [c1984]", 1985),
        ("1965-[1993?]", 1965),
        ("1894 [reprinted 1902]", 1894),
        ("1990/1991", 1990),
        ("vers 1750 avant J.-C.", None),
        ("[between 2000 and 1600 B.C.]", None),
        ("1200 BCE", None),
    ],
)
def test_the_year_is_gregorian_and_of_our_era(written, year):
    assert read_year(written) == year


@pytest.mark.parametrize(
    ("coded", "stated", "span"),
    [
        ("b19701984", "", (1970, 1984)),
        ("a19709999", "", (1970, 9999)),
        ("a1970    ", "", (1970, 9999)),
        ("         ", "[1921-1973]", (1921, 1973)),
        ("         ", "1960-", (1960, 9999)),
        ("b1960    ", "1960-", (1960, None)),
        ("b19871987", "", (1987, None)),
    ],
)
def test_a_serial_has_a_span_and_a_book_has_none(mapped, coded, stated, span):
    fields = f"100 ## $a20200101{coded}", f"210 ## $aLille$d{stated}"
    serial = mapped(*fields, leader=leader("as"))
    assert (serial.year, serial.last_year) == span
    assert mapped(*fields).last_year is None


@pytest.mark.parametrize(
    ("profile", "kind", "fields", "carriers"),
    [
        ("unimarc", "jm", ["215 ## $a2 d.c.$e1 DVD"], ["cd"]),
        ("unimarc", "jm", ["215 ## $a1 disque$c78 t$d30 cm"], ["shellac"]),
        ("unimarc", "jm", ["215 ## $a1 disque$d17 cm"], ["vinyl"]),
        ("unimarc", "jm", ["215 ## $a1 disque"], None),
        ("unimarc", "jm", ["126 ## $aagu"], ["cd"]),
        ("unimarc", "lm", ["215 ## $a1 CD-ROM"], ["cdrom"]),
        ("unimarc", "gm", ["200 1# $aNord$bBlu-Ray Disc"], ["bluray"]),
        ("unimarc", "am", ["215 ## $a1 livre avec CD"], None),
        ("marc21", "jm", ["007 sd bsmenn"], ["vinyl"]),
        ("marc21", "jm", ["300 ## $a1 audio disc :$bdigital ;$c4 3/4 in."], ["cd"]),
        ("marc21", "gm", ["007 vd csaizq"], ["bluray"]),
        ("marc21", "gm", ["538 ## $aBlu-ray; will not play on a DVD player."], ["bluray"]),
    ],
)
def test_the_carrier_is_read_in_codes_or_words(mapped, profile, kind, fields, carriers):
    assert mapped(*fields, profile=profile, leader=leader(kind)).facets.get("carrier") == carriers


@pytest.mark.parametrize(
    ("written", "codes"),
    [("gerfre", ["ger", "fre"]), ("FRE/ita", ["fre", "ita"]), ("French", None), ("espagnole", None)],
)
def test_joined_language_codes_are_parted(mapped, written, codes):
    assert mapped(f"101 0# $a{written}").facets.get("language") == codes


@pytest.mark.parametrize(
    ("written", "read"),
    [
        ("L&rsquo;&eacute;t&#233;", "L’été"),
        ("Sonate n&lt;U+00B0&gt;2", "Sonate n°2"),
        ("Tom &amp;amp; Léa", "Tom & Léa"),
        ("R&D; &notes; &copy", "R&D; &notes; &copy"),
        ("Un<U+001F>e&#31;e", "Unee"),
    ],
)
def test_escapes_are_mended(mapped, written, read):
    assert mapped(f"200 1# $a{written}").title == read


def test_a_note_with_no_address_belongs_to_the_link_before_it(mapped):
    record = mapped("856 4# $uhttp://a.example/", "856 ## $zDepuis 2002$xsecret", "856 4# $uhttp://b.example/")
    assert [link.text for link in record.links] == ["Depuis 2002", ""]


def test_a_note_that_promises_the_full_text_keeps_its_link_online(mapped):
    record = mapped("856 4# $uhttp://a.example/$zSommaires", "856 ## $zTexte intégral depuis 2002")
    assert record.facets["availability"] == ["online"]


@pytest.mark.parametrize("profile", ["unimarc", "marc21"])
@pytest.mark.parametrize("between", ["", "|856 ## "])
def test_a_link_to_a_table_of_contents_is_not_online(mapped, profile, between):
    record = mapped(*f"856 4# $uhttp://a.example/{between}$zTable des matières".split("|"), profile=profile)
    assert [link.label for link in record.links] == ["Related resource"]
    assert "availability" not in record.facets


def test_a_name_title_heading_keeps_its_work(mapped):
    record = mapped(
        "600 10 $aMahler, Gustav.$tSymphonies,$nno. 2,$rC minor$xAnalysis.",
        "710 1# $iCommentaire de :$aFrance.$tTraités, etc.$d1919.$n2$0work",
        profile="marc21",
    )
    assert record.subjects[0].text == "Mahler, Gustav. Symphonies, no. 2, C minor -- Analysis"
    assert [(name.text, name.links) for name in record.names] == [("France", [])]
    (work,) = record.variant_titles
    assert (work.introduction, work.text, work.author) == ("Commentaire de", "Traités, etc. 2", "France")


def test_music_fields_and_a_content_warning_are_notes(mapped):
    fields = "382 01 $aflûte$n2$aalto", "383 ## $bop. 12", "384 ## $aré majeur", "520 4# $aViolence."
    record = mapped(*fields, profile="marc21")
    assert [note.text for note in record.notes] == ["flûte, alto", "op. 12", "ré majeur", "Violence."]
    assert not record.summaries


@pytest.mark.parametrize(
    ("headings", "preferred"),
    [
        (["215 $7ba0yda0y$8frechi$a北京", "215 $7ba0yba0a$8frechi$aBeijing", "215 $7ba0yba0y$8frefre$aPékin"], "Pékin"),
        (["215 $aМосква", "215 $aMoscou"], "Moscou"),
        (["215 $7ba0yca0y$aМосква", "715 $7ba0yba0y$aMoscou"], "Moscou"),
        (["215 $7ca0yba0y$aMoscou", "215 $7ca0yca0y$aМосква"], "Москва"),
        (["215 $aМосква", "715 $aMoscou"], "Москва"),
    ],
)
def test_an_authority_prefers_the_script_and_language_of_its_catalogue(headings, preferred):
    fields = [(line[:3], "  " + line[4:].replace("$", "\x1f")) for line in headings]
    concept = to_concept(MarcRecord(leader("x "), fields), "unimarc", PROFILES["unimarc"], "")
    others = {line.rpartition("$a")[2] for line in headings} - {preferred}
    assert concept.label == preferred
    assert {*concept.variants, *(label for _language, label in concept.translations)} == others
