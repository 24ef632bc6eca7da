"""A hit's copy, and branches and statuses that must hold of one copy."""

import itertools
import random

import pytest

from opac.search.browse.nearby import shelf as neighbours

CONFIG = '[codes.library]\nFIV = "Médiathèque de Fives"\nMED = "Centre"\n'
STATUSES = {"available": "$7 0", "on_loan": "$7 0 $q 2031-03-04", "reference": "$7 1"}
BRANCHES = ("BUS", "FIV", "MED")


def record(record_id, *copies, title="Jazz"):
    """A record in line mode. Each copy is a branch, a status, a call number and perhaps a section."""
    lines = [f"001 {record_id}", f"245 10 $a {title}"]
    for branch, status, call_number, *section in copies:
        place = "".join(f" $c {name}" for name in section)
        lines.append(f"952    $a {branch} $b {branch}{place} $o {call_number} {STATUSES[status]}")
    return "\n".join(lines) + "\n\n"


@pytest.fixture(scope="module")
def held():
    chance = random.Random(1)
    return {
        f"r{number}": [(chance.choice(BRANCHES), chance.choice(list(STATUSES)), f"C {n}") for n in range(number % 4)]
        for number in range(60)
    }


@pytest.fixture(scope="module")
def library(shelf, held):
    return shelf("".join(record(name, *copies) for name, copies in held.items()), config=CONFIG)


@pytest.mark.parametrize("branches", [(), ("FIV",), ("FIV", "BUS")])
@pytest.mark.parametrize("statuses", [(), ("available",), ("on_loan",), ("on_loan", "reference")])
def test_a_hit_is_one_copy_that_passes_every_filter(library, held, branches, statuses):
    filters = [f"library:{code}" for code in branches] + [f"availability:{code}" for code in statuses]
    passing = {
        name: [one for one in copies if one[0] in (branches or BRANCHES) and one[1] in (statuses or STATUSES)]
        for name, copies in held.items()
    }
    hits = [hit for hit in library.search("jazz", filter=filters, size=100).hits if filters or hit.has_copies]
    assert {hit.id for hit in hits} == {name for name, copies in passing.items() if copies}
    for hit in hits:
        assert (hit.library, hit.status, hit.call_number) in passing[hit.id]
        assert hit.status == min((one[1] for one in passing[hit.id]), key=["available", "reference", "on_loan"].index)


@pytest.mark.parametrize(
    ("q", "filters"),
    [
        ("jazz disponible à Fives", []),
        ("jazz disponible", ["library:FIV"]),
        ("jazz à la médiathèque de Fives", ["availability:available"]),
    ],
)
def test_words_ask_for_one_copy_as_filters_do(library, held, q, filters):
    hits = library.search(q, filter=filters, size=100, view="page").hits
    assert {hit.id for hit in hits} == {
        name for name, copies in held.items() if ("FIV", "available") in (one[:2] for one in copies)
    }
    assert {(hit.library, hit.status) for hit in hits} == {("FIV", "available")}


@pytest.mark.parametrize("q", ["", "jazz disponible", "jazz à la médiathèque de Fives", "jazz disponible à Fives"])
@pytest.mark.parametrize("more", [{}, {"exclude": "availability:reference"}, {"group": "work"}])
def test_every_count_is_what_its_link_opens(library, q, more, pytestconfig):
    assert library.search(q, view="page").total
    choices = ["library:FIV", "library:BUS", "availability:available", "availability:on_loan"]
    subsets = [list(some) for size in range(4) for some in itertools.combinations(choices, size)]
    if pytestconfig.getoption("--cluster"):  # A cluster takes minutes over them all.
        subsets = random.Random(f"{q} {more}").sample(subsets, 1)
    for filters in subsets:
        facets = library.search(q, filter=filters, view="page", **more).facets
        for name, codes in (("library", BRANCHES), ("availability", STATUSES)):
            others = [one for one in filters if not one.startswith(name)]
            opened = {c: library.search(q, filter=[*others, f"{name}:{c}"], view="page", **more).total for c in codes}
            assert dict.fromkeys(codes, 0) | {value.value: value.count for value in facets[name]} == opened


def test_being_online_holds_at_every_branch(shelf):
    online = record("a", ("FIV", "on_loan", "A")).rstrip() + "\n856 40 $u https://example.org/a"
    assert shelf(online).ids(filter=["library:FIV", "availability:online"]) == ["a"]


def test_audiences_come_youngest_first(shelf):
    audiences = ["Tout public"] * 3 + ["À partir de 11 ans"] * 2 + ["À partir de 9 ans", "De 0 à 3 ans"]
    library = shelf("".join(f"001 {n}\n200 1# $aUn\n333 ## $a{text}\n\n" for n, text in enumerate(audiences)))
    assert list(library.facet("audience")) == ["De 0 à 3 ans", "À partir de 9 ans", "À partir de 11 ans", "Tout public"]


def test_shelf_neighbours_stand_in_one_location(shelf):
    searcher = shelf(
        record("a", ("MED", "on_loan", "A 1", "kids"), ("BUS", "available", "Z 9"))
        + record("b", ("BUS", "available", "A 2", "kids"))
        + record("c", ("MED", "available", "A 3", "adults"))
        + record("d", ("MED", "available", "A 4", "kids"))
    ).searcher
    found = neighbours(searcher, searcher.record("d"), 2)
    assert [(hit.id, hit.call_number) for hit in found] == [("a", "A 1"), ("d", "A 4")]
