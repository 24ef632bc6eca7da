"""A service lists hidden copies like any other."""

import pytest

from indexer.mapping.description import Copy
from indexer.mapping.profile import Hide
from opac.availability.copies import LiveCopy
from opac.availability.hiding import public_copies

HIDE = Hide(location=("S",))
OPEN, IN_STORE, LOST = Copy("M", "A", "X"), Copy("M", "S", "Y"), Copy("M", "A", "X", "unavailable")
LENT = LiveCopy("on_loan", call_number="X")


def label(_table, code):
    return {"S": "Store", "M": "Main"}.get(code, code)


@pytest.mark.parametrize(
    ("other", "hidden", "expected"),
    [
        (LiveCopy("available", location="S"), [], [LENT]),
        (LiveCopy("available", location="store"), [], [LENT]),
        (LiveCopy("available", library="Main", call_number="Y"), [IN_STORE], [LENT]),
        (LiveCopy("available", call_number="Y, spelt otherwise"), [IN_STORE], [LENT]),
        (LiveCopy("unavailable", library="An unknown name", call_number="X"), [LOST], [LENT]),
        (LiveCopy("available"), [IN_STORE], []),
        (LiveCopy("available", call_number="X"), [Copy("M", "S", "X", "unavailable")], []),
        (LiveCopy("reference", call_number="X"), [LOST], []),
    ],
)
def test_a_live_copy_that_may_be_hidden_is_never_kept(other, hidden, expected):
    assert public_copies([LENT, other], [OPEN], hidden, HIDE, label) == expected


def test_a_copy_lost_since_the_export_is_hidden_and_a_new_one_is_shown():
    new = LiveCopy("available", call_number="Z")
    live = [LiveCopy("unavailable", call_number="X"), new]
    assert public_copies(live, [OPEN], [], Hide(availability=("unavailable",)), label) == [new]
