import shutil
import sqlite3
from contextlib import closing
from datetime import date, timedelta
from pathlib import Path

import pytest

from opac.library import searches
from opac.library.searches import Search, Searches, Week

THURSDAY = date(2026, 12, 24)
MONDAY = date(2026, 12, 21)


@pytest.fixture
def store(tmp_path, monkeypatch):
    monkeypatch.setattr(searches, "today", lambda: THURSDAY)
    return Searches(tmp_path, 90)


def made(query, ago=0, failed=False, field="all"):
    return Search(query, field, THURSDAY - timedelta(ago), failed, in_totals=True)


def test_the_released_format_is_read_and_then_migrated_whole(store):
    """The file was written by the release that counted only failures."""
    shutil.copy(Path(__file__).with_name("searches-format-1.sqlite"), store.path)
    before = store.path.read_bytes()
    failures = [
        ("biclou", "all", 3, "2026-12-24"),
        ("l’été « 42 »", "subject", 1, "2026-12-24"),
        ("licorne", "title", 1, "2026-12-14"),
    ]
    assert store.failures(9) == failures and store.weeks() == [] and store.path.read_bytes() == before
    store.count([made("jardin")])
    assert store.failures(9) == failures and store.weeks() == [Week(MONDAY, 1, 0)]
    assert store.wanted(1) == [("biclou", ["all"], 3, 2, "2026-12-24")]
    with closing(sqlite3.connect(store.path)) as db:
        assert db.execute("PRAGMA user_version").fetchone() == (2,)


def test_a_week_starts_on_monday_and_an_empty_one_is_shown(store):
    store.count([made("a", 0), made("A", 3, failed=True, field="title"), made("b", 4), made("b", 18), made("a", 18)])
    assert [week[1:] for week in store.weeks()] == [(2, 0), (0, 0), (1, 0), (2, 1)]
    assert store.weeks()[-1].monday == MONDAY and [week.share for week in store.weeks()] == [0, 0, 0, 0.5]
    assert store.commonest(9) == [("a", 3, 1), ("b", 2, 0)]


def test_words_that_are_not_kept_still_count_in_the_totals(store, monkeypatch):
    monkeypatch.setattr(searches, "MAX_A_DAY", 2)
    queries = ("zoe@example.org", "06 12 34 56 78", "long" * 51, "un", "deux", "trois", "un")
    store.count(made(query, failed=failed) for failed in (False, True) for query in queries)
    assert store.commonest(9) == [("un", 4, 2), ("deux", 2, 1)] and store.weeks() == [Week(MONDAY, 14, 7)]


def test_words_leave_the_file_before_the_totals_do(store):
    store.count([made("ancien", 90), made("perdu", 90, failed=True), made("gardé", 89), made("antique", 3 * 365)])
    assert store.commonest(9) == [("gardé", 1, 0)]
    store.expire()
    assert not any(word in store.path.read_bytes() for word in (b"ancien", b"perdu", b"antique", b"2023-"))
    assert sum(week.searches for week in store.weeks()) == 3
    store.erase()
    assert store.weeks() == store.commonest(9) == []


def test_dismissed_words_stay_so_when_they_are_searched_again(store):
    store.count([made("zzz", 5, failed=True)])
    store.set_dismissed("zzz", True)
    store.count([made("zzz", failed=True, field="title")])
    assert store.wanted(9) == [] and store.dismissed(9) == ["zzz"]
    store.set_dismissed("zzz", False)
    assert [one.times for one in store.wanted(9)] == [2]
