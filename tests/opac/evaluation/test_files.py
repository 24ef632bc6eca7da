import csv
import io

import openpyxl
import pytest

from indexer.support.errors import InputError
from indexer.support.i18n import speaking
from opac.evaluation.exports import write_judgments, write_measures, write_run, write_topics
from opac.evaluation.imports import read_judgments, read_run, read_topics
from opac.evaluation.measures import measure
from opac.evaluation.model import Judgment, Run, Topic, TopicResult

TOPICS = [
    Topic("1", '"le pont Mirabeau"', "Un poème; <b> & c, =1", "toc"),
    Topic("a b", "=1+1", "@x"),
    Topic("3", "-chat, 9782070360024"),
]
JUDGMENTS = [Judgment("1", "007", 2, "x", "2024-03-01T10:00:00Z", "=A1"), Judgment("a b", "n 79%20", 0)]
RUN = Run("", "", "", None, 2, [TopicResult(TOPICS[0], 2, ["z", "007"]), TopicResult(TOPICS[1], 0, [])])


@pytest.mark.parametrize("language", ["fr", "en"])
@pytest.mark.parametrize("form", ["trec", "top", "csv", "xlsx"])
def test_what_is_written_is_read_back(form, language):
    with speaking(language):
        assert read_topics(write_topics(TOPICS, form).data, "f") == TOPICS
        if form != "top":
            bare = [Judgment(one.topic, one.record, one.grade) for one in JUDGMENTS]
            assert read_judgments(write_judgments(JUDGMENTS, form).data, "f") == (bare if form == "trec" else JUDGMENTS)
            assert read_run(write_run(RUN, form).data, "f", TOPICS[:2]).results == RUN.results


def test_no_cell_is_a_formula():
    sheet = openpyxl.load_workbook(io.BytesIO(write_topics(TOPICS, "xlsx").data)).active
    assert (sheet["B3"].value, sheet["B3"].data_type) == ("=1+1", "s")
    for form, delimiter in (("csv", ","), ("csv", ";"), ("trec", "\t")):
        rows = csv.reader(write_topics(TOPICS, form).data.decode().splitlines(), delimiter=delimiter)
        assert not [cell for row in rows for cell in row if cell.startswith(("=", "-", "@"))]


def test_measures_are_numbers_for_a_french_spreadsheet():
    with speaking("fr"):
        assert b";2;1;1;1,0;0,5;0,6667;" in write_measures(measure(RUN, JUDGMENTS), "csv").data


@pytest.mark.parametrize(
    "data",
    [
        "51\tl'été, enfin\r\n".encode("utf-16"),
        "# Un commentaire\n51.0\tl'e\u0301te\u0301, enfin".encode(),
        "Mes questions\nN°;Numéro;Requête\n;51;l'été, enfin\n".encode("cp1252"),
        'id,query\n51,"l\'été, enfin"'.encode(),
        "<top>\n<num> Number: 051\n<title> Topic: l'été,\n enfin\n\n</top>".encode(),
        "<topics><top><num>51</num><FR-title>l'été, enfin</FR-title></top></topics>".encode(),
    ],
)
def test_topics_as_people_save_them(data):
    assert read_topics(data, "f") == [Topic("51", "l'été, enfin")]


@pytest.mark.parametrize(
    "text",
    ["1 0 a 2\n1  Q0 b -1", "1\ta\t2\n1\tb\t0", "1; a; 2\n1; b; 0", "Notice;Question;Note\na;1;2,0\nb;1;non\nc;1;"],
)
def test_judgments_as_people_save_them(text):
    assert read_judgments(text.encode(), "f") == [Judgment("1", "a", 2), Judgment("1", "b", 0)]


@pytest.mark.parametrize(
    ("read", "text", "message"),
    [
        (read_topics, "1\tmer\n\n1\tciel", "f, line 3: Topic “1” is given twice"),
        (read_topics, "1\tmer\n2", "f, line 2: Expected"),
        (read_topics, "1\tmer\tnowhere", "f, line 1: “field” must be"),
        (read_topics, "topic,query\n1,mer, ciel", "f, line 2: This row has more"),
        (read_topics, "\n<top>\n<num>1\n</top>", "f, line 2: A topic needs a query"),
        (read_topics, "1\tmer\n\tciel\tall", "f, line 2: A topic needs an identifier"),
        (
            lambda *file: read_judgments(*file, [Topic("1", "mer")]),
            "1 0 a 1\n#REF! 0 a 1",
            "f, line 2: There is no topic",
        ),
        (read_topics, "", "f holds no topic"),
        (read_judgments, "1 0 a 1\n1 0 b x", "f, line 2: “x” is not a number"),
        (read_judgments, "1 0 a 1\n1 0 a 2", "f, line 2: Record a already"),
        (read_judgments, "1 0 a 1e30", "f, line 1: A grade is"),
        (read_judgments, "topic,record\n1,a", "f, line 1: The header must"),
        (lambda *file: read_judgments(*file, [Topic("1", "mer")]), "2 0 a 1", "f, line 1: There is no topic"),
        (lambda *file: read_run(*file, TOPICS), "1 Q0 a 1 2 x\n1 Q0 a 2 1 x", "f, line 2: Record a is ranked twice"),
    ],
)
def test_errors_name_the_file_and_the_line(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text.encode(), "f")


@pytest.mark.parametrize("day", ["15.03.2024", "2024/03/15", "15-03-2024"])
def test_numbers_and_dates_as_a_spreadsheet_rewrites_them(day):
    (one,) = read_judgments(f"topic;record;grade;when\n1,0;43,0;2,0;{day}".encode(), "f")
    assert (one.topic, one.record, one.grade, one.when) == ("1", "43", 2, "2024-03-15T00:00:00Z")


def test_an_uncertain_character_set_is_told():
    said = []
    read_topics(b"1\tde 1 \x85 3", "f", said.append)
    assert len(said) == 1 and "cp850" in str(said[0])
