"""Which years a period takes in, at both of its ends."""

import pytest

YEARS = (1979, 1980, 1989, 1990, 1991, 1999, 2000)


@pytest.fixture(scope="module")
def books(shelf):
    return shelf("\n\n".join(f"001 {year}\n200 1# $aLe jazz\n210 ## $d{year}" for year in YEARS))


@pytest.mark.parametrize(
    ("wordings", "shown", "first", "last"),
    [
        (["publié après 1990", "published after 1990"], "1991-", 1991, 2000),
        (["depuis 1990", "publié à partir de 1990", "since 1990"], "1990-", 1990, 2000),
        (["publié avant 1990", "published before 1990"], "-1989", 1979, 1989),
        (["publié jusqu'en 1990", "published until 1990"], "-1990", 1979, 1990),
        (["publié en 1990", "published in 1990"], "1990", 1990, 1990),
        (["publié entre 1980 et 1990", "publié entre 1990 et 1980", "paru de 1980 à 1990"], "1980-1990", 1980, 1990),
        (["publié dans les années 80", "published in the 1980s"], "1980-1989", 1980, 1989),
        (["publié dans les années 1990"], "1990-1999", 1990, 1999),
    ],
)
def test_the_bounds_of_a_period(books, wordings, shown, first, last):
    for wording in wordings:
        results = books.search(f"jazz {wording}")
        assert [one.filter for one in results.understood] == [f"year:{shown}"], wording
        assert sorted(int(hit.id) for hit in results.hits) == [year for year in YEARS if first <= year <= last], wording
