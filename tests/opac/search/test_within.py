"""A shelf searched as a catalogue answers as a catalogue that held only its records would."""

import pytest

from opac.library.scopes import within_shelf
from opac.library.shelves import Shelf
from opac.search.browse import nearby
from opac.search.browse.lists import LISTINGS, browse
from opac.search.help.completion import complete
from opac.search.request.state import SearchState

BOOKS = [
    ("Le loup gris", "Loups", "Pennac", "FIV"),
    ("Le loup des steppes", "Loups", "Hesse", "MED"),
    ("La louve et le renard", "Renards", "Pennac", "FIV"),
    ("Lourdes", "Pèlerinages", "Zola", "MED"),
    ("La tarte aux pommes", "Cuisine", "Ponti", "FIV"),
    ("Le tartre", "Dents", "Hesse", "MED"),
    ("Les loups du nord", "Loups", "Ponti", "FIV"),
    ("Martre et zibeline", "Fourrures", "Pennaq", "MED"),
]
AUTHORITIES = "001 a\n250 ## $aLoups\n450 ## $aCanis lupus\n\n001 b\n250 ## $aDents\n450 ## $aCanines"
LENT_AT_FIVES = (
    "001 b\n245 10 $a Le loup\n952    $a FIV $b FIV $o A 9 $7 0 $q 2031-03-04\n952    $a MED $b MED $o B 9 $7 0"
)


def records(*branches):
    return "\n\n".join(
        f"001 r{n}\n200 1# $a{title}\n606 ## $a{subject}\n700 #1 $a{author}\n995 ## $b{branch}$c{branch}$kA {n}"
        for n, (title, subject, author, branch) in enumerate(BOOKS)
        if branch in branches
    )


@pytest.fixture(scope="module")
def whole(shelf):
    return shelf(records("FIV", "MED"), AUTHORITIES).searcher.as_on_the_page()


@pytest.fixture(scope="module")
def alone(shelf):
    return shelf(records("FIV"), AUTHORITIES).searcher.as_on_the_page()


@pytest.fixture(scope="module", params=["search", "list"])
def room(request, whole):
    by_search = Shelf("Fives", search=(("filter", "library:FIV"),))
    by_list = Shelf("Fives", records=("r6", "r0", "gone", "r2", "r4"))
    return within_shelf(whole, by_search if request.param == "search" else by_list)


@pytest.mark.parametrize("q", ["", "loup", "canis lupus", "hesse", "renrad", "loup steppes"])
def test_results_facets_and_help_are_those_of_the_shelf_alone(room, alone, q):
    def seen(searcher):
        found = searcher.search(SearchState(q, sort="title"))
        return found.total, [hit.id for hit in found.hits + found.also], found.facets, found.corrected, found.ways_out

    assert seen(room) == seen(alone)


def test_completions_lists_and_neighbours_are_those_of_the_shelf_alone(room, alone):
    for typed in ("lou", "can", "he", "ta"):
        assert complete(room.lookups, typed) == complete(alone.lookups, typed)
    for listing in LISTINGS.values():
        for start, backwards in (("", False), ("p", True)):
            pages = [browse(one.lookups, listing, start, backwards, size=2) for one in (room, alone)]
            assert pages[0] == pages[1]
    record = room.record("r0")
    assert {hit.id for hit in nearby.similar(room, record, 9)} == {"r2", "r6"}
    assert [hit.id for hit in nearby.shelf(room, record, 2)] == ["r0", "r2", "r4"]


def test_a_record_outside_the_shelf_is_not_found_in_it(room, whole):
    assert (room.count, room.record("r1")) == (4, None)
    assert whole.record("r1").id == "r1"


def test_a_name_that_the_library_has_elsewhere_is_not_corrected(room, alone):
    assert alone.search(SearchState("pennaq")).corrected
    assert not room.search(SearchState("pennaq")).corrected


def test_in_a_branch_a_hit_shows_and_filters_its_own_copy(shelf):
    whole = shelf(LENT_AT_FIVES).searcher.as_on_the_page()
    fives = within_shelf(whole, Shelf("Fives", search=(("filter", "library:FIV"),)))
    available = SearchState("loup", filters=(("availability", "available"),))
    assert (whole.search(available).total, fives.search(available).total) == (1, 0)
    found = fives.search(SearchState("loup"))
    assert [(hit.call_number, hit.status) for hit in found.hits] == [("A 9", "on_loan")]
    assert [value.value for value in found.facets["availability"]] == ["on_loan"]


def test_a_shelf_made_of_a_wider_search_holds_what_that_search_lists(whole):
    search = (("q", "loup renard"), ("related", "on"))
    listed = whole.search(SearchState.from_params(search)).total
    assert within_shelf(whole, Shelf("Bêtes", search=search)).count == listed > 1
