"""Downloads, and what the site tells browsers, reference managers, feed readers and crawlers."""

import calendar
import csv
import io
import json
import time
from urllib.parse import parse_qs

import feedparser
import pybtex.database
import pymarc
import pytest
import rispy
from lxml import etree
from protego import Protego

from indexer.generations.changes.rebuild import rebuild
from indexer.generations.state.revisions import epoch_times
from indexer.settings.model import load_settings
from opac.web.app import create_app
from opac.web.protocols import crawlers
from opac.web.public import exports
from opac.web.site.urls import record_url

ODD = 'a&b +"é"/%41'
HOSTILE = 'Jardin </script><!-- "x" & ]]> {y'
RECORDS = f"""001 {ODD}
100 ## $a20200101d1999    m  y0frey50      ba
200 1# $a{HOSTILE}
359 2# $bSemis$p9
700 #1 $aHugo$bVictor$f1802-1885
711 02 $aParcs, jardins et squares
830 ## $aSECRET

001 b
100 ## $a20240101d2001    m  y0frey50      ba
200 1# $aJardin secret

001 ..
200 1# $aPotager
"""
READERS = {
    "ris": lambda data: [read["title"] for read in rispy.loads(data.decode())],
    "bibtex": lambda data: [
        read.fields["title"].replace(r"\&", "&").replace(r"\textbraceleft{}", "{")
        for read in pybtex.database.parse_bytes(data, "bibtex").entries.values()
    ],
    "csl": lambda data: [read["title"] for read in json.loads(data)],
    "csv": lambda data: [row["Title"] for row in csv.DictReader(io.StringIO(data.decode("utf-8-sig")))],
    "marcxml": lambda data: [read["200"]["a"] for read in pymarc.parse_xml_to_array(io.BytesIO(data), strict=True)],
    "iso2709": lambda data: [read["200"]["a"] for read in pymarc.MARCReader(data, force_utf8=True)],
}


@pytest.fixture(scope="module")
def app(build):
    return create_app(build(RECORDS), load_settings(None))


@pytest.fixture
def client(app):
    client = app.test_client()
    client.environ_base["HTTP_ACCEPT_LANGUAGE"] = "en"
    return client


@pytest.fixture
def odd_page(client, page):
    return page(client, page(client, "/search?q=hugo").xpath("//h3/a/@href")[0])


@pytest.mark.parametrize("name", READERS)
def test_each_page_offers_each_format(client, page, odd_page, name):
    for document, titles in (
        (odd_page, [HOSTILE]),
        (page(client, "/selection?id=b&id=gone&id=.."), ["Jardin secret", "Potager"]),
        (page(client, "/search?q=jardin&sort=date&size=1&page=2"), ["Jardin secret", HOSTILE]),
    ):
        data = client.get(document.xpath(f"//a[contains(@href, 'format={name}')]/@href")[0]).data
        assert READERS[name](data) == titles
        assert b"SECRET" not in data


def test_contents_move_to_327_on_request(client, odd_page):
    links = odd_page.xpath("//a[contains(@href, 'format=iso2709')]/@href")
    read = [next(pymarc.MARCReader(client.get(link).data, force_utf8=True)) for link in links]
    assert [[(f.tag, f["b"]) for f in one.get_fields("327", "359")] for one in read] == [
        [("359", "Semis")],
        [("327", "Semis")],
    ]


def test_the_cap_is_stated(client, page, monkeypatch):
    monkeypatch.setattr(exports, "MAX_RESULTS", 2)
    assert "the first 2 results" in page(client, "/search").find_class("export")[0].text_content()
    response = client.get("/export/search?format=csl")
    assert (len(response.json), response.headers["X-Exported-Count"], response.headers["X-Total-Count"]) == (
        2,
        "2",
        "3",
    )


@pytest.mark.parametrize(
    ("url", "status"),
    [
        ("/export/search", 400),
        ("/export/search?format=ris&contents=505", 400),
        ("/export/records?format=ris&id=%00", 404),
        ("/export/records?format=ris" + "".join(f"&id={n}" for n in range(101)), 400),
        ("/unapi?id=b", 300),
        ("/unapi?id=gone", 404),
        ("/unapi?id=b&format=mods", 406),
        ("/feed?filter=nonsense", 400),
        ("/sitemap-0.xml", 404),
        ("/sitemap-2.xml", 404),
    ],
)
def test_statuses(client, url, status):
    assert client.get(url).status_code == status


