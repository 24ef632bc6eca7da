import csv
import io

import pytest

from indexer.mapping.description import Copy, Description, Identifier, Title
from indexer.support.i18n import speaking
from opac.export import FORMATS, Exported


def entry(title):
    record = Description("a", titles=[Title(title, title, title)], year=1862, items=[Copy(call_number="004")])
    record.identifiers = [Identifier("ISBN", "9782070409228", code="isbn"), Identifier("ISBN", "1", wrong=True)]
    return Exported(record, "https://library.example/record/a")


def rows(title, delimiter=","):
    data = b"".join(FORMATS["csv"].write([entry(title)]))
    assert data.startswith(b"\xef\xbb\xbf")
    return list(csv.reader(io.StringIO(data.decode("utf-8-sig")), delimiter=delimiter))


@pytest.mark.parametrize("title", ["=1+1", "+33", "-2", "@SUM(A1)", "\t=1", "a;=1+1", "a,=1+1"])
@pytest.mark.parametrize("delimiter", ",;")
def test_no_cell_is_a_formula_whichever_delimiter_is_expected(title, delimiter):
    assert not [cell for cell in rows(title, delimiter)[1] if cell.strip().startswith(tuple("=+-@"))]


def test_french_csv_has_semicolons_and_keeps_numbers_as_written():
    with speaking("fr"):
        row = dict(zip(*rows('L’été ; "suite"', ";"), strict=True))
    assert (row["Titre"], row["Cote"], row["ISBN, ISSN"]) == ('L’été ; "suite"', "'004", "'9782070409228")


def test_text_leaves_out_what_a_record_lacks():
    assert b"".join(FORMATS["text"].write([entry("Un\ntitre")])).decode().splitlines() == [
        "Title: Un titre",
        "Year: 1862",
        "ISBN, ISSN: 9782070409228",
        "Call number: 004",
        "Permanent link: https://library.example/record/a",
    ]
