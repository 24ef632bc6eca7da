"""Whatever a results page counts or links to speaks of one list. Seeded searches are followed by the page's links."""

import random
import re

import lxml.etree
import pytest

from indexer.settings.model import load_settings
from opac.web.app import create_app
from opac.web.site.counting import counted

WORDS = ["jardins", "montagnes", "rivières", "châteaux", "voyages", "cuisine", "oiseaux"]
SUBJECTS = ["Oiseaux", "Aigles", "Forêts", "Villes", "Bateaux", "Fleurs", "Volcans", "Déserts", "Ponts"]
AUTHORITIES = "001 1\n250 ## $aOiseaux\n550 ## $5h$aAigles\n\n001 2\n250 ## $aAigles"
ATOM = {"a": "http://www.w3.org/2005/Atom", "o": "http://a9.com/-/spec/opensearch/1.1/"}


def record(number):
    chance = random.Random(number)
    subjects = "".join(f"606 ## $a{subject}\n" for subject in chance.sample(SUBJECTS, 2))
    return (
        f"001 r{number}\n101 0# $a{chance.choice(['fre', 'eng'])}\n200 1# $a{' et '.join(chance.sample(WORDS, 2))}\n"
        f"210 ## $d{chance.randrange(1990, 2000)}\n359 1# $bLes {chance.choice(WORDS)}\n{subjects}"
    )


def search(seed):
    """A search of one of the kinds that take different paths: words, a slip, a question, a title, a dead end."""
    chance = random.Random(seed)
    first, second, third = chance.sample(WORDS, 3)
    kinds = [
        f"q={first} {second}",
        f"q={first[:4]}x{first[5:]} {second}",
        f"q=je cherche des livres sur les {first} et les {second}",
        f"q={first} {second}&field=title",
        f"q={first} {second} {third} volcans ponts",
        f"q={first} {second}&filter=language:ger",
        f"q=oiseaux {first}",
    ]
    return f"/search?{kinds[seed % len(kinds)]}&size=7"


@pytest.fixture(scope="module")
def client(build):
    folder = build("\n".join(map(record, range(36))), AUTHORITIES)
    return create_app(folder, load_settings(None)).test_client()


def number(text):
    found = re.search(r"\d+", text)
    return int(found[0]) if found else 0


def total(document):
    return number(document.findtext(".//h1"))


class Patron:
    """Follows the links of results pages."""

    def __init__(self, client, page):
        self.client = client
        self.open = lambda url: page(client, url)

    def listed(self, document):
        """The ids on this page and those that follow it."""
        ids = document.xpath("//ol[@class='hits']//button/@value")
        for url in document.xpath("//nav[@class='pagination']/a[@rel='next']/@href"):
            ids += self.listed(self.open(url))
        return ids

    def check_counts(self, document):
        """Each link that gives a count opens that many records."""
        options = document.xpath("//*[@class='facet']//li[@class=''][1]/a[@class='option']")
        for url in document.xpath("//a[@class='more']/@href"):
            options += self.open(url).find_class("option")[-1:]
        promises = [(link, link.find_class("count")[0].text) for link in options]
        bars = document.xpath("//ol[@class='histogram']//a")[:2]
        promises += [(bar, bar.get("title").partition("(")[2]) for bar in bars]
        promises += [(way.find("a"), way.findtext("span")) for way in document.xpath("//*[@class='ways-out']/li[span]")]
        for link, count in promises:
            assert total(self.open(link.get("href"))) == number(count), link.get("href")

    def check_gains(self, document, ids):
        """Each link that promises more records adds that many."""
        for link in document.xpath("//*[@class='gain']/a"):
            assert total(self.open(link.get("href"))) == len(ids) + number(link.text)
        for link in document.xpath("//*[@class='ways-out']/li[not(span)]/a"):
            assert len(set(self.listed(self.open(link.get("href")))) - set(ids)) == number(link.text)

    def check_take_away(self, document, ids):
        """The download and the feed hold the same records."""
        (url,) = document.xpath("//a[contains(@href, 'format=ris')]/@href")
        assert re.findall(r"/record/(r\d+)", self.client.get(url).text) == ids
        feed = lxml.etree.fromstring(self.client.get(document.find_class("follow")[0].get("href")).data)
        entries = feed.xpath("a:entry/a:id/text()", namespaces=ATOM)
        assert sorted(entry.rpartition("/")[2] for entry in entries) == sorted(ids)
        assert feed.findtext("o:totalResults", namespaces=ATOM) == str(len(ids))

    def check(self, document):
        """Checks everything on a first page against its list, and returns the list."""
        ids = self.listed(document)
        assert len(set(ids)) == len(ids) == total(document)
        suggested = document.xpath("//*[@class='also']//button/@value")
        assert len(suggested) <= 5
        assert not set(suggested) & set(ids)
        self.check_counts(document)
        self.check_gains(document, ids)
        if ids:
            self.check_take_away(document, ids)
        for url in document.xpath("//*[@class='sort']//a[not(@aria-current)]/@href"):
            assert sorted(self.listed(self.open(url))) == sorted(ids), url
        if len(ids) > 1:
            second = self.open(document.xpath("//ol[@class='hits']//h3/a/@href")[1])
            assert f"2 of {len(ids)}" in second.find_class("trail")[0].text_content()
        return ids


@pytest.mark.parametrize("seed", range(14))
def test_everything_on_the_page_speaks_of_one_list(client, page, seed):
    patron = Patron(client, page)
    results = patron.open(search(seed))
    ids = patron.check(results)
    assert not results.xpath("//ol[@class='hits']//s"), "a result lacks a word"
    (url,) = results.xpath("//a[.='Widen the search']/@href") or [search(seed) + "&related=on"]
    assert set(ids) <= set(patron.check(patron.open(url)))


def test_without_the_pages_view_a_download_keeps_the_closest_records(client):
    url = "/export/search?q=jardins montagnes rivières volcans ponts&format=ris"
    assert client.get(url).headers["X-Total-Count"] != "0"
    assert client.get(url + "&view=page").headers["X-Total-Count"] == "0"


def test_only_a_search_without_results_counts_as_failed(site):
    client = site("001 a\n200 1# $aPromenades\n700 #1 $aHugo$bVictor", config="[staff]\ncount_failed_searches = true")
    for query in ("promenades", "promenafes", "hernani victor hugo", "cromwell victor hugo&related=on"):
        client.get(f"/search?q={query}").close()
    with client.application.test_request_context():
        assert [miss.query for miss in counted().failures(10)] == ["hernani victor hugo"]
