"""Carriers, ampersands and the spans of serials, as a search finds them."""

import pytest

from opac.search.request.state import SearchState
from opac.search.results.answer import FacetValue
from opac.search.results.facets import Span
from opac.web.public import histogram


def record(key, kind, title, *fields):
    return "\n".join([f"LDR 00000n{kind}0 2200000   450 ", f"001 {key}", f"200 1# $a{title}", *fields])


RECORDS = [
    record("78", "jm", "Jazz", "606 ## $aJazz", "215 ## $a1 disque$c78 t"),
    record("cd", "jm", "Nuits", "606 ## $aJazz$yFrance", "215 ## $a1 CD"),
    record("lp", "jm", "Aubes", "606 ## $aJazz", "215 ## $a1 disque$c33 t"),
    record("br", "gm", "Trafic", "215 ## $a1 Blu-ray"),
    record("dvd", "gm", "Trafic", "215 ## $a1 DVD"),
    record("sign", "am", "Tom & Léa"),
    record("word", "am", "Max et Zoé"),
    record("comma", "am", "Tom, Léa, Zoé et Max", "606 ## $aTom", "606 ## $aZoé"),
    record("ended", "as", "Annales", "210 ## $d1950-1970"),
    record("current", "as", "Bulletin", "210 ## $d1965-"),
    record("book", "am", "Sommes", "210 ## $d1950-1970"),
]


@pytest.fixture(scope="module")
def books(shelf):
    return shelf("\n\n".join(RECORDS))


def ids(results):
    return [hit.id for hit in results.hits]


@pytest.mark.parametrize(
    ("q", "first", "total"),
    [
        ("cd de jazz", "cd", 3),
        ("vinyles de jazz", "lp", 3),
        ("nuits en vinyle", "cd", 1),
        ("vinyle", "lp", 1),
        ("78 tours", "78", 1),
        ("blu-ray", "br", 1),
        ("trafic dvd", "dvd", 2),
        ("trafic en blu-ray", "br", 2),
        ("tom et léa", "sign", 2),
        ('"tom et léa"', "sign", 1),
        ('"tom and léa"', "sign", 1),
        ("max & zoé", "word", 2),
        ('"max & zoé"', "word", 1),
    ],
)
def test_carriers_are_preferred_and_ampersands_are_words(books, q, first, total):
    found = ids(books.search(q))
    assert (found[0], len(found)) == (first, total)


def test_a_period_finds_the_serials_that_ran_during_it(books):
    assert ids(books.search("", year_from=1955, year_to=1960)) == ["ended"]
    assert ids(books.search("", filter="year:1971-")) == ["current"]
    assert sorted(ids(books.search("revues entre 1966 et 1968"))) == ["current", "ended"]
    assert not ids(books.search("", year_from=1969, year_to=1966))


def test_a_serial_counts_in_each_bar_that_it_reaches(monkeypatch):
    monkeypatch.setattr(histogram, "search_url", lambda _state: "/search")
    years = [FacetValue(year, year, 1) for year in ("2000", "2003")]
    bars = histogram.year_bars(SearchState(), years, [Span(2000, 2002, 1)])
    assert [bar.count for bar in bars] == [1, 1, 1, 1]
