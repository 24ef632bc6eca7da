"""A small library with a children's room, and a crawler. Every word of the adults' records begins with `zq`."""

from urllib.parse import parse_qsl, urldefrag, urljoin, urlsplit

import lxml.html

from opac.library.shelves import Shelf, Shelves

BOOK = """
    001 {id}
    010 ## $a978-2-07-040850-4
    101 0# $afre
    200 1# $a{title}$f{author}
    210 ## $aParis$c{publisher}$d{year}
    225 2# $a{series}
    330 ## $aUn loup dans la forêt.
    359 2# $b{title} au matin$p12
    500 10 $a{work}
    606 ## $aLoups
    606 ## $a{subject}
    608 ## $a{genre}
    700 #1 $a{author}$4070
    856 4# $uhttps://example.org/{id}$zLire en ligne
    995 ## $bMED$k{call}
"""
CHILD = {"author": "Perrault", "publisher": "Milan", "series": "Mouche", "subject": "Forêts", "genre": "Albums"}
ADULT = {"author": "Zqauteur", "publisher": "Zqediteur", "series": "Zqserie", "subject": "Zqsujet", "genre": "Zqgenre"}
RECORDS = "".join(
    [
        BOOK.format(id="1", title="Le loup gris", work="Le loup", year=2001, call="A 1", **CHILD),
        "455 #1 $0zq2$tAutre édition\n",
        BOOK.format(
            id="zq2",
            title="Le loup zqtitre",
            work="Le loup",
            year=2002,
            call="A 2 zq",
            **ADULT | {"author": "Perrault"},
        ),
        BOOK.format(id="3", title="Le loup blanc", work="Blanc", year=2003, call="A 3", **CHILD),
        BOOK.format(id="zq4", title="Zqroman du loup", work="Zqoeuvre", year=2004, call="A 4 zq", **ADULT),
    ]
)
REFERENCES = "Zqrenvoi voir Zqsujet\nBois voir Forêts"
OUTSIDE_LINKS = """
covers.source = "openlibrary"
library.reserve_url = "https://example.org/reserve/{id}"
library.ask_url = "mailto:bibliotheque@example.org"
library.links = [{label = "Mon compte", url = "https://example.org/account"}]
"""
CHILDREN = Shelf("Enfants <b>", search=(("filter", "genre:Albums"),), is_catalogue=True, kiosk_seconds=60)


def open_room(folder, shelf=CHILDREN):
    Shelves(folder).save("enfants", shelf, "anne")


def crawl(client, starts, root):
    """Yields the address, the response and the links of each page under `root`, one of each shape of address."""
    waiting, shapes = list(starts), set()
    while waiting:
        address = waiting.pop(0)
        response = client.get(address, headers={"Accept-Language": "en"})
        links = [response.location] if response.location else []
        if response.mimetype == "text/html" and not links:
            links = lxml.html.fromstring(response.text).xpath("//a/@href | //form/@action | //link/@href")
        links = [urldefrag(urljoin(address, link)).url.removeprefix("http://localhost") for link in links]
        yield address, response, links
        for link in links:
            parts = urlsplit(link)
            names = frozenset(name for name, _value in parse_qsl(parts.query))
            if link.startswith(root) and "lang" not in names and len(names) < 3 and (parts.path, names) not in shapes:
                shapes.add((parts.path, names))
                waiting.append(link)
