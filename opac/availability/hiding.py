"""Keeps hidden copies out of a service's answer, which lists them like any other."""

from collections.abc import Callable, Sequence

from indexer.mapping.description import Copy
from indexer.mapping.profile import Hide
from indexer.text.words import fold
from opac.availability.copies import NOT_FOR_LOAN, LiveCopy

Label = Callable[[str, str], str]
"""Gives the name of a code in a table. A service may use either."""

_IN_CIRCULATION = ("available", "on_loan")


def public_copies(
    live: Sequence[LiveCopy], visible: Sequence[Copy], hidden: Sequence[Copy], hide: Hide, label: Label
) -> list[LiveCopy]:
    """The live copies that the public may see, given the export's `visible` and `hidden` ones.

    Empty if one of them cannot be told from a hidden copy: the page then keeps the export's statuses.
    """
    allowed = [copy for copy in live if not _in_hidden_place(copy, hide, label)]
    allowed = [copy for copy in allowed if not _has_hidden_status(copy, hide)]
    return _told_apart(allowed, visible, hidden, hide, label) if hidden else allowed


def _told_apart(
    allowed: Sequence[LiveCopy], visible: Sequence[Copy], hidden: Sequence[Copy], hide: Hide, label: Label
) -> list[LiveCopy]:
    """The live copies that fit a visible copy and no hidden one, or nothing if one of them may be either."""
    libraries = {copy.library for copy in (*visible, *hidden)}
    kept = []
    for copy in allowed:
        if not any(_names(copy.library, "library", code, label) for code in libraries):
            compared = copy._replace(library="")  # A name that we do not know rules nothing out.
        else:
            compared = copy
        if not any(_may_be(compared, one, label) for one in visible):
            continue
        twins = [one for one in hidden if _may_be(compared, one, label)]
        # Of two copies that stand together, the one that circulates is not the one hidden for being lost.
        told_by_status = all(one.status == "unavailable" and not _in_hidden_place(one, hide, label) for one in twins)
        if not twins or (told_by_status and copy.status in _IN_CIRCULATION):
            kept.append(copy)
        elif not (told_by_status and copy.status == "unavailable"):
            return []
    return kept


def _has_hidden_status(copy: LiveCopy, hide: Hide) -> bool:
    possible = ("reference", "unavailable") if copy.status == NOT_FOR_LOAN else (copy.status,)
    return any(status in hide.availability for status in possible)


def _names(text: str, table: str, code: str, label: Label) -> bool:
    return fold(text) in (fold(code), fold(label(table, code)))


def _in_hidden_place(copy: LiveCopy | Copy, hide: Hide, label: Label) -> bool:
    in_library = any(_names(copy.library, "library", code, label) for code in hide.library)
    return in_library or any(_names(copy.location, "location", code, label) for code in hide.location)


def _may_be(live: LiveCopy, exported: Copy, label: Label) -> bool:
    """Whether nothing that the service says of a copy's place differs from an exported copy's."""
    return (
        live.call_number in ("", exported.call_number)
        and (not live.library or _names(live.library, "library", exported.library, label))
        and (not live.location or _names(live.location, "location", exported.location, label))
    )
