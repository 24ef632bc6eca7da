import json

import pytest
from click.testing import CliRunner
from lxml import html

from opac.cli import main


@pytest.fixture
def evaluate(small, tmp_path):
    topics, qrels = tmp_path / "topics.tsv", tmp_path / "qrels.txt"
    topics.write_text("1\tvélos\n2\tbiclou\tall\t<script>alert(1)</script>\n3\tmer\n", "utf-8")
    qrels.write_text("1 0 a 1\n1 0 b 1\n2 0 b 1\n9 0 a 1\n")
    files = ["--index", str(small.folder), "--topics", str(topics), "--qrels", str(qrels)]
    return lambda *args: CliRunner().invoke(main, ["evaluate", *files, *args], catch_exceptions=False)


def test_json_gives_the_means_and_says_what_was_left_out(evaluate):
    document = json.loads(evaluate("--json", "--access-points").stdout)
    assert (document["measured"], document["measures"]["recall"], document["measures"]["map"]) == (2, 0.5, 0.5)
    assert [row["lost"] for row in document["access_points"]] == [0, 2, 0, 0, 0]
    assert document["warnings"] == [
        "1 topic has no relevant record, and is left out.",
        "1 judgment is of an unknown topic, and is left out.",
    ]


@pytest.mark.parametrize(
    ("floor", "status"), [("map=0.5", 0), ("nDCG@10=0,6", 1), ("map", 2), ("map=nan", 2), ("map=50", 2), ("x=1", 2)]
)
def test_fail_under(evaluate, floor, status):
    assert evaluate("--fail-under", "recall=0.1", "--fail-under", floor).exit_code == status


def test_the_report_stands_alone_in_french_and_keeps_text_as_text(evaluate, tmp_path, monkeypatch):
    monkeypatch.setenv("LANGUAGE", "fr")
    assert evaluate("--access-points", "--report", str(tmp_path / "report.html")).exit_code == 0
    page = html.parse(tmp_path / "report.html").getroot()
    assert (len(page.xpath("//svg")), page.xpath("//script | //*[@src or @href]")) == (2, [])
    text = " ".join(page.text_content().split())
    assert "<script>alert(1)</script>" in text
    assert "Un renvoi de « biclou » vers « Bicyclettes »" in text
    assert evaluate("--report", str(tmp_path / "nowhere" / "report.html")).exit_code == 1


@pytest.mark.parametrize(
    ("flags", "name"),
    [
        ("", "with_closest"),
        ("--related", "with_related"),
        ("--view page", "results"),
        ("--view page --related", "wider"),
    ],
)
def test_the_flags_choose_the_list(evaluate, flags, name):
    document = json.loads(evaluate("--json", *flags.split()).stdout)
    row = document["topics"][0]
    assert (document["list"], row["measures"]["precision"]) == (name, row["found"] / row["total"])
    assert ("Add --view page" in evaluate(*flags.split()).stdout) == ("--view" not in flags)


def test_a_number_that_is_another_records_gives_way_to_the_title(evaluate, tmp_path):
    (tmp_path / "qrels.txt").write_text("topic,record,grade,title\n1,d,1,Jour de fête\n1,e,1,Nana\n", "utf-8")
    document = json.loads(evaluate("--json").stdout)
    assert (document["topics"][0]["relevant"], document["measures"]["recall"]) == (1, 1)
    assert any("Nana (e)" in warning for warning in document["warnings"])
