"""All that is kept of a service's answer, and how it is laid over the export's copies."""

import re
from collections.abc import Callable, Sequence
from datetime import date
from functools import cache
from typing import Any, NamedTuple

from msgspec.structs import replace

from indexer.mapping.description import Copy
from indexer.settings.model import read_toml
from indexer.support.resources import CONFIG
from indexer.text.words import fold


class LiveCopy(NamedTuple):
    """It has no room for a message or a note, where a borrower might be named."""

    status: str
    """A code of the `availability` table, or empty when the service's word is not recognised."""
    due: str = ""
    library: str = ""
    location: str = ""
    call_number: str = ""


LiveCopies = dict[str, list[LiveCopy]]
"""By the library system's number for the record."""


class ServiceError(Exception):
    """Its message goes to the log, so it never quotes an answer or an address."""


@cache
def _statuses() -> dict[str, str]:
    return {fold(word): code for code, words in read_toml(CONFIG / "live_statuses.toml").items() for word in words}


def status_of(words: str, due: str = "") -> str:
    """A copy that is due back is on loan, unless its words say something worse than that it is absent."""
    status = _statuses().get(fold(words), "")
    return "on_loan" if due and (status != "unavailable" or words == "0") else status


def iso_day(text: object) -> str:
    """The date that a text begins with, year first or day first, or nothing."""
    found = re.match(r"(\d{4})-?(\d\d)-?(\d\d)", re.sub(r"^(\d\d)/(\d\d)/(\d{4})", r"\3\2\1", str(text)))
    try:
        return date(*map(int, found.groups())).isoformat() if found else ""
    except ValueError:
        return ""


def koha_status(out_of_use: Sequence[object], on_loan: object, not_for_loan: object) -> str:
    """From an item's columns: `out_of_use` holds lost, withdrawn and damaged. A missing one proves nothing."""
    if any(flag not in (None, "", "0", 0) for flag in out_of_use):
        return "unavailable"
    if on_loan and on_loan != "0000-00-00":
        return "on_loan"
    if re.fullmatch(r"-?[1-9]\d*", code := str(not_for_loan)):
        return "unavailable" if code.startswith("-") else "reference"
    return "available" if not_for_loan in ("0", 0) else ""


def laid_over(exported: Sequence[Copy], copies: Sequence[LiveCopy], library_name: Callable[[str], str]) -> list[Copy]:
    """The service's copies, then the export's statements of serial holdings.

    What the service leaves out of a copy is taken from the exported ones that it may be, if they agree.
    """
    items = []
    single = [item for item in exported if not item.holdings]
    for copy in copies:
        place = fold(copy.library)
        here = [item for item in single if place in ("", fold(item.library), fold(library_name(item.library)))]
        # Another library's section and notes would mislead.
        alike = here or [Copy(call_number=item.call_number) for item in single]
        alike = [item for item in alike if copy.call_number in ("", item.call_number)]
        agreed: dict[str, Any] = {}
        for name in Copy.__struct_fields__ if alike else ():
            if all(getattr(item, name) == getattr(alike[0], name) for item in alike):
                agreed[name] = getattr(alike[0], name)
        given = {name: value for name, value in copy._asdict().items() if value}
        items.append(Copy(**agreed | given | {"status": copy.status, "due": copy.due * (copy.status == "on_loan")}))
    return items + [replace(item, status="", due="") for item in exported if item.holdings]
