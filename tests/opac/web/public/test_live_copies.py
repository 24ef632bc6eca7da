"""A record's table of copies, once a service's answer is laid over the export."""

import json

import lxml.html
import pytest

from tests.opac.availability import conftest

system = conftest.system

RECORD = """
001 1
245 10 $a Tides
"""
ISSUES = [f"952    $a M $b M $o P TID $7 0 $9 {number} $h no {number}" for number in (11, 12)]
ON_SHELF, LENT, NOT_LENT = ("available", ""), ("not available", "Checked out"), ("not available", "Not for loan")


def get_availability(said):
    """Koha's answer, given each item's status and message by its number."""
    items = "".join(
        f'<dlf:item id="{number}"><dlf:simpleavailability><dlf:availabilitystatus>{status}</dlf:availabilitystatus>'
        f"<dlf:availabilitymsg>{message}</dlf:availabilitymsg></dlf:simpleavailability></dlf:item>"
        for number, (status, message) in said.items()
    )
    record = f'<dlf:record><dlf:bibliographic id="1"/><dlf:items>{items}</dlf:items></dlf:record>'
    return f'<dlf:collection xmlns:dlf="http://diglib.org/ilsdi/1.1">{record}</dlf:collection>'


@pytest.fixture
def rows(site, system):
    """Gives the call number and the status of each row, for these fields and this answer."""

    def shown(fields, answer, path="/ilsdi.pl", config=""):
        system.answer = answer
        client = site(RECORD + "\n".join(fields), config=f'library.availability_url = "{system.url}{path}"\n{config}')
        table = lxml.html.fromstring(client.get("/availability?id=1&copies=on&lang=en").json["1"]["copies"])
        return [
            tuple(" ".join(" ".join(cell.itertext()).split()) for cell in row[-2:])
            for row in table.xpath(".//tbody/tr")
        ]

    return shown


def test_each_issue_is_listed_once_with_its_own_status(rows):
    fields = [*ISSUES, "852    $b M $h P TID", "866    $a 1990-"]
    assert rows(fields, get_availability({12: LENT, 11: ON_SHELF, 13: ON_SHELF})) == [
        ("P TID no 12", "On loan"),
        ("P TID no 11", "Available"),
        ("P TID", "Available"),
        ("P TID 1990-", "Ask a librarian"),
    ]


def test_a_service_may_name_an_issue_that_came_after_the_export(rows):
    answer = json.dumps([{"item_id": n, "not_for_loan_status": 0, "serial_issue_number": f"no {n}"} for n in (12, 13)])
    assert rows(ISSUES, answer, "/api/v1") == [("P TID no 12", "Available"), ("P TID no 13", "Available")]


def test_the_export_tells_why_a_copy_is_not_lent(rows):
    flags = {1: "$7 -1", 2: "$7 1", 3: "$7 0 $5 1", 4: "$7 1"}
    fields = [f"952    $a M $b M $o R $9 {number} {flag}" for number, flag in flags.items()]
    answer = get_availability({1: NOT_LENT, 2: NOT_LENT, 3: ON_SHELF, 4: ON_SHELF, 5: NOT_LENT})
    here = "For use in the library"
    assert [status for _call, status in rows(fields, answer)] == [
        "Unavailable",
        here,
        here,
        "Available",
        "Ask a librarian",
    ]


def test_a_copy_that_may_have_a_hidden_status_is_left_out(rows):
    config = 'profiles.marc21.hide.availability = ["unavailable"]'
    found = rows(ISSUES[:1], get_availability({11: ON_SHELF, 12: NOT_LENT}), config=config)
    assert found == [("P TID no 11", "Available")]
