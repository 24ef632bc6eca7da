import urllib.request
from urllib.parse import quote

import pytest

from indexer.settings.model import load_settings
from opac.web.app import create_app

RECORDS = """
001 a
200 1# $aLes Misérables
210 ## $d1862
606 ## $aBagnes
700 #1 $aHugo$bVictor
995 ## $kR HUG 1

001 b
200 1# $aLes misérables
210 ## $d1995
700 #1 $aHugo$bVictor
995 ## $kR HUG 2

001 c/é
200 1# $aCayenne et ses jardins
210 ## $d2001
330 ## $aUn long résumé.
606 ## $aBagnes
700 #1 $aLondres$bAlbert
995 ## $kR LON

001 d
200 1# $aPromenades
210 ## $d2004
359 1# $bLes jardins de Paris
606 ## $aAigles
"""
AUTHORITIES = "001 1\n250 ## $aOiseaux\n550 ## $5h$aAigles\n\n001 2\n250 ## $aAigles\n450 ## $aPygargues"


@pytest.fixture(scope="module")
def client(build):
    return create_app(build(RECORDS, AUTHORITIES), load_settings(None)).test_client()


def ids(document):
    return document.xpath("//ol/li[@class='hit']//button/@value")


def href(document, text):
    return document.xpath("//a[contains(., $text)]/@href", text=text)[0]


def test_each_way_out_leads_to_records(client, page):
    assert ids(page(client, href(page(client, "/search?q=cayenne&year_to=1900"), "all years"))) == ["c/é"]
    assert ids(page(client, href(page(client, "/search?q=cayenne&filter=type:map"), "filter “"))) == ["c/é"]
    assert ids(page(client, href(page(client, "/search?q=jardins&field=title"), "would find 1 more"))) == ["d"]


def test_in_the_wider_search_the_results_come_first_and_the_rest_stand_apart(client, page):
    results = page(client, "/search?q=bagnes cayenne")
    assert (results.findtext(".//h1").strip(), ids(results)) == ("1 result", ["c/é"])
    wider = page(client, href(results, "Widen the search"))
    complete, others = wider.find_class("hits")
    assert (complete.xpath(".//button/@value"), others.xpath(".//button/@value")[0]) == (["c/é"], "a")
    assert others.getprevious().text == "Documents that do not have all your words"
    assert wider.findtext(".//h1").strip() == f"{len(ids(wider))} documents in the wider search"
    assert ids(page(client, href(wider, "Back to the results"))) == ["c/é"]


@pytest.mark.parametrize("query", ["", "q=victor hugo", "q=bagn*", 'q="ses jardins"', "q=bagnes&related=on"])
def test_the_wider_search_is_not_offered_where_it_can_add_nothing(client, page, query):
    shown = page(client, f"/search?{query}")
    assert ids(shown)
    assert "Widen the search" not in shown.text_content()


def test_a_correction_is_searched_and_the_words_as_typed_are_a_link_away(client, page):
    corrected = page(client, "/search?q=promenafes")
    assert ids(corrected) == ["d"]
    assert "“promenades”" in corrected.find(".//h1").text_content()
    as_typed = page(client, href(corrected, "Search for “promenafes” instead"))
    assert (ids(as_typed), as_typed.find_class("corrected")) == ([], [])


def test_a_title_that_is_not_held_is_said_to_be_absent_and_suggestions_have_a_reason_and_no_rank(client, page):
    shown = page(client, "/search?q=hernani victor hugo")
    assert (shown.findtext(".//h1").strip(), ids(shown)) == ("No results", [])
    assert "Nothing in the library’s catalogue" in shown.text_content()
    (suggestion,) = shown.xpath("//*[@class='also']//li")
    assert suggestion.findtext(".//dt") == "Same author"
    assert "n=" not in suggestion.xpath(".//h3/a/@href")[0]
    assert shown.get_element_by_id(suggestion.xpath(".//button/@form")[0]).tag == "form"


def test_a_suggestion_that_lacks_a_light_word_says_which_and_the_subject_is_not_said_to_be_absent(client, page):
    shown = page(client, "/search?q=apprendre les aigles")
    assert shown.xpath("//*[@class='also']//dt[.='Lacks only']/following-sibling::dd[1]/s/text()") == ["apprendre"]
    assert not shown.find_class("absent")


def test_reversed_years_are_pointed_out_and_can_be_swapped(client, page):
    shown = page(client, "/search?year_from=2002&year_to=1990")
    assert sorted(ids(page(client, href(shown, "Search from 1990 to 2002")))) == ["b", "c/é"]
    assert not page(client, "/search?year_from=1990&year_to=1990").find_class("reversed")


def test_grouping_is_offered_only_where_there_are_editions(client, page):
    assert "Group the editions" not in page(client, "/search?q=bagnes").text_content()
    assert "Group the editions" in page(client, "/search?size=1").text_content()


