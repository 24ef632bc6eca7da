"""All that is kept of a service's answer."""

import re
from collections.abc import Sequence
from datetime import date
from functools import cache
from typing import NamedTuple

from indexer.settings.model import read_toml
from indexer.support.resources import CONFIG
from indexer.text.words import fold

NOT_FOR_LOAN = "not_for_loan"
"""The status of a copy that may be for use in the library, or on order: the service does not say which."""


class LiveCopy(NamedTuple):
    """A copy as the library system says it is now. It has no room for a note, where a borrower might be named."""

    status: str
    """A code of the `availability` table, `NOT_FOR_LOAN`, or empty when the service's word is not recognised."""
    due: str = ""
    library: str = ""
    location: str = ""
    call_number: str = ""
    volume: str = ""
    """Its issue or its volume."""
    number: str = ""
    """The library system's number for it, or its barcode. Never shown."""
    may_be_restricted: bool = False
    """The service would call it available even if its use were restricted."""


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


def koha_status(out_of_use: Sequence[object], on_loan: object, not_for_loan: object, restricted: object) -> str:
    """A copy's status from Koha's columns. `out_of_use` holds lost, withdrawn and damaged, any of them missing."""
    if any(map(_is_set, out_of_use)):
        return "unavailable"
    if on_loan and on_loan != "0000-00-00":
        return "on_loan"
    if re.fullmatch(r"-?[1-9]\d*", code := str(not_for_loan)):
        return "unavailable" if code.startswith("-") else "reference"
    if _is_set(restricted):
        return "reference"
    return "available" if not_for_loan in ("0", 0) else ""


def _is_set(flag: object) -> bool:
    return flag not in (None, "", "0", 0)


def volume_of(*parts: str | None) -> str:
    """A copy's issue and volume as one text, as the mapping writes them."""
    return ", ".join(dict.fromkeys(filter(None, parts)))
