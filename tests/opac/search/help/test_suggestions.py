"""The records offered beside the results, and their reasons."""

import pytest

RECORDS = """
001 bete
200 1# $aLa bête humaine
700 #1 $aZola$bÉmile

001 mouche
200 1# $aCarnets d’été
700 #1 $aMouche$bPaul

001 lapin
200 1# $aLe lapin malicieux
700 #1 $aPotter$bBeatrix

001 harry
200 1# $aSouvenirs de scène
700 #1 $aBaur$bHarry

001 zigo1
200 1# $aZigoflo à la neige
225 2# $aZigoflo$v1

001 zigo2
200 1# $aZigoflo en ballon
225 2# $aZigoflo$v2

001 filature
200 1# $aUsines textiles du Nord
606 ## $aIndustries textiles

001 laine
200 1# $aLa laine et le coton
606 ## $aIndustries textiles

001 fleurs
200 1# $aLes fleurs du mal

001 pulls
200 1# $aVingt pulls
606 ## $aTricot

001 roman
200 1# $aLe tricot de tante Agathe
""" + "".join(f"\n001 h{n}\n200 1# $aRécit {n}\n700 #1 $aMaupassant$bGuy de\n" for n in range(7))


@pytest.fixture(scope="module")
def library(shelf):
    return shelf(RECORDS)


def offered(library, q, **params):
    also = library.search(q, view="page", **params).also
    return {hit.id: (hit.matches[0].basis, hit.matches[0].text) for hit in also}


@pytest.mark.parametrize(
    ("q", "expected"),
    [
        ("germinal zola", {"bete": ("author", "Zola, Émile")}),
        ("Émile Zola, Au bonheur des dames", {"bete": ("author", "Zola, Émile")}),
        ("zigoflo au désert", {"zigo1": ("series", "Zigoflo"), "zigo2": ("series", "Zigoflo")}),
        ("usines textiles", {"laine": ("heading", "Industries textiles")}),
        ("faire du tricot", {"pulls": ("words", "faire")}),
    ],
)
def test_each_suggestion_has_its_reason(library, q, expected):
    assert offered(library, q) == expected


@pytest.mark.parametrize(
    "q", ["mal de dos", "pêche à la mouche", "harry potter", "aya zola", "zigoflo en ballon", "usines de chocolat"]
)
def test_sharing_a_word_is_no_reason(library, q):
    assert offered(library, q) == {}


def test_they_are_few_and_nothing_counts_them(library):
    results = library.search("bel-ami maupassant", view="page")
    assert (results.total, results.hits, len(results.also)) == (0, [], 5)
    assert not any(results.facets.values())


def test_they_pass_the_filters(library):
    assert offered(library, "germinal zola", filter="type:map") == {}


def test_only_the_results_page_has_them(library):
    assert library.search("germinal zola").also == []
    assert library.search("germinal zola", view="page", related="on").also == []


def test_a_setting_switches_them_off(shelf):
    assert offered(shelf(RECORDS, config="[search]\nsuggestions = false"), "germinal zola") == {}


def test_the_wider_search_is_one_list_in_any_order(library):
    results = library.search("usines textiles", view="page")
    wider = [library.search("usines textiles", view="page", related="on", sort=sort) for sort in ("relevance", "title")]
    assert [hit.id for hit in results.hits] == ["filature"]
    assert [{hit.id for hit in one.hits} for one in wider] == [{"filature", "laine"}] * 2


def test_the_wider_search_keeps_the_closest_records(library):
    closest = {hit.id for hit in library.search("fleurs de laine").hits}
    assert {"fleurs", "laine"} <= closest
    assert closest <= {hit.id for hit in library.search("fleurs de laine", view="page", related="on").hits}
    assert library.search("fleurs de laine", view="page").total == 0
