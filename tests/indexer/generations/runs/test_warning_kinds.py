import re
import tomllib

import msgspec
import pytest

from indexer.generations.runs.messages import LANGUAGES, for_pages, table
from indexer.generations.runs.report import MAX_WARNINGS, Report
from indexer.generations.runs.warning_kinds import kind_of
from indexer.support.i18n import _, speaking
from indexer.support.resources import CONFIG
from tests.messages import source_messages

COMMAND = re.compile(r"opac [a-z]|(?<![\w-])--[a-z]")
BEYOND_PAGES = ("--full finds", "--address and", "to restore over it", "--config")
"""What only the command line does: harvesting, restoring, and naming a file of settings."""


def said(message, code):
    with speaking(code):
        return _(message, **{name: f"<{name}>" for name in re.findall(r"%\((\w+)\)", message)})


def test_the_tables_quote_the_source_and_leave_no_command_on_a_page():
    source = {message for file, message in source_messages() if file.startswith("indexer/")}
    reworded = {one["terminal"] for one in table("pages")["message"]}
    assert (reworded | {text for kind in table("warnings").values() for text in kind["messages"]}) - source == set()
    commands = {text for text in source if isinstance(text, str) and COMMAND.search(text)}
    assert [text for text in commands - reworded if not any(words in text for words in BEYOND_PAGES)] == []
    assert table("columns").keys() == tomllib.loads((CONFIG / "columns.toml").read_text("utf-8"))["headers"].keys()


@pytest.mark.parametrize("code", LANGUAGES)
def test_a_message_is_known_in_either_language(code):
    for kind, about in table("warnings").items():
        assert {kind_of(said(message, code))[0] for message in about["messages"]} <= {kind}
    for one in table("pages")["message"]:
        page = for_pages(said(one["terminal"], code))
        assert page == said(one["page"], "en") and not COMMAND.search(page)


def test_counts_go_on_past_the_warnings_kept():
    report = Report()
    for number in range(MAX_WARNINGS + 7):
        report.warn(f"record {number}", "the record has no title")
    report.warn("last", "rejected: the record has no title")
    report.warn("", "something new")
    assert [(group.kind, group.count, group.examples[0]) for group in report.warning_groups] == [
        ("rejected", 1, "last: rejected: the record has no title"),
        ("no_title", MAX_WARNINGS + 7, "record 0: the record has no title"),
        ("other", 1, "something new"),
    ]
    assert len(report.warnings) == MAX_WARNINGS


def test_a_report_of_an_earlier_release_is_grouped():
    lines = [f"a.mrc, notice {n}: " + said("the record has no title", "fr") for n in range(2)]
    old = msgspec.convert({"warnings": [*lines, "b: rejected: the record has no title"], "warning_count": 8}, Report)
    counts = [(group.kind, group.count) for group in old.grouped().warning_groups]
    assert counts == [("rejected", 1), ("no_title", 2), ("other", 5)]
