import tomllib

from indexer.generations.runs.report import MAX_WARNINGS, Report
from indexer.support.notices import message_table, notice
from indexer.support.resources import CONFIG


def test_every_role_of_a_column_has_a_label():
    roles = tomllib.loads((CONFIG / "columns.toml").read_text("utf-8"))["headers"]
    assert message_table("columns").keys() == roles.keys()


def test_counts_go_on_past_the_warnings_kept():
    report = Report()
    for number in range(MAX_WARNINGS + 7):
        report.warn(f"record {number}", notice("no_title"))
    report.reject("last", notice("no_title"))
    report.warn("", "something new")
    assert [(group.kind, group.count, group.examples[0]) for group in report.warning_groups] == [
        ("rejected", 1, "last: rejected: the record has no title"),
        ("no_title", MAX_WARNINGS + 7, "record 0: the record has no title"),
        ("other", 1, "something new"),
    ]
    assert len(report.warnings) == MAX_WARNINGS
