"""Every figure follows from its own row, worked out here with none of the lab's code."""

import csv
import re
from math import log2
from statistics import fmean

import lxml.html
import pytest

from opac.evaluation.model import Judgment, Topic
from opac.evaluation.store import LabStore

SET = "/lab/sets/1"
NAMES = ("recall", "precision", "f1", "p10", "rprec", "map", "ndcg10", "mrr")
QUERIES = ("compost", "déchets organiques", "épluchures compost", "zzzz")


@pytest.fixture
def judged(librarian):
    topics = [Topic(query, query) for query in QUERIES]
    grades = {"r1": 3, "r2": 2, "r4": 1, "gone": 1}
    judgments = [Judgment(query, record, grade) for query in QUERIES for record, grade in grades.items()]
    LabStore(librarian.folder).create_set("Jardin", topics=topics, judgments=judgments)
    return librarian


def by_hand(total, relevant, found, places, first_grades, best_grades):
    def gain(grades):
        return sum(grade / log2(place + 1) for place, grade in enumerate(grades, 1))

    recall = found / relevant
    precision = found / total if total else 0
    return [
        recall,
        precision,
        2 * recall * precision / (recall + precision) if found else 0,
        len([place for place in places if place <= 10]) / 10,
        len([place for place in places if place <= relevant]) / relevant,
        sum(count / place for count, place in enumerate(places, 1)) / relevant,
        gain(first_grades) / gain(best_grades),
        1 / places[0] if places else 0,
    ]


def integers(text):
    return [int(number) for number in re.findall(r"\d+", text)]


def figure(text):
    return float(text.strip("% \n")) / (100 if "%" in text else 1)


def checked_rows(page):
    """Each topic's figures by hand, once those on the page are seen to agree."""
    rows = []
    for row in page.xpath("//tbody/tr[th/details]"):
        cells = [cell.text_content() for cell in row.findall("td")]
        lists = [integers(bold.text) for bold in row.xpath("th/details/p/b")]
        rows.append(by_hand(*map(int, cells[:3]), *lists[:3]))
        assert list(map(figure, cells[4:])) == pytest.approx(rows[-1], abs=0.0051)
    assert len(rows) == len(QUERIES)
    return rows


@pytest.mark.parametrize(("name", "label"), [("results", "The results"), ("wider", "The wider search")])
def test_the_page_the_report_and_the_sheet_name_their_list_and_show_their_working(judged, name, label):
    judged.get(f"{SET}/runs").press("Run the searches", list=name)
    report = judged.client.get(judged.link("Download the report (HTML)"))
    assert f"report-{name}.html" in report.headers["Content-Disposition"]
    for page, tiles in ((judged.page, "//dl/div/dd[1]"), (lxml.html.fromstring(report.text), "//dl/div/dd/b")):
        assert f"List measured: {label}." in page.text_content()
        assert "Records left unjudged" in page.text_content()
        means = [fmean(column) for column in zip(*checked_rows(page), strict=True)]
        assert [figure(tile.text) for tile in page.xpath(tiles)] == pytest.approx(means, abs=0.0051)

    sheet = judged.client.get(judged.link("Measures (CSV)")).data.decode("utf-8-sig")
    rows = list(csv.DictReader(sheet.splitlines()))
    assert [row["list"] for row in rows] == [name] * len(QUERIES)
    for row in rows:
        counts = (int(row[column]) for column in ("total", "relevant", "found"))
        lists = (integers(row[column]) for column in ("places", "first_grades", "best_grades"))
        assert [float(row[column]) for column in NAMES] == pytest.approx(by_hand(*counts, *lists), abs=0.0001)
    assert f"List measured: {label}." in judged.follow("compost").text
    assert label in judged.get(f"{SET}/runs").page.xpath("string(//tbody/tr/th)")


def test_the_two_lists_side_by_side(judged):
    judged.get(f"{SET}/runs").press("Run the searches", list="both")
    assert re.findall(r"List measured: (.*?)\.", judged.text) == ["The results", "The wider search"]
    results, wider = judged.page.xpath("//tr[normalize-space(th) = 'épluchures compost']/td/small/text()")
    assert (integers(results), integers(wider)) == ([0, 0, 4], [4, 3, 4])
    judged.get(f"{SET}/runs").press("Run the searches", 400, list="with_closest")