@pytest.mark.parametrize(("query", "reason"), [("pygargues", "used for"), ("oiseaux&narrower=on", "more specific")])
def test_a_reason_names_the_kind_of_reference(client, page, query, reason):
    assert reason in page(client, f"/search?q={query}").find_class("reasons")[0].text_content()


def test_grouped_editions_open_up(client, page):
    grouped = page(client, href(page(client, "/search?q=hugo"), "Group the editions"))
    assert len(ids(grouped)) == 1
    assert sorted(ids(page(client, href(grouped, "2 editions")))) == ["a", "b"]


def test_a_record_leads_to_editions_similar_records_and_neighbours(client, page):
    document = page(client, "/record/a")
    found = [document.xpath(f"//*[@id='{name}']//a/@href") for name in ("editions", "similar", "shelf")]
    assert found == [["/record/b"], ["/record/c%2F%C3%A9"], ["/record/b", "/record/c%2F%C3%A9"]]


def test_subjects_come_before_the_summary(client, page):
    headings = page(client, "/record/c%2F%C3%A9").xpath("//h2/text()")
    assert headings.index("Subjects") < headings.index("Summary")


def test_next_and_previous_cross_the_pages_of_results(client, page):
    url, seen = page(client, "/search?sort=date_asc&size=3").xpath("//h3/a/@href")[:1], []
    while url:
        document = page(client, url[0])
        seen += document.xpath("//button[@name='add']/@value")
        url = document.xpath("//nav[@class='trail']//a[.='Next']/@href")
    assert seen == ["a", "b", "c/é", "d"]
    assert ids(page(client, href(document, "Back to the results"))) == ["d"]
    assert "3 of 4" in page(client, href(document, "Previous")).text_content()
    assert not page(client, "/record/d?sort=date_asc&n=1").xpath("//a[.='Next']")


def test_each_bar_finds_what_it_counts(sample, page):
    bars = page(sample, "/search").xpath("//ol[@class='histogram']//a")
    counts = [int(bar.get("aria-label").partition("(")[2][:-1]) for bar in bars]
    assert counts == [sample.get("/api/v1" + bar.get("href")).json["total"] for bar in bars]

    def hits(address):
        return [hit for n in (1, 2) for hit in sample.get(f"/api/v1{address}&size=100&page={n}").json["hits"]]

    # Every dated record is in a bar, and only a serial, which has a span of years, is in several.
    in_bars = [hit for bar in bars for hit in hits(bar.get("href"))]
    assert {hit["id"] for hit in in_bars} == {hit["id"] for hit in hits("/search?year_from=0")}
    single = [hit["id"] for hit in in_bars if hit["type"] != "serial"]
    assert len(single) == len(set(single))


@pytest.mark.parametrize("typed", ["les mis", "victor hu", "bagn", "pygar"])
def test_each_completion_finds_what_it_counts(client, typed):
    (found,) = client.get("/api/v1/complete", query_string={"q": typed}).json["completions"]
    assert client.get("/api/v1/search", query_string={"filter": found["filter"]}).json["total"] == found["count"]


@pytest.mark.parametrize("language", ["fr", "en"])
@pytest.mark.parametrize(
    ("form", "expected"),
    [
        ("words1=victor hugo&field1=author&year_from=1900", ["b"]),
        ("words1=cayenne promenades&mode1=any", ["c/é", "d"]),
        ("words1=bagnes&field1=subject&words2=victor hugo&field2=author&join2=NOT", ["c/é"]),
        ("words1=promenades&field1=title&words3=londres&field3=author&join3=OR", ["c/é", "d"]),
        ("words1=&words2=victor hugo&field2=author&join2=NOT", ["c/é", "d"]),
        ("words1=jardins de paris&mode1=phrase&field1=toc&words2=aigl*", ["d"]),
        ('words1=(cayenne: ET "ses -jardins&field1=title&words2=londres&field2=author', ["c/é"]),
    ],
)
def test_the_advanced_form_writes_a_query(client, language, form, expected):
    location = client.get(f"/advanced?{form}&filter=", headers={"Accept-Language": language}).location
    hits = client.get("/api/v1" + location).json["hits"]
    assert sorted(hit["id"] for hit in hits if not hit["missing"]) == expected


@pytest.mark.parametrize("query", [("été poésie à " * 400)[:5000], "é" * 5000, "𠀀" * 5000], ids=["words", "é", "wide"])
def test_the_server_answers_the_longest_query_with_a_small_page(server, query):
    with urllib.request.urlopen(f"{server}/search?q={quote(query)}", timeout=30) as response:
        assert len(response.read()) < 30_000 + 7 * len(quote(query))


def test_a_chip_says_what_was_understood_and_can_be_removed(client, page):
    shown = page(client, "/search?q=cayenne depuis 1800")
    assert href(shown, "since 1800") == "/search?q=cayenne"
    assert "literal=on" in href(shown, "as typed")
