"""Lays a service's copies over the export's, which know what the service leaves out."""

from collections.abc import Callable, Sequence
from typing import Any

from msgspec.structs import asdict, replace

from indexer.mapping.description import Copy
from indexer.mapping.systems import ExportedCopy
from indexer.text.words import fold
from opac.availability.copies import NOT_FOR_LOAN, LiveCopy

LibraryName = Callable[[str], str]
"""Gives a branch's name for its code."""

_NOT_LENT = {"reference", "unavailable"}


def settled(exported: Sequence[ExportedCopy], copies: Sequence[LiveCopy], library_name: LibraryName) -> list[LiveCopy]:
    """The service's copies, with each vague status made precise if the export tells how."""
    matches = _matches(exported, copies, library_name)
    return [live._replace(status=_precise_status(live, same)) for live, same in zip(copies, matches, strict=True)]


def laid_over(exported: Sequence[ExportedCopy], copies: Sequence[LiveCopy], library_name: LibraryName) -> list[Copy]:
    """The service's copies. What it leaves out of one is taken from the exported ones that it may be, if they agree."""
    matches = _matches(exported, copies, library_name)
    return [_completed(live, same) for live, same in zip(copies, matches, strict=True)]


def stated_runs(shown: Sequence[Copy], exported: Sequence[ExportedCopy]) -> list[Copy]:
    """Of a page's copies, those that state a serial's run. A service does not list them."""
    single = [one.copy for one in exported]
    return [replace(copy, status="", due="") for copy in shown if copy.holdings and copy not in single]


def _precise_status(live: LiveCopy, same: Sequence[ExportedCopy]) -> str:
    if live.status == NOT_FOR_LOAN:
        reasons = {one.copy.status for one in same} & _NOT_LENT
        return reasons.pop() if len(reasons) == 1 else NOT_FOR_LOAN
    if live.status == "available" and live.may_be_restricted and same and all(one.restricted for one in same):
        return "reference"
    return live.status


def _completed(live: LiveCopy, same: Sequence[ExportedCopy]) -> Copy:
    """A live copy, with what the service left out taken from the export. Its status is the service's alone."""
    said = {"library": live.library, "location": live.location, "call_number": live.call_number}
    values = _agreed_values([one.copy for one in same])
    values |= {name: value for name, value in said.items() if value}
    if live.volume and not _has_volume(values.get("holdings", ""), live):
        values["holdings"] = live.volume
    values["status"] = "" if live.status == NOT_FOR_LOAN else live.status
    values["due"] = live.due if live.status == "on_loan" else ""
    return Copy(**values)


def _matches(
    exported: Sequence[ExportedCopy], copies: Sequence[LiveCopy], library_name: LibraryName
) -> list[list[ExportedCopy]]:
    """For each live copy, the exported ones that it may be: the one with its number, or else those in its place."""
    numbered = {one.number: one for one in exported if one.number}
    numbers_agree = any(live.number in numbered for live in copies)
    matches = []
    for live in copies:
        if one := numbered.get(live.number):
            moved = not _is_at(live, one.copy, library_name)
            matches.append([_elsewhere(one) if moved else one])
            continue
        same = _in_its_place(live, exported, library_name)
        if numbers_agree and live.number:  # It came after the export, and shares only their place.
            same = [ExportedCopy(Copy(one.copy.library, one.copy.location, one.copy.call_number)) for one in same]
        elif len(copies) > len(exported) or (live.number and numbered):  # It may be a later issue.
            same = [one._replace(copy=replace(one.copy, holdings="")) for one in same]
        matches.append(same)
    return matches


def _in_its_place(live: LiveCopy, exported: Sequence[ExportedCopy], library_name: LibraryName) -> list[ExportedCopy]:
    """The exported copies that a live one may be, by its library, its call number and its volume."""
    candidates = [one for one in exported if _is_at(live, one.copy, library_name)] or list(map(_elsewhere, exported))
    candidates = [one for one in candidates if live.call_number in ("", one.copy.call_number)]
    return [one for one in candidates if _has_volume(one.copy.holdings, live)] or candidates


def _has_volume(holdings: str, live: LiveCopy) -> bool:
    """Whether the export names the live copy's issue, with or without more after it."""
    return bool(live.volume) and f"{holdings}, ".startswith(f"{live.volume}, ")


def _is_at(live: LiveCopy, copy: Copy, library_name: LibraryName) -> bool:
    return fold(live.library) in ("", fold(copy.library), fold(library_name(copy.library)))


def _elsewhere(one: ExportedCopy) -> ExportedCopy:
    """A copy without its place and its note, which would mislead at another library."""
    return one._replace(copy=replace(one.copy, library="", location="", note=""))


def _agreed_values(copies: Sequence[Copy]) -> dict[str, Any]:
    """The attributes on which all these copies agree."""
    if not copies:
        return {}
    first = asdict(copies[0])
    return {name: value for name, value in first.items() if all(getattr(copy, name) == value for copy in copies)}
