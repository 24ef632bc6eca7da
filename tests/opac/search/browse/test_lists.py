import pytest

from opac.search.browse import lists as browsing
from opac.search.browse import thesaurus
from opac.search.browse.lists import LISTINGS, browse, starting_key
from opac.search.request.state import SearchState

HEADINGS = ["Automobiles", "Automobiles$xHistoire", "Automobiles de course", "Écoles", "Eau", "Pêches", "Péchés", "Zoo"]
RECORDS = "\n\n".join(
    f"001 r{n}\n200 1# $aLe livre {n * 5}\n225 2# $aFolio\n606 ## $a{heading}\n700 #1 $aSand$bGeorge"
    for n, heading in enumerate(HEADINGS)
)
AUTHORITIES = """001 a
    250 ## $aAutomobiles
    450 ## $aVoitures
    450 ## $aAutos
    550 ## $5g$aVéhicules
    550 ## $5h$aAutomobiles de course
    550 ## $aRoutes

    001 b
    250 ## $aRoutes
    450 ## $aChaussées
    450 ## $aChemins
    450 ## $aVoies

    001 c
    250 ## $aVéhicules
    550 ## $5g$aTransports

    001 d
    200 #1 $aSand$bGeorge
    400 #1 $aDupin$bAurore"""
SUBJECTS = ["Automobiles", "Automobiles -- Histoire", "Automobiles de course", "Autos", "Eau", "Écoles"]
SUBJECTS += ["Péchés", "Pêches", "Voitures", "Zoo"]


@pytest.fixture(scope="module")
def library(shelf):
    return shelf(RECORDS, AUTHORITIES)


def entries(library, name, text=""):
    lookups, listing = library.searcher.lookups, LISTINGS[name]
    return browse(lookups, listing, starting_key(lookups, listing, text)).entries


@pytest.mark.parametrize("scan", [1, 2, 100])
@pytest.mark.parametrize("size", [1, 2, 3, 40])
@pytest.mark.parametrize("start", ["", "autos", "chb", "peches", "zzz"])
def test_paging_both_ways_from_anywhere_gives_each_entry_once(library, monkeypatch, scan, size, start):
    monkeypatch.setattr(browsing, "MAX_SCAN", scan)
    lookups, listing = library.searcher.lookups, LISTINGS["subjects"]
    pages = [browse(lookups, listing, start, size=size)]
    while pages[-1].next and len(pages) < 50:
        pages.append(browse(lookups, listing, pages[-1].next, size=size))
    while pages[0].previous and len(pages) < 50:
        pages.insert(0, browse(lookups, listing, pages[0].previous, backwards=True, size=size))
    assert [entry.label for page in pages for entry in page.entries] == SUBJECTS


@pytest.mark.parametrize("name", LISTINGS)
def test_every_count_is_what_its_filter_finds(library, name):
    targets = [target for entry in entries(library, name) for target in (entry.own, *entry.see) if target]
    assert targets
    for target in targets:
        assert library.search(filter=":".join(target.choice)).total == target.count > 0


def test_a_rejected_name_leads_to_the_author(library):
    first = entries(library, "authors")[0]
    assert (first.label, first.own, [t.label for t in first.see]) == ("Dupin, Aurore", None, ["Sand, George"])


@pytest.mark.parametrize("typed", ["livre 5", "Le livre 5"])
def test_titles_file_without_their_article_and_by_number(library, typed):
    assert [entry.label for entry in entries(library, "titles", typed)[:2]] == ["Le livre 5", "Le livre 10"]


def test_a_subject_is_filed_under_its_later_words(library):
    assert entries(library, "words", "Course")[0].label == "Automobiles de course"


def test_a_subject_offers_only_neighbours_that_lead_to_records(library):
    found = thesaurus.subject(library.searcher, "automobiles")
    neighbours = {name: [(t.label, t.count) for t in listed] for name, listed in found.around.neighbours.items()}
    assert neighbours == {"broader": [("Véhicules", 0)], "narrower": [("Automobiles de course", 1)]}
    assert [target.label for target in found.subdivisions] == ["Automobiles -- Histoire"]
    assert thesaurus.subject(library.searcher, "Transports").wide_count == 3


def test_narrower_subjects_are_offered_only_when_they_add_records(library):
    def gain(q):
        state = SearchState(q)
        return thesaurus.guidance(library.searcher, state, library.searcher.search(state)).gain

    assert (gain("transports"), gain("automobiles")) == (3, 0)


def test_a_subject_with_too_many_narrower_ones_for_filters_is_searched(library, monkeypatch):
    monkeypatch.setattr(thesaurus, "MAX_FILTERS", 1)
    found = thesaurus.subject(library.searcher, "Transports")
    assert (found.wide.q, found.wide_count) == ("transports", 3)
