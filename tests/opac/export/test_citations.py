"""Each citation format, read back by a parser that is not ours."""

import json
from urllib.parse import parse_qs

import citeproc
import pybtex.database
import pytest
import rispy
from citeproc.source.json import CiteProcJSON
from hypothesis import given
from hypothesis import strategies as st

from indexer.mapping.description import Description, Identifier, Name, Relation, Series, Statement, Title
from indexer.support.i18n import speaking
from opac.export import FORMATS, Exported
from opac.export.citation import cite
from opac.export.embedded import coins, json_ld

URL = "https://library.example/record/a%2F1"
PIECES = ["{", "}", "\\", '"', "%", "@book{x,", "\r\nER  - \r\nTY  - BOOK", "\u2028", "\x85", "\x00", " and ", ",", "é"]


def book(title="Les misérables", **fields):
    return Description("a/1", **{"type": "book", "titles": [Title(title, title, title)], **fields})


FULL = book(
    year=1862,
    names=[
        Name("Hugo, Victor (1802-1885)", ["070"]),
        Name("Arts and Crafts, Roubaix", corporate=True),
        Name("Wilbour, Charles E., 1833-1896", ["730"], main=False),
        Name("Gohin, Yves", ["edt"], main=False),
        Name("Bayard, Émile", ["440"], main=False),
    ],
    publication=[Statement("Publication", "Paris : Gallimard, 1862")],
    publishers=["Gallimard"],
    series=[Series("Folio", "Folio", "12")],
    identifiers=[Identifier("ISBN", "1", wrong=True), Identifier("ISBN", "9782070409228", code="isbn")],
    facets={"language": ["fre"]},
)


def written(name, *records):
    with speaking("fr"):
        return b"".join(FORMATS[name].write(Exported(record, URL) for record in records)).decode()


def bibtex(*records):
    return list(pybtex.database.parse_string(written("bibtex", *records), "bibtex").entries.values())


def test_ris():
    (read,) = rispy.loads(written("ris", FULL))
    assert read["authors"] == ["Hugo, Victor", "Arts and Crafts Roubaix"]
    assert (read["tertiary_authors"], read["subsidiary_authors"]) == (["Gohin, Yves"], ["Wilbour, Charles E."])
    assert (read["type_of_reference"], read["title"], read["year"]) == ("BOOK", "Les misérables", "1862")
    assert (read["place_published"], read["issn"], read["urls"]) == ("Paris", "9782070409228", [URL])


def test_bibtex():
    (read,) = bibtex(FULL)
    assert [person.last_names for person in read.persons["author"]] == [["Hugo"], ["{Arts and Crafts, Roubaix}"]]
    assert (read.type, read.fields["series"], read.fields["url"]) == ("book", "Folio", URL)
    assert read.key.startswith("hugo1862-")
    assert bibtex(book(r"5% \input{x}"))[0].fields["title"] == (
        r"5\% \textbackslash{}input\textbraceleft{}x\textbraceright{}"
    )


@pytest.mark.filterwarnings("ignore:The following arguments")
def test_a_citation_processor_prints_the_csl():
    items = json.loads(written("csl", FULL))
    assert (items[0]["language"], items[0]["illustrator"]) == ("fr", [{"family": "Bayard", "given": "Émile"}])
    style = citeproc.CitationStylesStyle("harvard-cite-them-right", validate=False)
    listing = citeproc.CitationStylesBibliography(style, CiteProcJSON(items), citeproc.formatter.plain)
    listing.register(citeproc.Citation([citeproc.CitationItem("a/1")]))
    printed = str(listing.bibliography()[0])
    assert all(part in printed for part in ("Hugo, V.", "(1862)", "Les misérables", "Gallimard"))


@given(st.lists(st.sampled_from(PIECES), max_size=8).map(lambda pieces: f"a{''.join(pieces)}z"))
def test_hostile_text_stays_in_its_field(text):
    record = book(text, names=[Name(text), Name(text + "s", corporate=True)], summaries=[text], publishers=[text])
    title = " ".join(text.replace("\x00", " ").split())
    assert [(read["title"], len(read["authors"])) for read in rispy.loads(written("ris", record))] == [(title, 2)]
    assert [read["title"] for read in json.loads(written("csl", record, record))] == [title, title]
    (read,) = bibtex(record)
    assert (set(read.fields), len(read.persons["author"])) == ({"title", "publisher", "abstract", "url"}, 2)
    assert parse_qs(coins(cite(record), URL))["rft.btitle"] == [title]


def test_no_records_make_an_empty_file():
    assert (json.loads(written("csl")), bibtex(), rispy.loads(written("ris"))) == ([], [], [])


def test_an_article_names_its_journal():
    article = book(type="article", relations=[Relation("Published in", "Esprit", code="host")])
    assert parse_qs(coins(cite(article), URL))["rft.jtitle"] == ["Esprit"]
    assert bibtex(article)[0].fields["journal"] == json_ld(cite(article), URL)["isPartOf"]["name"] == "Esprit"
