"""The files in `runs/` were logged by releases 0.1 (the oldest) and 0.2, in French."""

import json
import shutil
from pathlib import Path

import pytest

from indexer.generations.runs import history
from tests.opac.web.staff.desk import Desk, records

LOGS = sorted((Path(__file__).parent / "runs").glob("*.json"))


@pytest.fixture
def folder(build):
    folder = build(records(1))
    for log in LOGS:
        shutil.copy(log, folder / "runs")
    return folder


def test_pages_show_every_text_of_an_earlier_run(folder):
    desk = Desk(folder)
    for log in LOGS:
        written = json.loads(log.read_bytes())
        texts = [*written["report"]["warnings"], *written["report"]["rejections"], *filter(None, [written["error"]])]
        page = desk.client.get(f"/staff/history/{log.stem}").text
        assert texts and [text for text in texts if text not in page] == []


def test_earlier_runs_keep_their_groups_and_columns(folder):
    reports = {entry.name: entry.worded().report for entry in history.entries(folder)}
    ungrouped, grouped, _refused = (reports[log.stem] for log in LOGS)
    assert [(group.kind, group.count, group.examples) for group in ungrouped.warning_groups] == [
        ("other", 1, ungrouped.warnings)
    ]
    assert [(group.kind, group.count) for group in grouped.warning_groups] == [
        ("rejected", 2),
        ("no_title", 1),
        ("columns", 1),
        ("private_columns", 1),
    ]
    assert [column.role for column in grouped.columns] == ["title", "author", "call_number", "private"]
