"""All that is kept of a service's answer, and how it is laid over the export's copies."""

import re
from collections.abc import Callable, Sequence
from datetime import date
from functools import cache
from typing import Any, NamedTuple

from msgspec.structs import asdict, replace

from indexer.mapping.description import Copy
from indexer.settings.model import read_toml
from indexer.support.resources import CONFIG
from indexer.text.words import fold


class LiveCopy(NamedTuple):
    """A copy as the library system says it is now. It has no room for a note, where a borrower might be named."""

    status: str
    """A code of the `availability` table, or empty when the service's word is not recognised."""
    due: str = ""
    library: str = ""
    location: str = ""
    call_number: str = ""


LiveCopies = dict[str, list[LiveCopy]]
"""By the library system's number for the record."""


class ServiceError(Exception):
    """The library system gave no usable answer. The message is logged, so it quotes no answer and no address."""


@cache
def _statuses() -> dict[str, str]:
    return {fold(word): code for code, words in read_toml(CONFIG / "live_statuses.toml").items() for word in words}


def status_of(words: str, due: str = "") -> str:
    """The status that a service's words stand for. A copy that is due back is on loan, unless they say worse."""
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
    """A copy's status from Koha's columns. `out_of_use` holds lost, withdrawn and damaged, any of them missing."""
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
    single = [copy for copy in exported if not copy.holdings]
    statements = [replace(copy, status="", due="") for copy in exported if copy.holdings]
    return [_completed(live, single, library_name) for live in copies] + statements


def _completed(live: LiveCopy, exported: Sequence[Copy], library_name: Callable[[str], str]) -> Copy:
    """A live copy, with what the service left out taken from the export. Its status is the service's alone."""
    values = _agreed_values(_candidates(live, exported, library_name))
    values |= {name: value for name, value in live._asdict().items() if value}
    values["status"] = live.status
    values["due"] = live.due if live.status == "on_loan" else ""
    return Copy(**values)


def _candidates(live: LiveCopy, exported: Sequence[Copy], library_name: Callable[[str], str]) -> list[Copy]:
    """The exported copies that a live one may be, by its library and its call number."""
    library = fold(live.library)
    candidates = [copy for copy in exported if library in ("", fold(copy.library), fold(library_name(copy.library)))]
    if not candidates:  # Another library's section and notes would mislead.
        candidates = [Copy(call_number=copy.call_number) for copy in exported]
    return [copy for copy in candidates if live.call_number in ("", copy.call_number)]


def _agreed_values(copies: Sequence[Copy]) -> dict[str, Any]:
    """The attributes on which all these copies agree."""
    if not copies:
        return {}
    first = asdict(copies[0])
    return {name: value for name, value in first.items() if all(getattr(copy, name) == value for copy in copies)}