def test_a_rebuild_spares_a_download_and_dates_only_what_changed(build, monkeypatch):
    monkeypatch.setattr(exports, "_BATCH", 1)
    folder, settings, later = build(RECORDS), load_settings(None), time.time() + 86400
    app = create_app(folder, settings)
    download = app.test_client().get("/export/search?format=csl&sort=title")
    (folder.parent / "records.txt").write_text(RECORDS.replace("Potager", "Verger"), "utf-8")
    monkeypatch.setattr(time, "time", lambda: later)
    rebuild(folder, [folder.parent / "records.txt"], settings)
    entries = feedparser.parse(app.test_client().get("/feed").data).entries
    assert READERS["csl"](download.data)[-1] == "Potager"
    first, second = map(int, epoch_times(app.extensions["sommaire"].catalogue.searcher().index))
    assert first < second
    dated = [(entry.title, calendar.timegm(entry.updated_parsed)) for entry in entries]
    assert dated == [("Jardin secret", first), (HOSTILE, first), ("Verger", second)]
    dates = etree.fromstring(app.test_client().get("/sitemap-1.xml").data).findall(".//{*}lastmod")
    assert [date.text for date in dates] == [entry.updated for entry in reversed(entries)]


def test_a_record_page_describes_itself(client, odd_page):
    thing = json.loads(odd_page.xpath("//script[@type='application/ld+json']")[0].text)
    assert (thing["@type"], thing["name"]) == ("Book", HOSTILE)
    assert [(one["@type"], one["name"]) for one in thing["author"]] == [
        ("Person", "Victor Hugo"),
        ("Organization", "Parcs, jardins et squares"),
    ]
    context = parse_qs(odd_page.find_class("Z3988")[0].get("title"))
    assert (context["rft.btitle"], context["rft.au"], context["rft.date"]) == ([HOSTILE], ["Hugo, Victor"], ["1999"])


def test_unapi_as_zotero_asks(client, page, odd_page):
    for document in (odd_page, page(client, "/search?q=hugo")):
        (server,) = document.xpath("//link[@rel='unapi-server']/@href")
        (name,) = document.xpath("//abbr[@class='unapi-id']/@title")
        assert etree.fromstring(client.get(server).data).xpath("format/@name") == ["ris", "bibtex", "csl"]
        assert READERS["ris"](client.get(f"{server}?id={name}&format=ris").data) == [HOSTILE]
        assert client.get(server, query_string={"id": name, "format": "ris"}).status_code == 200


def test_opensearch_templates_work(client, page):
    root = etree.fromstring(client.get(page(client, "/").xpath("//link[@rel='search']/@href")[0]).data)
    assert root.findtext("{http://a9.com/-/spec/opensearch/1.1/}ShortName") == "Library"
    got = {u.get("type"): client.get(u.get("template").replace("{searchTerms}", "pota")) for u in root.iter("{*}Url")}
    assert [response.mimetype for response in got.values()] == list(got)
    assert got["application/x-suggestions+json"].json == ["pota", ["Potager"]]


def test_the_feed_of_a_search(client, page):
    (url,) = page(client, "/search?q=jardin&year_to=2000").xpath("//link[@type='application/atom+xml']/@href")
    response = client.get(url)
    feed = feedparser.parse(response.data)
    assert (feed.bozo, feed.version, [entry.title for entry in feed.entries]) == (False, "atom10", [HOSTILE])
    assert client.get(url, headers={"If-None-Match": response.headers["ETag"]}).status_code == 304
    empty = feedparser.parse(client.get("/feed?q=jardin+zzzz+%EF%BF%BF").data)
    assert (empty.bozo, empty.entries) == (False, [])


def test_crawlers_reach_every_record_and_no_facet(app, client, monkeypatch):
    monkeypatch.setattr(crawlers, "SITEMAP_SIZE", 2)

    def locations(url):
        return [loc.text for loc in etree.fromstring(client.get(url).data).iter("{*}loc")]

    robots = Protego.parse(client.get("/robots.txt").text)
    pages = [locations(url) for url in locations(*robots.sitemaps)]
    with app.test_request_context():
        urls = [f"http://localhost{record_url(one)}" for one in ("..", ODD, "b")]
    assert pages == [urls[:2], urls[2:], ["http://localhost/shelf/nouveautes"]]
    assert all(robots.can_fetch(url, "bot") for url in (*urls, "/", "/browse/subjects", "/oai?verb=Identify"))
    closed = ("/search?filter=type:book", "/search/facet/type", "/record/b?q=a&n=1", "/export/search", "/?lang=ar")
    assert not any(robots.can_fetch(url, "bot") for url in closed)
