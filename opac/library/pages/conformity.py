"""The state of conformity with the RGAA, the French standard of accessibility, that follows from an audit."""

from calendar import monthrange
from datetime import date
from typing import Literal

import msgspec

VALID_MONTHS = 36
"""The RGAA counts them from the statement's publication. They are counted from the audit, which is never later."""
MONTHS_AFTER_A_NEW_VERSION = 18
PARTIAL_RATE = 50

Conformity = Literal["none", "partial", "full"]


class Audit(msgspec.Struct, frozen=True):
    """An audit of the site, as the library has entered it."""

    auditor: str
    day: date
    rate: float
    """The percentage of the RGAA's criteria that are met."""
    superseded: date | None = None
    """When a newer version of the RGAA than the audit's was published."""

    @property
    def expiry(self) -> date:
        """The first day on which it no longer counts."""
        by_age = _months_after(self.day, VALID_MONTHS)
        if self.superseded is None:
            return by_age
        return min(by_age, _months_after(self.superseded, MONTHS_AFTER_A_NEW_VERSION))

    def is_valid(self, today: date) -> bool:
        """Whether it counts on that day."""
        return self.day <= today < self.expiry


def conformity(audit: Audit | None, today: date) -> Conformity:
    """Full if a valid audit meets every criterion, partial if it meets half, and otherwise none."""
    if audit is None or not audit.is_valid(today) or audit.rate < PARTIAL_RATE:
        return "none"
    return "full" if audit.rate == 100 else "partial"


def _months_after(day: date, months: int) -> date:
    year, months_into_it = divmod(day.year * 12 + day.month - 1 + months, 12)
    month = months_into_it + 1
    return date(year, month, min(day.day, monthrange(year, month)[1]))
