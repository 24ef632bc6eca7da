from datetime import date

import pytest

from opac.library.pages.conformity import Audit, conformity

DAY = date(2024, 2, 29)


@pytest.mark.parametrize(("rate", "state"), [(49.99, "none"), (50, "partial"), (99.99, "partial"), (100, "full")])
def test_the_rate_gives_the_state(rate, state):
    assert conformity(Audit("A", DAY, rate), DAY) == state


@pytest.mark.parametrize(
    ("superseded", "last_day", "expiry"),
    [
        (None, date(2027, 2, 27), date(2027, 2, 28)),
        (date(2024, 6, 30), date(2025, 12, 29), date(2025, 12, 30)),
        (date(2026, 12, 1), date(2027, 2, 27), date(2027, 2, 28)),
    ],
)
def test_an_audit_counts_for_three_years_or_18_months_after_a_new_version(superseded, last_day, expiry):
    audit = Audit("A", DAY, 100, superseded)
    assert [conformity(audit, day) for day in (date(2024, 2, 28), last_day, expiry)] == ["none", "full", "none"]
