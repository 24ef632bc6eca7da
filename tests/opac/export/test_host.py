import json
from urllib.parse import parse_qs

import pybtex.database
import pytest
import rispy

from indexer.mapping.description import Description, Relation, Series, Statement, Title
from opac.export import FORMATS, Exported
from opac.export.citation import cite
from opac.export.embedded import coins


def part(host, *numbers, **fields):
    relations = [Relation("Published in", host, "", list(numbers), "host")]
    return Description("1", **{"type": "article", "titles": [Title("T", "T", "T")], "relations": relations, **fields})


def written(name, record):
    return b"".join(FORMATS[name].write([Exported(record, "u")])).decode()


@pytest.mark.parametrize(
    ("record", "expected"),
    [
        (part("Annales, Vol. 3, no. 2 (1999), p. 12-20"), ("JOUR", "Annales", "3", "2", "12-20")),
        (part("Nature, 171(4), pp. 7–9", "0028-0836", type="book"), ("JOUR", "Nature", "171", "4", "7-9")),
        (part("Eaux, fleuves et mers, p. 5", "2-07-040922-8"), ("CHAP", "Eaux, fleuves et mers", "", "", "5")),
        (part("Les volcans, n°41", series=[Series("Okapi", "", code="set")]), ("JOUR", "Okapi", "", "41", "")),
        (part("Esprit, 1999", areas=[Statement("", "p. 4-6")]), ("JOUR", "Esprit", "", "", "4-6")),
        (part("Œuvres, t. 2", type="book"), ("BOOK", "", "", "", "")),
    ],
)
def test_a_part_is_cited_with_its_place_in_its_host(record, expected):
    cited = cite(record)
    assert (cited.kind.ris, cited.container, cited.volume, cited.issue, cited.pages) == expected


def test_a_chapter_in_every_format():
    record = part("Mélanges, p. 12-20", "9782070409228")
    (ris,) = rispy.loads(written("ris", record))
    assert (ris["secondary_title"], ris["start_page"], ris["end_page"]) == ("Mélanges", "12", "20")
    (entry,) = pybtex.database.parse_string(written("bibtex", record), "bibtex").entries.values()
    assert (entry.type, entry.fields["booktitle"], entry.fields["pages"]) == ("incollection", "Mélanges", "12--20")
    (item,) = json.loads(written("csl", record))
    assert (item["type"], item["page"], item["ISBN"]) == ("chapter", "12-20", "9782070409228")
    assert parse_qs(coins(cite(record), "u"))["rft.genre"] == ["bookitem"]
    assert "Mélanges, p. 12-20" in written("text", record)


@pytest.mark.parametrize(
    ("text", "kept"),
    [
        *((text, False) for text in ("[s.n.]", "s.n.]", "[S. l.", "[s.l.n.d.]", "[éditeur inconnu]")),
        ("[Place of publication not identified]", False),
        *((text, True) for text in ("S.N.C.F.", "S. L. Martin", "Place des Victoires", "[Paris]")),
    ],
)
def test_an_unknown_place_or_publisher_is_not_a_name(text, kept):
    cited = cite(Description("1", publishers=[text], publication=[Statement("", f"{text} : {text}")]))
    assert (cited.place, cited.publisher) == ((text, text) if kept else ("", ""))
